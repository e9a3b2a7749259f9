/** The leader's connection, under the shared id. It holds early messages, and is mute without the lease or once it is outranked. */
import type { Message } from '../protocol/incoming.js';
import type { Topics } from '../protocol/topics.js';
import type { Link } from './sender.js';

/** The broker's window bounds those that it wants acknowledged, and this the rest. */
const MOST_HELD = 16_384;

export class LeaderConnection implements Link {
  readonly link: Link;
  isOutranked = false;

  readonly #topics: Topics;
  readonly #holdsLease: () => boolean;
  #held: Message[] = [];

  constructor(link: Link, topics: Topics, holdsLease: () => boolean) {
    this.link = link;
    this.#topics = topics;
    this.#holdsLease = holdsLease;
  }

  /** Heartbeats and probes will come again, and the last of a predecessor's would look like a rival's. */
  hold(message: Message): void {
    const { topic, retain } = message;
    const isFleeting = (topic.endsWith('/heartbeat') && !retain) || topic === this.#topics.status;
    if (message.messageId !== undefined || (!isFleeting && this.#held.length < MOST_HELD)) this.#held.push(message);
  }

  takeHeld(): Message[] {
    return this.#held.splice(0);
  }

  /** The pause may have come in the middle of a turn, such as in a sync. */
  readonly publish: Link['publish'] = (...message) => {
    if (this.#mayPublish) this.link.publish(...message);
  };

  subscribe(filters: Record<string, 0 | 1>): Promise<void> {
    return this.link.subscribe(filters);
  }

  acknowledge(messageIds: readonly number[]): void {
    if (this.#mayPublish) this.link.acknowledge(messageIds);
  }

  flush(): void {
    this.link.flush();
  }

  get #mayPublish(): boolean {
    return !this.isOutranked && this.#holdsLease();
  }
}
