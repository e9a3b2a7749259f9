/**
 * Whether all that the broker retains has been heard on this connection. Retained messages have no end mark, and some
 * brokers fetch them in their own time. So while one may be missing, a marker of our own is retained and asked for.
 * When that comes back, whatever was asked for before it has come too.
 */
import { limitOnLink } from '../detector/index.js';
import type { Message } from './incoming.js';
import type { AccessCheck } from './peer-schemas.js';
import type { Topics } from './topics.js';

/** Another controller may replace or clear the marker before it is fetched. */
const BETWEEN_TRIES_MS = 250;
/** For a broker that retains nothing. */
const PATIENCE_MS = 5000;

export class ReadBack {
  roundTripMs: number | undefined;

  readonly #topics: Topics;
  readonly #marker: string;
  readonly #awaited: Set<string>;
  #tries: { readonly firstMs: number; readonly lastMs: number } | undefined;

  /** `name` must be new for each connection. */
  constructor(topics: Topics, name: string) {
    this.#topics = topics;
    this.#marker = JSON.stringify({ check: name } satisfies AccessCheck);
    this.#awaited = new Set([topics.configuration, topics.checkpoint]);
  }

  get isPending(): boolean {
    return this.#awaited.size > 0;
  }

  /** Nothing comes on a topic that the ACL hides. If it hides probes, no marker can come back. */
  limitTo({ hearsCheckpoints, hearsProbes }: Record<'hearsCheckpoints' | 'hearsProbes', boolean>): void {
    if (!hearsCheckpoints) this.#awaited.delete(this.#topics.checkpoint);
    if (!hearsProbes) this.#awaited.clear();
  }

  hear({ topic, payload, retain }: Message): void {
    if (!retain) return;
    if (topic === this.#topics.probe && payload.toString() === this.#marker) this.#awaited.clear();
    else this.#awaited.delete(topic);
  }

  /** What is to be retained on the topic of probes now, if anything: the marker, or nothing to clear it. */
  takeDue(nowMs: number): string | undefined {
    const tries = this.#tries;
    if (tries && nowMs - tries.firstMs >= limitOnLink(PATIENCE_MS, this.roundTripMs)) this.#awaited.clear();
    if (!this.isPending) {
      this.#tries = undefined;
      return tries && '';
    }
    if (tries && nowMs - tries.lastMs < BETWEEN_TRIES_MS) return undefined;
    this.#tries = { firstMs: tries?.firstMs ?? nowMs, lastMs: nowMs };
    return this.#marker;
  }
}
