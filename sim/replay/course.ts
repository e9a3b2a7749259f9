/** Puts a log's events on the mission's own clock. */
import { plural } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import { LIMITS } from '../../tables/io/limits.js';
import type { Table } from '../../tables/table/table.js';
import type { EventLog } from '../logs/log.js';
import type { Notes } from '../logs/notes.js';
import { convert } from '../logs/values/amounts.js';
import type { Course, DatedEvent } from './history.js';

function recordedCourse({ model }: Table, log: EventLog, flown: NonNullable<EventLog['flown']>): Course {
  const { missionTime, timeUnit } = model;
  if ((flown.unit ?? timeUnit) !== timeUnit) {
    throw new InputError(
      `the mission counted time in ${flown.unit}, and the table counts it in ${timeUnit}. Plan one in ${flown.unit}.`,
    );
  }
  if (flown.from > missionTime)
    throw new InputError(`the mission began with ${flown.from} ${timeUnit} left, and the table covers ${missionTime}.`);
  // Events that the controller saw in another order than the log did are put right, between changes of the clock.
  const stretches: DatedEvent[][] = [[]];
  for (const { remaining, event, batch } of log.events) {
    const dated = { remaining: remaining as number, event, batch };
    if (event.type === 'set-remaining') stretches.push([dated], []);
    else stretches[stretches.length - 1].push(dated);
  }
  const events = stretches.flatMap((stretch) => stretch.sort((a, b) => b.remaining - a.remaining));
  return { ...flown, events };
}

function loggedCourse({ model }: Table, log: EventLog, start: string | undefined, speed: number, notes: Notes): Course {
  const { missionTime, timeUnit } = model;
  const unit = log.axis === 'stamp' ? 'ms' : (log.unit ?? timeUnit);
  if (log.axis !== 'stamp' && log.unit === undefined)
    notes.notes.push(`Times are read in the model's unit, ${timeUnit}.`);
  const origin = start !== undefined ? log.timeOf(start, '--start') : log.axis === 'stamp' ? log.first : 0;
  if (log.axis === 'stamp' && start === undefined) {
    notes.warnings.push(
      `The mission starts at the first record, ${new Date(origin).toISOString()}. Give --start to change that.`,
    );
  }
  const from = log.axis === 'remaining' && start !== undefined ? convert(origin, unit, timeUnit) : missionTime;
  if (!(from >= 0 && from <= missionTime))
    throw new InputError(`--start must be from 0 to ${missionTime} ${timeUnit}.`);

  function* dated(): Generator<DatedEvent> {
    let [anchorTime, anchorRemaining] = [origin, missionTime];
    for (const { time, event } of log.events) {
      const remaining =
        log.axis === 'remaining'
          ? convert(time, unit, timeUnit)
          : anchorRemaining - speed * convert(time - anchorTime, unit, timeUnit);
      if (event.type === 'set-remaining' && event.to <= missionTime && remaining <= missionTime)
        [anchorTime, anchorRemaining] = [time, event.to];
      yield { remaining, event };
    }
  }
  let [early, inside] = [0, 0];
  for (const { remaining } of dated()) {
    if (remaining > from) early++;
    else if (remaining > 0 && ++inside > LIMITS.replayEvents)
      throw new InputError(
        `more than ${LIMITS.replayEvents / 1e6} million events in the mission, the limit. Keep fewer with --where.`,
      );
  }
  if (early > 0)
    notes.warnings.push(
      `Ignored ${plural(early, 'event')} outside the mission, before its start. Every module starts healthy.`,
    );
  function* events(): Generator<DatedEvent> {
    for (const event of dated()) if (event.remaining <= from) yield event;
  }
  return { from, to: 0, events: events() };
}

/** Its events can be gone through once, and what was ignored is said at their end. */
export function courseOf(
  table: Table,
  log: EventLog,
  options: { start?: string; speed?: number },
  notes: Notes,
): Course {
  const course = log.flown
    ? recordedCourse(table, log, log.flown)
    : loggedCourse(table, log, options.start, options.speed ?? 1, notes);
  function* possible(): Generator<DatedEvent> {
    let impossible = 0;
    for (const dated of course.events) {
      if (dated.event.type === 'set-remaining' && dated.event.to > table.model.missionTime) impossible++;
      else yield dated;
    }
    if (impossible > 0)
      notes.warnings.push(`Ignored ${plural(impossible, 'request')} for more time than the table covers.`);
  }
  return { ...course, events: possible() };
}
