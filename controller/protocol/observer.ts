/** All that a controller learns from the broker while it is not active: signs of other controllers, and checkpoints. */

import { readTime } from '../../tables/table/horizon.js';
import type { ClockSample, ElectionInput, Observations, RetainedCheckpoint } from '../election/index.js';
import {
  type Checkpoint,
  type ClockReading,
  type DuplicateCache,
  isAfter,
  isSameTerm,
  type Term,
} from '../state/index.js';
import {
  validateAccessCheck,
  validateCachePartMessage,
  validateCheckpointMessage,
  validateClaimMessage,
  validatePeerProbe,
  validateProbe,
  validatePublishedConfiguration,
  validateSignOfLife,
} from '../validators.generated.js';
import { numberedClusters } from './configuration.js';
import type { Message } from './incoming.js';
import { Latest } from './latest.js';
import { patienceMsFor } from './old-peers.js';
import { peekPayload } from './payload.js';
import { peerOf } from './peer-messages.js';
import type { Topics } from './topics.js';

/** A probe that was held up makes the clock look slow, so the least of several is taken. */
const SAMPLES = 16;
/** No access check is larger, so a checkpoint need not be decoded to tell it from one. */
const CHECK_BYTES = 64;

export class Observer implements Observations {
  samples: ClockSample[] = [];
  /** The table that the last leader was running. */
  table: string | undefined;

  readonly #topics: Topics;
  readonly #run: string;
  readonly #configuration = new Latest(
    validatePublishedConfiguration,
    (a, b) => a.mission !== b.mission || a.epoch > b.epoch,
  );
  readonly #checkpoint = new Latest(validateCheckpointMessage, (a, b) =>
    a.mission === b.mission ? isAfter(a, b) : a.mission !== b.replaces,
  );
  readonly #cachePart = new Latest(validateCachePartMessage, (a, b) => a.mission !== b.mission || isAfter(a, b));
  /** The term of the last leader that was heard on this connection. */
  #followedTerm: Term | undefined;

  constructor(topics: Topics, run: string) {
    this.#topics = topics;
    this.#run = run;
  }

  get retained(): RetainedCheckpoint | undefined {
    const [configuration, checkpoint] = [this.#configuration.value, this.#checkpoint.value];
    // A controller that leaves no checkpoints may have led since the last checkpoint.
    const isCurrent =
      configuration?.mission === checkpoint?.mission
        ? (checkpoint?.epoch ?? 0) >= (configuration?.epoch ?? 0)
        : configuration === undefined || configuration.mission === checkpoint?.replaces;
    if (checkpoint && isCurrent) return { ...checkpoint, ...readTime(checkpoint) };
    if (configuration === undefined) return undefined;
    const { mission, epoch, state, cause, at, speed, timeUnit, spares, failed } = configuration;
    return {
      mission,
      epoch,
      state,
      cause,
      wallMs: Date.parse(at),
      ...readTime(configuration),
      reward: configuration.earned,
      rewardRate: configuration.rewardRate,
      speed,
      timeUnit,
      clusters: numberedClusters(configuration),
      spares,
      failed,
    };
  }

  get checkpointHeardMs(): number | undefined {
    return this.#checkpoint.heardMs;
  }

  cachesOf(checkpoint: Checkpoint): DuplicateCache[] | undefined {
    if (checkpoint.isWhole) return [checkpoint.news];
    const bulk = this.#cachePart.value;
    // A cache that is ahead knows the ids of faults that the checkpoint has not counted.
    const fits = bulk?.mission === checkpoint.mission && !isAfter(bulk, checkpoint);
    return fits ? [bulk.memory, checkpoint.news] : undefined;
  }

  hasFollowed(term: Term): boolean {
    return isSameTerm(term, this.#followedTerm);
  }

  disconnected(): void {
    this.#followedTerm = undefined;
  }

  sample(reading: ClockReading, term: Term | undefined, heardMs: number): void {
    const { mission, timeSetIn } = this.samples[0] ?? reading;
    const kept = mission === reading.mission && timeSetIn === reading.timeSetIn ? this.samples.slice(1 - SAMPLES) : [];
    this.samples = [...kept, { ...reading, term, heardMs }];
  }

  hear({ topic, payload, retain }: Message, nowMs: number): ElectionInput | undefined {
    const topics = this.#topics;
    if (topic === topics.status) return { type: 'status', isOnline: payload.toString() === 'online' };
    if (payload.length <= CHECK_BYTES && peekPayload(payload, validateAccessCheck)) return undefined;
    if (topic === topics.probe) return retain ? undefined : this.#probe(payload, nowMs);
    if (topic === topics.claim) {
      const claim = peekPayload(payload, validateClaimMessage);
      return claim && { type: 'claim', term: claim.term };
    }
    const latest =
      topic === topics.checkpoint ? this.#checkpoint : topic === topics.memory ? this.#cachePart : this.#configuration;
    if (retain) latest.read(payload);
    else latest.hear(payload, nowMs);
    return undefined;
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
    [this.table, this.#followedTerm] = [table, term];
    return {
      type: 'leader',
      name,
      term,
      patienceMs: patienceMsFor(probe),
      isLeaving: leaving,
    };
  }
}
