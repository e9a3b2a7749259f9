/** The controller at its limits: the most modules, a slow disk and a long mission. */
import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { recover } from '../../controller/journal/recovery.js';
import { plan } from '../../dist/planner/index.js';
import { recordsIn } from '../support/journal.js';
import { onSlowDisk } from '../support/machine.js';
import { fault, MemoryHarness } from '../support/memory-harness.js';
import { largestModel, paperTable } from '../support/models.js';
import { folderBytes } from '../support/sandbox.js';
import { runYear, twoYearTable } from '../support/year.js';
import { median, report, round } from './measure.js';
import { host, residentMib, withStage } from './stage.js';

export function benchMassVerdict(ids, idOf) {
  return withStage(plan(largestModel(idOf)), async ({ box, harness, next, ask, startBare }) => {
    const controller = await harness.run(['--heartbeat-timeout', '3s', '--mass-silence-hold', '1s', '--http', 0]);
    const { url } = await controller.logs('http-listening');
    const verdict = next(({ cause }) => cause === 'silence');
    const answersMs = [];
    let untilMs = Infinity;
    // The assignments follow the configuration, so the questions go on.
    verdict.then(({ heardMs }) => {
      untilMs = heardMs + 2000;
    });
    await controller.logs('mass-silence');
    await fetch(`${url}healthz`);
    for (; host.monotonicMs() < untilMs; await sleep(10)) {
      const askedMs = host.monotonicMs();
      answersMs.push((await fetch(`${url}healthz`)).ok ? host.monotonicMs() - askedMs : Infinity);
    }
    const { message, heardMs } = await verdict;
    if (message.failed.length !== 2048) throw new Error('not all were failed at once');
    const tookMs = heardMs - recordsIn(box)[1].monotonicMs;
    const [mib, slowestMs] = [residentMib(controller, 'VmHWM'), Math.max(...answersMs)];

    const bare = await startBare();
    const sentMs = host.monotonicMs();
    const echoMs = (await ask('bare/modules/m1/fault', message)).heardMs - sentMs;
    report(
      `2,048 verdicts at once, ${ids}: first verdict to configuration`,
      `${round(tookMs)} ms, ${round(mib)} MiB; slowest /healthz ${round(slowestMs)} ms`,
      `bare echo of that configuration: ${round(echoMs)} ms, ${round(residentMib(bare, 'VmHWM'))} MiB`,
      '1 s, 200 MiB, answering',
      tookMs <= 1000 && mib <= 200 && slowestMs <= 1000,
    );
  });
}

export function benchSlowDisk() {
  return withStage(paperTable, async ({ box, client, ask, start, startBare }) => {
    const slow = onSlowDisk(box, 100);
    await Promise.all([start([], slow), startBare([], slow)]);
    const measure = async (prefix) => {
      const [before, sentMs] = [statSync(box.path('syncs')).size, host.monotonicMs()];
      for (let k = 0; k < 200; k++) client.publish(`${prefix}/modules/m1/fault`, '{"kind":"transient"}', { qos: 1 });
      const { heardMs } = await ask(`${prefix}/modules/m2/fault`, { module: 'm2' }, ({ module }) => module === 'm2');
      const syncs = statSync(box.path('syncs')).size - before;
      return { syncs, text: `${syncs} syncs, ${round((heardMs - sentMs) / 1000)} s` };
    };
    const [ours, bare] = [await measure('regroup'), await measure('bare')];
    const name = 'A permanent fault behind 200 transient ones, at 100 ms a sync';
    report(name, ours.text, `bare echo: ${bare.text}`, '10 syncs', ours.syncs <= 10);
  });
}

export function benchYear() {
  const [idle, busy, fresh] = [runYear(), runYear(100_000), new MemoryHarness({ table: twoYearTable }).open()];
  // The worst moment for a start is just before a snapshot is due.
  while (recover(busy.disk, busy.tableOf).work < 450) busy.batch(fault('m1', { kind: 'transient' }));
  return withStage(twoYearTable, async ({ box, harness, next }) => {
    const harnesses = { idle, busy, fresh };
    const kib = {};
    const times = { idle: [], busy: [], fresh: [] };
    for (const [name, harness] of Object.entries(harnesses))
      kib[name] = folderBytes(harness.saveAs(box.path(name))) / 1024;
    for (let k = 0; k < 21; k++) {
      for (const name of Object.keys(harnesses)) {
        const startMs = host.monotonicMs();
        const controller = harness.launch(['--state', name, '--prefix', name]);
        times[name].push((await next()).heardMs - startMs);
        await controller.kill('SIGTERM');
      }
    }
    const ratioOf = (name) => median(times[name]) / median(times.fresh);
    const textOf = (name) => `${round(median(times[name]))} ms, ${round(ratioOf(name))} ×`;
    const baseline = `new journal: ${round(median(times.fresh))} ms, ${round(kib.fresh)} KiB`;
    const measured = `${textOf('busy')}; ${round(kib.busy / 1024)} MiB`;
    report('Start after a year with 100,000 decisions', measured, baseline, '1.5 ×', ratioOf('busy') <= 1.5);
    report('Start after an idle year', `${textOf('idle')}; ${round(kib.idle)} KiB`, baseline, '1 MiB', kib.idle < 1024);
  });
}
