/** What the controller takes to start, to run and to stop. */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { idsUpTo, paperTable } from '../support/models.js';
import { until } from '../support/sandbox.js';
import { median, report, round } from './measure.js';
import { host, residentMib, withStage } from './stage.js';

const IDLE = ['-e', 'setInterval(() => {}, 1000)'];

function cpuSeconds({ process: { pid } }) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

export function benchStartAndStop() {
  return withStage(paperTable, async ({ box, harness, next, start }) => {
    const [fresh, resumed, empty] = [[], [], []];
    for (let k = 0; k < 15; k++) {
      let startMs = performance.now();
      await box.spawn(process.execPath, ['-e', '']).ended;
      empty.push(performance.now() - startMs);
      for (const [times, flags] of [
        [fresh, ['--new-mission']],
        [resumed, []],
      ]) {
        startMs = host.monotonicMs();
        const controller = harness.launch(flags);
        times.push((await next()).heardMs - startMs);
        await controller.kill('SIGTERM');
      }
    }
    for (const [name, times] of [
      ['resuming', resumed],
      ['a new mission', fresh],
    ]) {
      const ratio = median(times) / median(empty);
      report(
        `Process start to first configuration, ${name}`,
        `${round(median(times))} ms, ${round(ratio)} ×`,
        `empty Node: ${round(median(empty))} ms`,
        '4 ×',
        ratio <= 4,
      );
    }

    const idle = box.spawn(process.execPath, IDLE);
    await start();
    harness.broker.child.process.kill('SIGSTOP');
    const stopMs = performance.now();
    await harness.controller.kill('SIGTERM');
    const tookMs = performance.now() - stopMs;
    await idle.kill('SIGTERM');
    report(
      'SIGTERM with the broker frozen',
      `${round(tookMs)} ms`,
      `idle Node: ${round(performance.now() - stopMs - tookMs)} ms`,
      '2 s',
      tookMs <= 2000,
    );
  });
}

/** The Node that runs the benchmarks if it is of that version, and otherwise one from conda-forge. */
async function nodeOf(box, major) {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  const create = [
    'create',
    '--yes',
    '--quiet',
    '--prefix',
    box.path(`${major}`),
    '--channel',
    'conda-forge',
    `nodejs=${major}`,
  ];
  const { status } = await box.spawn('env', ['micromamba', ...create]).ended;
  return status === 0 ? box.path(`${major}/bin/node`) : undefined;
}

const [, UNIT_OPTIONS] = /^Environment=NODE_OPTIONS=(.+)$/m.exec(readFileSync('examples/regroup.service', 'utf8'));
const LOADS = [
  { name: 'steady', together: 12, pauseMs: 1 },
  { name: "steady, with the unit's option", together: 12, pauseMs: 1, options: UNIT_OPTIONS },
  { name: 'in floods of 200', together: 200, pauseMs: 4 },
];

function benchMemoryUnder({ name, together, pauseMs, options = '' }, node) {
  return withStage(paperTable, async ({ box, harness, client, start }) => {
    const version = (await box.spawn(node, ['--print', 'process.versions.node']).ended).stdout.trim();
    const idle = box.spawn(node, IDLE);
    await start([], { node, env: { NODE_OPTIONS: options } });
    const resident = [residentMib(harness.controller)];
    for (let sent = 1; sent <= 1e6; sent++) {
      client.publish(`regroup/modules/m${1 + (sent % 12)}/heartbeat`, '{"epoch":1}');
      if (sent % together === 0) await sleep(pauseMs);
      if (sent % 250_000 === 0) await harness.status().then(() => resident.push(residentMib(harness.controller)));
    }
    const most = Math.max(...resident) / residentMib(idle);
    report(
      `Resident memory over a million heartbeats, Node ${version}, ${name}`,
      `${resident.map(round).join(', ')} MiB; at most ${round(most)} ×`,
      `idle Node: ${round(residentMib(idle))} MiB`,
      '1.75 ×, flat',
      most <= 1.75 && resident[4] - resident[1] < 1,
    );
  });
}

export async function benchMemory(box) {
  for (const major of [20, 22]) {
    const node = await nodeOf(box, major);
    if (node === undefined) report(`Resident memory, Node ${major}`, 'not measured: micromamba did not give it', '');
    else for (const load of LOADS) await benchMemoryUnder(load, node);
  }
}

export function benchCpu(table) {
  return withStage(table, async ({ harness, client, start, startBare }) => {
    const [bare] = await Promise.all([
      startBare(['regroup/modules/+/heartbeat']),
      start(['--heartbeat-timeout', '3s']),
    ]);
    const topics = idsUpTo(1024).map((id) => `regroup/modules/${id}/heartbeat`);
    const startMs = performance.now();
    let sent = 0;
    const beatUntil = (seconds) =>
      until(() => {
        for (const due = 10.24 * (performance.now() - startMs); sent < due; sent++)
          client.publish(topics[sent % 1024], '{"epoch":1}');
        return performance.now() - startMs > 1000 * seconds;
      });
    await beatUntil(5);
    const before = [harness.controller, bare].map(cpuSeconds);
    await beatUntil(25);
    const [ours, theirs] = [harness.controller, bare].map((child, k) => (100 * (cpuSeconds(child) - before[k])) / 20);
    if ((await harness.status()).m !== 1024) throw new Error('a module was failed');
    report(
      'CPU for 1,024 modules at 10 Hz',
      `${round(ours)}% of a core, ${round(ours / theirs)} ×`,
      `bare subscriber: ${round(theirs)}%`,
      '1.5 ×',
      ours <= 1.5 * theirs,
    );
  });
}
