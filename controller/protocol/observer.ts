/** All that a controller learns from the broker while it is not active: signs of other controllers, and checkpoints. */

import { readTime } from '../../tables/table/horizon.js';
import type { ClockSample, ElectionInput, Observations, RetainedCheckpoint } from '../election/index.js';
import { type Checkpoint, type ClockReading, type DuplicateCache, isSameTerm, type Term } from '../state/index.js';
import {
  validateAccessCheck,
  validateClaimMessage,
  validatePeerProbe,
  validateProbe,
  validateSignOfLife,
} from '../validators.generated.js';
import type { Message } from './incoming.js';
import { patienceMsFor } from './old-peers.js';
import { peekPayload } from './payload.js';
import { peerOf } from './peer-messages.js';
import { ReadBack } from './read-back.js';
import { RetainedState } from './retained.js';
import type { Topics } from './topics.js';

/** A probe that was held up makes the clock look slow, so the least of several is taken. */
const SAMPLES = 16;
/** No access check is larger, so a checkpoint need not be decoded to tell it from one. */
const CHECK_BYTES = 64;
/**
 * A deposed controller gives way as soon as it is in touch again, though a burst of its old probes may come first. One
 * that goes on for so long has no rival. Its term may still be lower than an earlier one, if the broker lost the claim.
 */
const UNRIVALLED_MS = 2000;

export class Observer implements Observations {
  samples: ClockSample[] = [];
  /** The table that the last leader was running. */
  table: string | undefined;
  /** Of this connection. */
  readBack: ReadBack;
  /** Nothing of a mission has been heard on this connection. */
  isBrokerBlank = true;
  /** The last leader that was heard has been the only one for a while. */
  isLeaderUnrivalled = false;

  readonly #topics: Topics;
  readonly #run: string;
  readonly #state: RetainedState;
  /** The term of the last leader that was heard on this connection. */
  #followedTerm: Term | undefined;
  #followedSinceMs: number | undefined;
  #connections = 0;

  constructor(topics: Topics, run: string, moduleIds: () => readonly string[] = () => []) {
    this.#topics = topics;
    this.#run = run;
    this.#state = new RetainedState(topics, moduleIds);
    this.readBack = new ReadBack(topics, run);
  }

  get retained(): RetainedCheckpoint | undefined {
    return this.#state.checkpoint;
  }

  get mayLackRetained(): boolean {
    return this.readBack.isPending;
  }

  get outranked(): RetainedCheckpoint | undefined {
    return this.#state.outranked;
  }

  get checkpointHeardMs(): number | undefined {
    return this.#state.checkpointHeardMs;
  }

  /** Whether the leader should publish its checkpoint again, since the broker holds an earlier one. */
  get isBrokerBehind(): boolean {
    return this.#followedTerm !== undefined && !this.mayLackRetained && this.#state.isBehind(this.#followedTerm);
  }

  cachesOf(checkpoint: Checkpoint): DuplicateCache[] | undefined {
    return this.#state.cachesOf(checkpoint);
  }

  hasFollowed(term: Term): boolean {
    return isSameTerm(term, this.#followedTerm);
  }

  disconnected(): void {
    [this.#followedTerm, this.#followedSinceMs, this.isLeaderUnrivalled] = [undefined, undefined, false];
    this.#state.disconnected();
    [this.readBack, this.isBrokerBlank] = [new ReadBack(this.#topics, `${this.#run}-${++this.#connections}`), true];
  }

  sample(reading: ClockReading, term: Term | undefined, heardMs: number): void {
    const { mission, timeSetIn } = this.samples[0] ?? reading;
    const kept = mission === reading.mission && timeSetIn === reading.timeSetIn ? this.samples.slice(1 - SAMPLES) : [];
    this.samples = [...kept, { ...reading, term, heardMs }];
  }

  hear(message: Message, nowMs: number): ElectionInput | undefined {
    const { topic, payload, retain } = message;
    const topics = this.#topics;
    this.readBack.hear(message);
    if (topic === topics.status) return { type: 'status', isOnline: payload.toString() === 'online' };
    if (payload.length <= CHECK_BYTES && peekPayload(payload, validateAccessCheck)) return undefined;
    if (topic === topics.probe) return retain ? undefined : this.#probe(payload, nowMs);
    if (topic === topics.claim) {
      const claim = peekPayload(payload, validateClaimMessage);
      return claim && { type: 'claim', term: claim.term };
    }
    this.isBrokerBlank = false;
    this.#state.hear(message, nowMs);
    return undefined;
  }

  #follow(term: Term | undefined, nowMs: number): void {
    const sinceMs = isSameTerm(term, this.#followedTerm) ? (this.#followedSinceMs ?? nowMs) : nowMs;
    [this.#followedTerm, this.#followedSinceMs] = [term, sinceMs];
    this.isLeaderUnrivalled = nowMs - sinceMs >= UNRIVALLED_MS;
    if (term && this.isLeaderUnrivalled) this.#state.concede(term);
  }

  #probe(payload: Buffer, nowMs: number): ElectionInput | undefined {
    const peer = peekPayload(payload, validatePeerProbe);
    if (peer)
      return peer.peer === this.#run ? { type: 'echo', sentMs: peer.sentMs } : { type: 'peer', peer: peerOf(peer) };
    const probe = peekPayload(payload, validateProbe);
    const sign = probe ? undefined : peekPayload(payload, validateSignOfLife);
    if (sign && sign.busy !== this.#run) return { type: 'leader', name: sign.name };
    if (probe === undefined || probe.run === this.#run) return undefined;
    const { name, term, table, reading, leaving } = probe;
    if (reading) this.sample({ ...reading, ...readTime(reading) }, term, nowMs);
    this.table = table;
    this.#follow(term, nowMs);
    return {
      type: 'leader',
      name,
      term,
      patienceMs: patienceMsFor(probe),
      isLeaving: leaving,
    };
  }
}
