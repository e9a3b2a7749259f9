/** The decisions of a rack with nobody there, at the limit on modules, each beside the table's own decision. */
import { Batch, startMission } from '../../dist/controller/mission/index.js';
import { plan } from '../../dist/planner/index.js';
import { amdahlModel, idsUpTo } from '../support/models.js';
import { domainsOf } from './domains.js';
import { median, report, round } from './measure.js';

/** The median time of five decisions, for each of which so many modules fail. */
function decisionMs(mission, count, remaining = mission.remaining) {
  new Batch(mission, remaining).close();
  const ids = mission.table.moduleIds;
  const times = Array.from({ length: 5 }, (_, k) => {
    const startMs = performance.now();
    const batch = new Batch(mission, remaining);
    for (const module of ids.slice(k * count, (k + 1) * count))
      batch.take({ type: 'fault', kind: 'permanent', module });
    batch.close();
    return performance.now() - startMs;
  });
  return median(times);
}

function benchEssential(name, more, count) {
  const dyads = { name: 'all', essential: true, minClusterSize: 2, reward: { formula: 'linear' }, crash: [0.1, 0.01] };
  const [starved, running] = [1024, 1].map((minClusters) => {
    const model = { timeUnit: 'h', missionTime: 1, failureRate: 1e-7, modules: idsUpTo(2048), ...more };
    return decisionMs(startMission(plan({ ...model, classes: [{ ...dyads, minClusters }] })), count);
  });
  report(name, `${round(starved)} ms`, `by the table: ${round(running)} ms`, '1 s', starved <= 1000);
}

export function benchUnattended() {
  benchEssential('A fault among 1,024 essential dyads, starved', {}, 1);
  benchEssential('The loss of one of their 32 domains', { domains: domainsOf(2048, 32) }, 64);
  const table = plan(amdahlModel(1024, 8));
  const late = decisionMs({ ...startMission(table), hasOvertime: true }, 1, 0);
  const usual = decisionMs(startMission(table), 1);
  report(
    'A fault in overtime, 1,024 modules in 8 classes',
    `${round(late)} ms`,
    `before the end: ${round(usual)} ms`,
    '10 ms',
    late <= 10,
  );
}
