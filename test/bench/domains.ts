/** Placement and simulation with failure domains, each beside the same model without them. */
import { createMission } from '../../dist/controller/index.js';
import { plan } from '../../dist/planner/index.js';
import { simulate } from '../../dist/sim/index.js';
import { amdahlModel, idsUpTo } from '../support/models.js';
import { observatory } from '../support/pools.js';
import { benchDomainLatency, benchLatencyBeside } from './latency.js';
import { report, round, timeMs } from './measure.js';

/** Numbered by domain, as racks are. */
export function domainsOf(modules, count) {
  const [ids, size] = [idsUpTo(modules), modules / count];
  return Object.fromEntries(
    Array.from({ length: count }, (_, d) => [`rack${d + 1}`, ids.slice(d * size, (d + 1) * size)]),
  );
}

function benchFirstPlacement() {
  const model = amdahlModel(2048, 2);
  // So reliable that it pays to put every module into a cluster.
  const plain = plan({ ...model, failureRate: 1e-7 });
  const byId = `without domains: ${round(timeMs(() => createMission(plain), 1, 0))} ms`;
  const pairs = Object.entries(domainsOf(2048, 1024));
  for (const [name, domains] of [
    ['32 domains', domainsOf(2048, 32)],
    ['one domain of 1,228 and 410 pairs', { big: idsUpTo(1228), ...Object.fromEntries(pairs.slice(614)) }],
  ]) {
    const table = plan({ ...plain.model, domains });
    let placed = 0;
    const ms = timeMs(
      () => {
        placed = 2048 - createMission(table).current.spares.length;
      },
      1,
      0,
    );
    report(
      `First placement of 2,048 modules in ${name}`,
      `${round(ms)} ms, ${placed} in clusters`,
      byId,
      '1 s',
      ms <= 1000,
    );
  }
}

function benchSimulation() {
  const domains = { 'housing-a': 'gpu[1-2],arm[1-3],mcu[1-2]', 'housing-b': 'gpu[3-4],arm[4-6],mcu[3-4]' };
  const [housed, plain] = [{ ...observatory, domains, domainMtbf: '100000h' }, observatory].map((model) => plan(model));
  for (const baselines of [false, true]) {
    const [ours, theirs] = [housed, plain].map((table) => 1e8 / timeMs(() => simulate(table, { baselines }), 3, 0));
    report(
      `Missions a second on the observatory, ${baselines ? 'with the baselines and their planning' : 'spread and by id'}`,
      round(ours),
      `without domains: ${round(theirs)}`,
      '20,000',
      ours >= 20_000,
    );
  }
}

export async function benchDomains() {
  benchFirstPlacement();
  const model = amdahlModel(1024, 8);
  const tables = [plan({ ...model, domains: domainsOf(1024, 32) }), plan(model)];
  await benchLatencyBeside(...tables, { name: 'with 1,024 modules in 32 domains', lacking: 'domains', most: 1.25 });
  await benchDomainLatency(...tables);
  benchSimulation();
}
