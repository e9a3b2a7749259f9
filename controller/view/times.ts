/** The two forms in which a time is shown: a moment, and a length. */
import { figure } from '../../tables/io/format.js';
import { MS_PER_UNIT, TIME_UNITS, type TimeUnit } from '../../tables/io/time.js';
import type { Status } from '../protocol/schemas.js';

/** On the reader's own clock. */
export function localTime(moment: string | number): string {
  const date = new Date(moment);
  return new Date(date.getTime() - 60_000 * date.getTimezoneOffset()).toJSON()?.slice(0, 19).replace('T', ' ') ?? '';
}

/** In the model's unit, as on the map and for `set-remaining`. Less than one of that is given in a smaller unit. */
export function lengthText(length: number, unit: string = 's'): string {
  const ms = length * MS_PER_UNIT[unit as TimeUnit];
  if (length >= 1 || length === 0 || unit === 'ms' || Number.isNaN(ms)) return `${figure(length, 4)} ${unit}`;
  return realLengthText(ms);
}

/** In the largest unit of which it has one. */
export function realLengthText(ms: number): string {
  const unit = TIME_UNITS.findLast((one) => ms >= MS_PER_UNIT[one]) ?? 'ms';
  return unit === 's' || unit === 'ms' ? `${Math.ceil(ms / 1000)} s` : `${figure(ms / MS_PER_UNIT[unit], 3)} ${unit}`;
}

/** Until the mission clock reads `then`. In a rehearsal that is also given in real time. */
export function waitText({ remaining, timeUnit, speed = 1 }: Status, then: number): string {
  const length = Math.max(0, (remaining ?? 0) - then);
  const realMs = (length * MS_PER_UNIT[timeUnit as TimeUnit]) / speed;
  return `${lengthText(length, timeUnit)}${speed !== 1 && realMs >= 0 ? ` (${realLengthText(realMs)} at this speed)` : ''}`;
}
