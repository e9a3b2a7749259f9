import { appendFileSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withFileSource } from '../../controller/journal/disk.js';
import { encodeRecord, readRecords } from '../../controller/journal/records.js';
import { realHost } from '../../controller/process/host.js';
import { plan } from '../../dist/planner/index.js';
import { amdahlModel, idsUpTo, paperTable } from '../support/models.js';
import { Rig } from '../support/rig.js';
import { until, withSandbox } from '../support/sandbox.js';
import { median, quantile, report, round } from './measure.js';

const host = realHost();
const residentMib = ({ process: { pid } }) =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
const spread = (values) => `p50 ${round(median(values))} ms, p99 ${round(quantile(values, 0.99))} ms`;

function cpuSeconds({ process: { pid } }) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

/** A broker, and one client that hears only the configurations of the controller and of its bare stand-in. */
function withBench(table, work) {
  return withSandbox(async (box) => {
    const rig = await Rig.create(box, { table, settings: 'allow_anonymous true\nmax_queued_messages 0' });
    await rig.client.unsubscribeAsync('regroup/#');
    await rig.client.subscribeAsync('regroup/response/status');
    const client = await rig.connect();
    await client.subscribeAsync('+/configuration');
    const waiting = [];
    client.on('message', (_, payload) => waiting.shift()?.({ payload, heardMs: host.monotonicMs() }));
    const next = () => new Promise((done) => waiting.push(done));
    const ask = (topic, body) => {
      client.publish(topic, JSON.stringify(body), { qos: 1 });
      return next();
    };
    const startBare = async (...args) => {
      const bare = box.spawn(process.execPath, [resolve('test/bench/bare-client.cjs'), rig.broker.url, ...args]);
      await bare.logs('broker-connected');
      return bare;
    };
    const start = async (...flags) => {
      await rig.run(flags);
      rig.controller.process.stdout.removeAllListeners('data');
      await sleep(200);
    };
    return work({ box, rig, client, next, ask, start, startBare });
  });
}

/** Takes turns between the controller and the baseline, so that both meet the same noise. The first third warms up. */
async function inTurns(rounds, measure) {
  const samples = { regroup: [], bare: [] };
  for (let k = -rounds / 2; k < rounds; k++) {
    for (const prefix of Object.keys(samples)) {
      const values = await measure(prefix);
      if (k >= 0) samples[prefix].push(...values);
    }
  }
  return samples;
}

function benchLatency(table, judge) {
  return withBench(table, async ({ ask, start, startBare }) => {
    await Promise.all([start(), startBare()]);
    const { length } = table.moduleIds;
    for (const [name, size, rounds] of [
      ['10 ms apart', 1, 500],
      ['in bursts of 8', 8, 200],
    ]) {
      const { regroup, bare } = await inTurns(rounds, async (prefix) => {
        const first = Math.floor(Math.random() * length);
        const modules = Array.from({ length: size }, (_, k) => `m${1 + ((first + k) % length)}`);
        await sleep(10);
        const sentMs = host.monotonicMs();
        const heard = await Promise.all(modules.map((module) => ask(`${prefix}/modules/${module}/fault`, {})));
        await Promise.all(modules.map((module) => ask(`${prefix}/request/restore`, { module })));
        return heard.map(({ heardMs }) => heardMs - sentMs);
      });
      report(
        `Fault to configuration, ${length} modules, ${name}`,
        spread(regroup),
        `bare echo: ${spread(bare)}`,
        ...judge(median(regroup), median(bare)),
      );
    }
  });
}

function benchLateness() {
  return withBench(paperTable, async ({ box, ask, next, start, startBare }) => {
    await Promise.all([start('--speed', 3600), startBare()]);
    const { regroup: heard, bare } = await inTurns(500, async (prefix) => {
      const answers = [ask(`${prefix}/request/set-remaining`, { remaining: paperTable.row(12)[6].from + 0.035 })];
      if (prefix === 'regroup') answers.push(next());
      const { payload, heardMs } = await answers.at(-1);
      return [prefix === 'bare' ? heardMs - JSON.parse(payload).dueMs : heardMs];
    });
    // Each switch fell due 35 ms after its request was journaled, on the monotonic clock that all processes share.
    const records = withFileSource(box.path('state/journal'), (source) => [...readRecords(source)]);
    const requests = records.filter(({ record }) => record.request).slice(-heard.length);
    const dueMs = requests.map(({ record }) => record.monotonicMs + 35);
    const regroup = heard.map((heardMs, k) => heardMs - dueMs[k]);
    const switches = records
      .filter(({ record }) => record.decisions?.at(-1).cause === 'switch-time')
      .slice(-heard.length);
    const decided = switches.map(({ record }, k) => record.monotonicMs - dueMs[k]);
    report('Lateness of a timed switch, as decided', spread(decided), 'before the disk and the broker');
    report(
      'Lateness of a timed switch, as received',
      spread(regroup),
      `bare timer: ${spread(bare)}`,
      'p99 under 5 ms',
      quantile(regroup, 0.99) < 5,
    );
  });
}

function benchFootprint() {
  return withBench(paperTable, async ({ box, rig, client, next, start }) => {
    const [ours, empty] = [[], []];
    for (let k = 0; k < 15; k++) {
      let startMs = performance.now();
      await box.spawn(process.execPath, ['-e', '']).ended;
      empty.push(performance.now() - startMs);
      startMs = host.monotonicMs();
      const controller = rig.launch(['--new-mission']);
      ours.push((await next()).heardMs - startMs);
      await controller.kill('SIGTERM');
    }
    const ratio = median(ours) / median(empty);
    report(
      'Process start to first configuration',
      `${round(median(ours))} ms, ${round(ratio)} ×`,
      `empty Node: ${round(median(empty))} ms`,
      '4 ×',
      ratio <= 4,
    );

    const idle = box.spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)']);
    await start();
    const resident = [residentMib(rig.controller)];
    for (let sent = 1; sent <= 1e6; sent++) {
      client.publish(`regroup/modules/m${1 + (sent % 12)}/heartbeat`, '{"epoch":1}');
      if (sent % 200 === 0) await client.publishAsync('regroup/modules/m1/fault', '', { qos: 1 }).then(() => sleep(2));
      if (sent % 250_000 === 0) await rig.status().then(() => resident.push(residentMib(rig.controller)));
    }
    const most = Math.max(...resident) / residentMib(idle);
    const measured = `${resident.map(round).join(', ')} MiB; at most ${round(most)} ×`;
    report(
      'Resident memory at the start and after each 250,000 heartbeats',
      measured,
      `idle Node: ${round(residentMib(idle))} MiB`,
      '1.5 ×, flat',
      most <= 1.5 && resident[4] - resident[1] < 1,
    );

    rig.broker.child.process.kill('SIGSTOP');
    const stopMs = performance.now();
    await rig.controller.kill('SIGTERM');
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

function benchCpu(table) {
  return withBench(table, async ({ rig, client, start, startBare }) => {
    const [bare] = await Promise.all([startBare('regroup/modules/+/heartbeat'), start('--heartbeat-timeout', '3s')]);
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
    const before = [rig.controller, bare].map(cpuSeconds);
    await beatUntil(25);
    const [ours, theirs] = [rig.controller, bare].map((child, k) => (100 * (cpuSeconds(child) - before[k])) / 20);
    if ((await rig.status()).m !== 1024) throw new Error('a module was failed');
    report(
      'CPU for 1,024 modules at 10 Hz',
      `${round(ours)}% of a core, ${round(ours / theirs)} ×`,
      `bare subscriber: ${round(theirs)}%`,
      '1.5 ×',
      ours <= 1.5 * theirs,
    );
  });
}

function benchRecovery() {
  return withBench(paperTable, async ({ box, rig, start }) => {
    const restartMs = async () => {
      await rig.controller.kill('SIGTERM');
      const startMs = performance.now();
      await rig.launch().logs('mission-resumed');
      return performance.now() - startMs;
    };
    await start();
    const freshMs = await restartMs();
    await rig.controller.kill('SIGTERM');
    const path = box.path('state/journal');
    const tick = encodeRecord(withFileSource(path, (source) => [...readRecords(source)]).at(-1).record);
    const year = Buffer.concat(new Array(365 * 24 * 60).fill(tick));
    appendFileSync(path, year);
    report(
      `Restart with an idle year's journal, ${round(year.length / 2 ** 20)} MiB`,
      `${round(await restartMs())} ms`,
      `new journal: ${round(freshMs)} ms`,
    );
  });
}

export async function benchController() {
  await benchLatency(paperTable, (ours, bare) => [`p50 within 1.5 × (is ${round(ours / bare)} ×)`, ours <= 1.5 * bare]);
  await benchLateness();
  await benchFootprint();
  await benchRecovery();
  const large = plan(amdahlModel(1024, 8));
  await benchLatency(large, (ours) => ['p50 under 10 ms', ours < 10]);
  await benchCpu(large);
}
