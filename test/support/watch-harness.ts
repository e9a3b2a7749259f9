/** A harness whose controller runs with `--watch`, and a broker that retains what devices say. */
import sparkplug from 'sparkplug-payload';
import { watchingOf } from '../../controller/availability/watching.js';
import { MemoryHarness, topics } from './memory-harness.js';

export const protobuf = sparkplug.get('spBv1.0');

/** A birth or a death, by the reference encoder. */
export const certificate = (bdSeq, type = 'UInt64') =>
  Buffer.from(
    protobuf.encodePayload({
      timestamp: Date.UTC(2031, 4, 4),
      seq: 0,
      metrics: [
        { name: 'Temperature', type: 'Double', value: 0 },
        { name: 'bdSeq', type, value: bdSeq },
        { name: 'Count', type: 'Int32', value: 99 },
      ],
    }),
  );

export class WatchHarness extends MemoryHarness {
  retained = new Map();
  subscribed = new Set();
  /** Those that send heartbeats. */
  beating = new Set();

  static async watching(watch = 'site/{id}/status', settings = {}) {
    const watching = await watchingOf({ watch }, topics);
    return new WatchHarness({ liveness: { heartbeatTimeoutMs: 1000 }, ...watching, ...settings });
  }

  constructor(settings) {
    super(settings);
    this.link.subscribe = async (filters) => {
      for (const topic of Object.keys(filters)) {
        this.subscribed.add(topic);
        if (this.retained.has(topic)) this.deliver(topic, this.retained.get(topic), true);
      }
    };
  }

  another() {
    return Object.assign(super.another(), { retained: this.retained, beating: this.beating });
  }

  deliver(topic, payload, retain = false) {
    if (this.subscribed.has(topic)) this.controller.receive({ topic, payload: Buffer.from(payload), retain });
  }

  publish(topic, payload) {
    this.retained.set(topic, payload);
    this.deliver(topic, payload);
    return this;
  }

  say(word, ids = this.table.moduleIds) {
    for (const id of [ids].flat()) this.publish(`site/${id}/status`, word);
    return this;
  }

  pass(durationMs) {
    return this.listen(durationMs, (id) => (this.beating.has(id) ? this.confirming(id) : undefined));
  }

  reconnect(surroundings) {
    this.controller.disconnected();
    this.controller.turn();
    return this.connect(undefined, surroundings);
  }

  get out() {
    return this.mission.current.failed.join();
  }

  reasonOf(id) {
    return this.controller.status().out.find(({ module }) => module === id).reason;
  }
}
