/** A memory harness with the real follower on every module. Hooks end at once, unless the test holds them. */
import { Follower } from '../../controller/agent/follower.js';
import { plan } from '../../planner/index.js';
import { MemoryHarness, request } from './memory-harness.js';

export class StatefulRack {
  /** Every hook that has begun, with its module. */
  hooks = [];
  /** The modules whose hooks do not end. */
  held = new Set();
  modules = new Map();
  retained = new Map();
  #delivered = 0;
  #boots = 0;

  constructor(model, settings) {
    this.harness = new MemoryHarness({ table: plan(model), liveness: { heartbeatTimeoutMs: 1000 }, ...settings });
    this.harness.open().connect({ count: 1, run: 'first' });
    for (const id of this.harness.table.moduleIds) this.boot(id);
    this.pass(300);
  }

  get status() {
    return this.harness.controller.status();
  }

  /** The hooks since the last call, but for those that only name other peers. */
  get story() {
    const told = this.hooks.splice(0).filter(({ change }) => change !== 'peers' && change !== 'none');
    const source = ({ change, stateFrom }) =>
      change === 'start' && stateFrom !== undefined ? ` from ${stateFrom}` : '';
    return told.map((hook) => `${hook.id} ${hook.change} ${hook.role}${source(hook)}`);
  }

  boot(id) {
    const instance = String(++this.#boots).padEnd(12, 'a');
    this.modules.set(id, { follower: new Follower({ heartbeatIntervalMs: 100 }, instance, 0, id) });
    this.#step(id, { type: 'connected' });
    if (this.retained.has(id))
      this.#step(id, { type: 'assignment', assignment: this.retained.get(id), isRetained: true });
    return this;
  }

  kill(id) {
    this.modules.delete(id);
    return this;
  }

  hold(id) {
    this.held.add(id);
    return this;
  }

  letGo(id) {
    this.held.delete(id);
    this.#step(id, { type: 'ended', attempt: this.modules.get(id).attempt });
    return this.pass(300);
  }

  /** Returns the answer. */
  ask(verb, body) {
    this.harness.batch(request(verb, body));
    const answer = this.harness.on(`response/${verb}`).at(-1);
    this.pass(300);
    return answer;
  }

  /** Goes on with the harness that `succession` makes of this one. */
  follow(succession) {
    const next = succession(this.harness);
    if (next !== this.harness) [this.harness, this.#delivered] = [next, 0];
    return this.pass(300);
  }

  pass(durationMs) {
    const { harness } = this;
    for (let passedMs = 0; passedMs < durationMs; passedMs += 100) {
      harness.host.pass(100);
      this.nowMs = (this.nowMs ?? 0) + 100;
      harness.batch();
      for (const id of this.modules.keys()) this.#step(id, { type: 'tick' });
      harness.batch(harness.lastProbe);
      while (this.#delivered < harness.published.length) this.#deliver();
    }
    return this;
  }

  #deliver() {
    const { published } = this.harness;
    for (; this.#delivered < published.length; this.#delivered++) {
      const [, , id, leaf] = published[this.#delivered].topic.split('/');
      if (leaf !== 'assignment') continue;
      this.retained.set(id, JSON.parse(published[this.#delivered].payload));
      this.#step(id, { type: 'assignment', assignment: this.retained.get(id), isRetained: false });
    }
    this.harness.batch();
  }

  #step(id, input) {
    const module = this.modules.get(id);
    for (const { type, heartbeat, attempt } of module?.follower.step(input, this.nowMs ?? 0) ?? []) {
      if (type === 'heartbeat') this.harness.receive(`modules/${id}/heartbeat`, heartbeat);
      if (type === 'cancel') this.#step(id, { type: 'ended', attempt: module.attempt, error: 'cancelled' });
      if (type !== 'apply') continue;
      module.attempt = attempt;
      this.hooks.push({ id, ...attempt.told });
      if (!this.held.has(id)) this.#step(id, { type: 'ended', attempt });
    }
  }
}
