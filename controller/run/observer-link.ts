/** What a controller says on the observer's connection: its probes, and the marker that it reads back. */
import type { Peer } from '../election/index.js';
import { peerProbeText } from '../protocol/peer-messages.js';
import type { ReadBack } from '../protocol/read-back.js';
import type { ControllerOptions } from './controller.js';
import type { Link } from './sender.js';

export class ObserverLink {
  readonly url: string;

  readonly #link: Link;
  readonly #self: ControllerOptions;

  constructor(link: Link, url: string, self: ControllerOptions) {
    this.#link = link;
    this.url = url;
    this.#self = self;
  }

  probe(state: Omit<Peer, 'run' | 'name' | 'takeoverAfterMs' | 'watch'>): void {
    const { run, name, takeoverAfterMs, watchId: watch, topics, host } = this.#self;
    const text = peerProbeText({ run, name, takeoverAfterMs, watch, ...state }, host.monotonicMs());
    this.#link.publish(topics.probe, text, { qos: 0, retain: false });
  }

  carryOn(readBack: ReadBack): void {
    const { topics, host } = this.#self;
    const marker = readBack.takeDue(host.monotonicMs());
    if (marker === undefined) return;
    this.#link.publish(topics.probe, marker, { qos: 0, retain: true });
    // A failure is the connection's, and ends it.
    if (marker) this.#link.subscribe({ [topics.probe]: 0 }).catch(() => {});
  }
}
