/** A mission that began a year ago, run minute by minute on a fake clock. */
import { plan } from '../../planner/index.js';
import { fault, HOUR_MS, MemoryHarness, request } from './memory-harness.js';
import { paper } from './models.js';

const YEAR_MS = 365 * 24 * HOUR_MS;

export const twoYearTable = plan({ ...paper, timeUnit: 'd', missionTime: 730, failureRate: 0.5 / 730 });

/** Modules fail and are restored by turns, for so many decisions. */
export function runYear(decisions = 0) {
  const harness = new MemoryHarness({ table: twoYearTable });
  harness.host.wall = Date.now() - YEAR_MS;
  harness.log = () => {};
  harness.open();
  for (let k = 0; k < decisions; k++) {
    const module = `m${1 + ((k >> 1) % 12)}`;
    const [topic, body] = k % 2 ? request('restore', { module }) : fault(module, { id: `fault-${k}` });
    harness.batch([topic, body, { messageId: 1 + (k % 65_535) }]);
    harness.idle(YEAR_MS / decisions);
  }
  if (decisions === 0) harness.idle(YEAR_MS);
  return harness;
}
