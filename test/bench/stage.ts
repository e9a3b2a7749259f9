/** What the controller's benchmarks share. */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { realHost } from '../../controller/process/host.js';
import { ProcessHarness, shippedForAnyone } from '../support/process-harness.js';
import { withSandbox } from '../support/sandbox.js';

/** Its monotonic clock is the same in every process. */
export const host = realHost();

/** `VmRSS` is what a process holds now, and `VmHWM` the most that it has held. */
export const residentMib = ({ process: { pid } }, field = 'VmRSS') =>
  Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

/** A broker, and one client that hears only the configurations of the controller and of its bare stand-in. */
export function withStage(table, work) {
  return withSandbox(async (box) => {
    const harness = await ProcessHarness.create(box, { table, settings: await shippedForAnyone(box) });
    await harness.client.unsubscribeAsync('regroup/#');
    await harness.client.subscribeAsync('regroup/response/status');
    const client = await harness.connect();
    await client.subscribeAsync('+/configuration');
    const waiting = new Map();
    client.on('message', (_, payload) => {
      const heardMs = host.monotonicMs();
      const message = JSON.parse(payload);
      for (const [done, matches] of waiting) {
        if (matches(message) && waiting.delete(done)) done({ message, heardMs });
      }
    });
    const next = (matches = () => true) => new Promise((done) => waiting.set(done, matches));
    const ask = (topic, body, matches) => {
      client.publish(topic, JSON.stringify(body), { qos: 1 });
      return next(matches);
    };
    const startBare = async (args = [], options = {}) => {
      const bare = box.spawn(
        process.execPath,
        [resolve('test/bench/bare-client.cjs'), harness.broker.url, ...args],
        options,
      );
      await bare.logs('broker-connected');
      return bare;
    };
    const start = async (flags, options) => {
      await harness.run(flags, options);
      harness.controller.process.stdout.removeAllListeners('data');
      await sleep(200);
    };
    return work({ box, harness, client, next, ask, start, startBare });
  });
}
