/** The example counter as real processes, and a client that counts with whichever members will answer. */
import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'esbuild';
import { ProcessHarness } from './process-harness.js';
import { freePort, until } from './sandbox.js';

export class CounterRack {
  /** By module, its process. */
  members = new Map();
  /** Every count that was acknowledged, with its member and when it was asked for and given. */
  answers = [];
  #ports = new Map();
  #isOver = false;

  /** The example is built as a user's copy would be, against the installed package. `main` may stand in for its own. */
  static async create(box, table, leaseMs, { flags = [], main = 'examples/counter/main.ts' } = {}) {
    const rack = Object.assign(new CounterRack(), {
      box,
      leaseMs,
      flags,
      harness: await ProcessHarness.create(box, { table }),
    });
    mkdirSync(box.path('node_modules'));
    symlinkSync(resolve('.'), box.path('node_modules/regroup-controller'));
    const options = { bundle: true, format: 'esm', platform: 'node', packages: 'external', tsconfigRaw: {} };
    await build({ entryPoints: [main], outfile: box.path('counter.mjs'), ...options });
    for (const id of table.moduleIds) rack.#ports.set(id, await freePort());
    await Promise.all(table.moduleIds.map((id) => rack.boot(id)));
    const clients = table.moduleIds.map((id) => rack.#keepCounting(id));
    box.defer(() => {
      rack.#isOver = true;
      return Promise.all(clients);
    });
    return rack;
  }

  async boot(id) {
    await this.members.get(id)?.kill('SIGKILL');
    const addresses = [...this.#ports].flatMap(([other, port]) => ['--address', `${other}=127.0.0.1:${port}`]);
    const flags = ['--id', id, '--broker', this.harness.broker.url, '--fence-after-ms', this.leaseMs, ...addresses];
    this.members.set(id, this.box.spawn(process.execPath, ['counter.mjs', ...flags, ...this.flags]));
    await this.members.get(id).logs('broker-connected');
  }

  post(id, path, body = {}) {
    const request = { method: 'POST', body: JSON.stringify(body), signal: AbortSignal.timeout(20_000) };
    return fetch(`http://127.0.0.1:${this.#ports.get(id)}/${path}`, request);
  }

  /** Resolves to the status, once it `matches`, no handover is under way, and every cluster has counted again. */
  async settled(matches = () => true) {
    const status = await this.harness.statusWhen((now) => now.handovers.length === 0 && matches(now));
    const sinceMs = performance.now();
    const hasCounted = ({ class: name }) => this.answers.findLast((one) => one.class === name)?.askedMs > sinceMs;
    await until(() => status.clusters.every(hasCounted));
    return status;
  }

  /** How often a class's count was no higher than one that had been acknowledged before it was asked for. */
  setbacksOf(name) {
    const own = this.answers.filter((answer) => answer.class === name);
    return own.filter((answer, k) => k > 0 && answer.count <= own[k - 1].count && answer.askedMs > own[k - 1].givenMs)
      .length;
  }

  /** No generation has two writers or one count twice, and none writes after a later one has. */
  checkWriters() {
    const [writers, counts, newest] = [new Map(), new Set(), new Map()];
    for (const { class: name, generation, count, id, askedMs, givenMs } of this.answers) {
      const key = `${name} ${generation}`;
      assert.equal(writers.get(key) ?? id, id, `${key} has two writers`);
      assert.ok(!counts.has(`${key} ${count}`), `${key} has given ${count} twice`);
      const { generation: latest = 0, sinceMs } = newest.get(name) ?? {};
      assert.ok(generation >= latest || askedMs < sinceMs, `${id} wrote to ${name} after its successor`);
      if (generation > latest) newest.set(name, { generation, sinceMs: givenMs });
      writers.set(key, id);
      counts.add(`${key} ${count}`);
    }
  }

  async #keepCounting(id) {
    for (; !this.#isOver; await sleep(25)) {
      const askedMs = performance.now();
      const answer = await this.post(id, 'increment')
        .then(async (response) => (response.ok ? response.json() : void (await response.text())))
        .catch(() => {});
      if (answer) this.answers.push({ ...answer, id, askedMs, givenMs: performance.now() });
    }
  }
}
