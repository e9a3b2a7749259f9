/** The broker's last word on the mission, pieced together from the configuration, the checkpoint and its cache part. */

import type { Validator } from '../../tables/io/schema-errors.js';
import { readTime } from '../../tables/table/horizon.js';
import type { RetainedCheckpoint } from '../election/index.js';
import { type Checkpoint, type DuplicateCache, isAbove, isAfter, type Term, withPutBacks } from '../state/index.js';
import {
  validateCachePartMessage,
  validateCheckpointMessage,
  validatePublishedConfiguration,
  validateShortCheckpointMessage,
} from '../validators.generated.js';
import { numberedClusters } from './configuration.js';
import { readHandover } from './handover-record.js';
import type { Message } from './incoming.js';
import { Latest } from './latest.js';
import { MAX_STATE_BYTES, peekPayload } from './payload.js';
import type { CheckpointMessage, ShortCheckpointMessage } from './peer-schemas.js';
import type { PublishedConfiguration } from './schemas.js';
import { lengthened } from './short-checkpoint.js';
import type { Topics } from './topics.js';

type AnyCheckpoint = CheckpointMessage | ShortCheckpointMessage;

function decoderOf<T>(validate: Validator<T>): (payload: Buffer) => T | undefined {
  return (payload) => peekPayload(payload, validate, MAX_STATE_BYTES);
}

/** A checkpoint goes before its configuration, so otherwise a controller that leaves none has led since. */
function accountsFor(checkpoint: AnyCheckpoint | undefined, { mission, epoch }: PublishedConfiguration): boolean {
  return mission === checkpoint?.mission ? checkpoint.epoch >= epoch : mission === checkpoint?.replaces;
}

/** With `isCheckpointStale`, the broker has an earlier checkpoint, and so the configuration's leader left them. */
function standingInFor(configuration: PublishedConfiguration, isCheckpointStale: boolean): RetainedCheckpoint {
  const { mission, epoch, state, cause, at, earned, rewardRate, speed, timeUnit, spares, failed } = configuration;
  const time = { wallMs: Date.parse(at), ...readTime(configuration), speed, timeUnit };
  const roles = { clusters: numberedClusters(configuration), spares, failed };
  const { whys } = configuration;
  const silent = isCheckpointStale && whys ? failed.filter((_, k) => whys[k] === 's') : undefined;
  return {
    mission,
    epoch,
    state,
    outcome: configuration.outcome,
    cause,
    reward: earned,
    rewardRate,
    ...time,
    ...roles,
    silent,
  };
}

export class RetainedState {
  readonly #topics: Topics;
  readonly #moduleIds: () => readonly string[];
  readonly #configuration = new Latest(
    decoderOf(validatePublishedConfiguration),
    (a, b) => a.mission !== b.mission || a.epoch > b.epoch,
  );
  readonly #checkpoint = new Latest<AnyCheckpoint>(
    (payload) => decoderOf(validateCheckpointMessage)(payload) ?? decoderOf(validateShortCheckpointMessage)(payload),
    (a, b) => (a.mission === b.mission ? isAfter(a, b) : a.mission !== b.replaces),
  );
  readonly #cachePart = new Latest(
    decoderOf(validateCachePartMessage),
    (a, b) => a.mission !== b.mission || isAfter(a, b),
  );

  /** `moduleIds` gives the reader's own modules, which a short checkpoint does not name. */
  constructor(topics: Topics, moduleIds: () => readonly string[]) {
    this.#topics = topics;
    this.#moduleIds = moduleIds;
  }

  get checkpoint(): RetainedCheckpoint | undefined {
    const checkpoint = this.#checkpoint.value;
    const configuration = this.#unaccountedConfiguration;
    return configuration
      ? standingInFor(configuration, checkpoint !== undefined)
      : checkpoint && this.#read(checkpoint);
  }

  /** The checkpoint that the broker holds, if it is of a lower term than one that we have heard. */
  get outranked(): RetainedCheckpoint | undefined {
    const { outranked } = this.#checkpoint;
    return outranked && this.#read(outranked);
  }

  get checkpointHeardMs(): number | undefined {
    return this.#checkpoint.heardMs;
  }

  /** Whether the leader of this term has left a checkpoint that the broker no longer holds. */
  isBehind(term: Term): boolean {
    const held = this.#checkpoint.outranked ?? this.#checkpoint.value;
    return held !== undefined && (isAbove(term, held.term) || this.#unaccountedConfiguration !== undefined);
  }

  cachesOf(checkpoint: Checkpoint): DuplicateCache[] | undefined {
    if (checkpoint.isWhole) return [checkpoint.news];
    const bulk = this.#cachePart.value;
    // A cache that is ahead knows the ids of faults that the checkpoint has not counted.
    const fits = bulk?.mission === checkpoint.mission && !isAfter(bulk, checkpoint);
    return fits ? [bulk.memory, checkpoint.news] : undefined;
  }

  hear({ topic, payload, retain }: Message, nowMs: number): void {
    const { checkpoint, memory } = this.#topics;
    const latest = topic === checkpoint ? this.#checkpoint : topic === memory ? this.#cachePart : this.#configuration;
    if (retain) latest.read(payload);
    else latest.hear(payload, nowMs);
  }

  disconnected(): void {
    for (const latest of [this.#configuration, this.#checkpoint, this.#cachePart]) latest.disconnected();
  }

  /** The controller of this term has turned out to be the only one left. */
  concede(term: Term): void {
    this.#checkpoint.concede(term);
    this.#cachePart.concede(term);
  }

  get #unaccountedConfiguration(): PublishedConfiguration | undefined {
    const configuration = this.#configuration.value;
    const { value, outranked } = this.#checkpoint;
    if (configuration === undefined || accountsFor(value, configuration)) return undefined;
    return accountsFor(outranked, configuration) || this.#isLeftBehind(value) ? undefined : configuration;
  }

  /** A configuration that is too large for the broker may be many missions old. */
  #isLeftBehind(checkpoint: AnyCheckpoint | undefined): boolean {
    const { mission, at = '' } = this.#configuration.value ?? {};
    if (checkpoint === undefined || !('short' in checkpoint)) return false;
    return mission !== checkpoint.mission && Date.parse(at) <= checkpoint.wallMs;
  }

  #read(checkpoint: AnyCheckpoint): RetainedCheckpoint {
    if (!('short' in checkpoint))
      return {
        ...checkpoint,
        ...readTime(checkpoint),
        conditions: withPutBacks(checkpoint),
        handover: readHandover(checkpoint),
      };
    const configuration = this.#configuration.value;
    const whole = lengthened(checkpoint, this.#moduleIds(), configuration ? numberedClusters(configuration) : []);
    return { ...whole, ...readTime(checkpoint), handover: undefined, isShort: true };
  }
}
