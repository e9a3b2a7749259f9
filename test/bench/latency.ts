/** How soon the controller answers a fault, and how late it makes a timed switch. */
import { setTimeout as sleep } from 'node:timers/promises';
import { recordsIn } from '../support/journal.js';
import { paperTable } from '../support/models.js';
import { median, quantile, report, round } from './measure.js';
import { host, withStage } from './stage.js';

const spread = (values) => `p50 ${round(median(values))} ms, p99 ${round(quantile(values, 0.99))} ms`;

/** Takes turns between the controller and the baseline, so that both meet the same noise. The first third warms up. */
async function inTurns(rounds, measure, baseline = 'bare') {
  const samples = { regroup: [], [baseline]: [] };
  for (let k = -rounds / 2; k < rounds; k++) {
    for (const prefix of Object.keys(samples)) {
      const values = await measure(prefix);
      if (k >= 0) samples[prefix].push(...values);
    }
  }
  return samples;
}

/** Fails so many modules at once, and restores them. */
async function timeFaults(ask, prefix, ids, size) {
  const first = Math.floor(Math.random() * ids.length);
  const modules = Array.from({ length: size }, (_, k) => ids[(first + k) % ids.length]);
  // The echo sends back what it was sent.
  const shows = (module, isOut) => (heard) =>
    heard.failed ? heard.failed.includes(module) === isOut : heard.module === module;
  await sleep(10);
  const sentMs = host.monotonicMs();
  const heard = await Promise.all(
    modules.map((module) => ask(`${prefix}/modules/${module}/fault`, { module }, shows(module, true))),
  );
  await Promise.all(modules.map((module) => ask(`${prefix}/request/restore`, { module }, shows(module, false))));
  return heard.map(({ heardMs }) => heardMs - sentMs);
}

/** `judge` gives the target, and whether it is met. */
export function benchLatency(table, judge, hasStandby = false) {
  return withStage(table, async ({ ask, start, startBare }) => {
    const standby = ['--standby', '--takeover-after', '3s'];
    await Promise.all([start(hasStandby ? standby : []), startBare()]);
    if (hasStandby) await start([...standby, '--state', 'spare']);
    const { length } = table.moduleIds;
    for (const [name, size, rounds] of [
      ['10 ms apart', 1, 1000],
      ['in bursts of 8', 8, 400],
    ]) {
      const { regroup, bare } = await inTurns(rounds, (prefix) => timeFaults(ask, prefix, table.moduleIds, size));
      report(
        `Fault to configuration, ${length} modules, ${name}${hasStandby ? ', with a standby' : ''}`,
        spread(regroup),
        `bare echo: ${spread(bare)}`,
        ...judge(median(regroup), median(bare), size),
      );
    }
  });
}

/** Two controllers side by side, whose tables have the same modules. */
function withBoth(table, plain, work) {
  return withStage(table, async ({ box, harness, ask, next, client, start }) => {
    await start();
    harness.tablePath = box.writeTable(plain, 'plain.table');
    await start(['--prefix', 'plain', '--state', 'plain']);
    return work({ ask, next, client });
  });
}

export function benchLatencyBeside(table, plain, { name, lacking, most }) {
  return withBoth(table, plain, async ({ ask }) => {
    const samples = await inTurns(1000, (prefix) => timeFaults(ask, prefix, table.moduleIds, 1), 'plain');
    const ratio = median(samples.regroup) / median(samples.plain);
    const beside = `without ${lacking}: ${spread(samples.plain)}`;
    const target = `p50 within ${most} × (is ${round(ratio)} ×)`;
    report(`Fault to configuration ${name}`, spread(samples.regroup), beside, target, ratio <= most);
  });
}

/** From the first of a domain's faults, or restores, to the configuration that has them all. */
export function benchDomainLatency(table, plain) {
  const domains = Object.values(table.model.domains);
  return withBoth(table, plain, async ({ next, client }) => {
    let turn = 0;
    async function time(modules, topicOf, failed) {
      await sleep(100);
      const [sentMs, answer] = [host.monotonicMs(), next((heard) => heard.failed.length === failed)];
      for (const module of modules) client.publish(topicOf(module), JSON.stringify({ module }), { qos: 1 });
      return (await answer).heardMs - sentMs;
    }
    const measure = async (prefix) => {
      const modules = domains[(turn++ >> 1) % domains.length];
      const loss = await time(modules, (module) => `${prefix}/modules/${module}/fault`, modules.length);
      return [{ loss, return: await time(modules, () => `${prefix}/request/restore`, 0) }];
    };
    const samples = await inTurns(64, measure, 'plain');
    for (const change of ['loss', 'return']) {
      const [ours, theirs] = [samples.regroup, samples.plain].map((all) => all.map((sample) => sample[change]));
      report(
        `The ${change} of one of those domains`,
        spread(ours),
        `without domains: ${spread(theirs)}`,
        '50 ms',
        median(ours) <= 50,
      );
    }
  });
}

export function benchLateness() {
  return withStage(paperTable, async ({ box, ask, start, startBare }) => {
    await Promise.all([start(['--speed', 3600]), startBare()]);
    const { regroup: heard, bare } = await inTurns(500, async (prefix) => {
      const remaining = paperTable.row(12)[6].from + 0.035;
      const { message, heardMs } = await ask(
        `${prefix}/request/set-remaining`,
        { remaining },
        ({ cause }) => cause !== 'set-remaining',
      );
      return [prefix === 'bare' ? heardMs - message.dueMs : heardMs];
    });
    // Each switch fell due 35 ms after its request was journaled, on the monotonic clock that all processes share.
    const records = recordsIn(box);
    const requests = records.filter((record) => record.requests).slice(-heard.length);
    const dueMs = requests.map((record) => record.monotonicMs + 35);
    const regroup = heard.map((heardMs, k) => heardMs - dueMs[k]);
    const switches = records.filter((record) => record.decisions?.at(-1).cause === 'switch-time').slice(-heard.length);
    const decided = switches.map((record, k) => record.monotonicMs - dueMs[k]);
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
