/** A mission that began a year ago, flown minute by minute on a fake clock. */
import { plan } from '../../planner/index.js';
import { Desk, fault, HOUR_MS, request } from './memory-harness.js';
import { paper } from './models.js';

const YEAR_MS = 365 * 24 * HOUR_MS;

export const twoYearTable = plan({ ...paper, timeUnit: 'd', missionTime: 730, failureRate: 0.5 / 730 });

/** Modules fail and are restored by turns, for so many decisions. */
export function flyYear(decisions = 0) {
  const desk = new Desk({ table: twoYearTable });
  desk.host.wall = Date.now() - YEAR_MS;
  desk.log = () => {};
  desk.open();
  for (let k = 0; k < decisions; k++) {
    const module = `m${1 + ((k >> 1) % 12)}`;
    const [topic, body] = k % 2 ? request('restore', { module }) : fault(module, { id: `fault-${k}` });
    desk.batch([topic, body, { messageId: 1 + (k % 65_535) }]);
    desk.idle(YEAR_MS / decisions);
  }
  if (decisions === 0) desk.idle(YEAR_MS);
  return desk;
}
