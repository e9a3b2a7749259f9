import { plan } from '../../dist/planner/index.js';
import { amdahlModel, longId, paperTable } from '../support/models.js';
import { benchCpu, benchStartAndStop } from './footprint.js';
import { benchLatency, benchLateness } from './latency.js';
import { benchMassVerdict, benchSlowDisk, benchYear } from './limits.js';
import { round } from './measure.js';

export async function benchController() {
  await benchLatency(paperTable, (ours, bare, burst) => {
    const most = burst > 1 ? 1 : 1.35;
    return [`p50 within ${most} × (is ${round(ours / bare)} ×)`, ours <= most * bare];
  });
  await benchLateness();
  await benchStartAndStop();
  await benchMassVerdict('short ids');
  await benchMassVerdict('ids of 128 bytes', longId);
  await benchSlowDisk();
  await benchYear();
  const large = plan(amdahlModel(1024, 8));
  await benchLatency(large, (ours) => ['p50 under 10 ms', ours < 10]);
  await benchCpu(large);
}
