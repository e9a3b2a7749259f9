/** Missions that are worth a look, each held still at one moment. Each function gives its memory harness. */
import { plan } from '../../planner/index.js';
import { readModel } from '../../tables/index.js';
import { fault, HOUR_MS, MemoryHarness } from './memory-harness.js';
import { amdahlModel, idsUpTo, paperTable } from './models.js';
import { StatefulRack } from './stateful-rack.js';

export function running(table = paperTable, settings = {}) {
  return new MemoryHarness({ table, ...settings }).open().connect().listen(200);
}

export function after(harness, hours, ...messages) {
  harness.host.pass(hours * HOUR_MS);
  harness.batch(...messages);
  // The probe that was on its way through the jump comes back late, which is an alarm for a while.
  do harness.listen(200);
  while (harness.alarms.includes('falling-behind'));
  return harness;
}

export const paperMission = (table = paperTable) =>
  after(after(running(table), 200, fault('m3', { reason: 'ECC errors on DIMM 4' })), 60);

/** The example observatory in two housings, with its supervisor and its acquisition holding state. */
export function observatory() {
  const model = readModel('examples/observatory.yaml');
  const inHousing = (half) =>
    Object.values(model.pools).flatMap(({ modules }) => modules.filter((_, k) => k % 2 === half));
  return new StatefulRack({
    ...model,
    domains: { 'housing-a': inHousing(0), 'housing-b': inHousing(1) },
    classes: model.classes.map((one, i) => ({ ...one, ...(i < 2 && { stateful: true }) })),
  }).pass(1000);
}

/** A housing has lost its power, and the newcomers to the stateful clusters are still copying. */
export function housingLost() {
  const rack = observatory();
  rack.harness.host.pass(900 * HOUR_MS);
  rack.pass(500);
  const { 'housing-a': lost, 'housing-b': left } = rack.harness.table.model.domains;
  const holders = rack.status.clusters.flatMap((one) => (/^(sup|acq)/.test(one.class) ? one.modules : []));
  for (const id of lost) rack.kill(id);
  for (const id of left) if (!holders.includes(id) && !id.startsWith('gpu')) rack.hold(id);
  return rack.pass(2000).harness;
}

/** The most modules allowed, in 32 racks, of which one is lost. */
export function largeRack() {
  const ids = idsUpTo(2048).map((id) => id.replace('m', 'node-'));
  const racks = Array.from({ length: 32 }, (_, k) => [`rack-${k + 1}`, ids.slice(64 * k, 64 * k + 64)]);
  const model = { ...amdahlModel(2048, 3), failureRate: 1e-5, modules: ids, domains: Object.fromEntries(racks) };
  return after(running(plan(model)), 300, ...racks[6][1].map((id) => fault(id, { reason: 'PDU 7 has tripped' })));
}
