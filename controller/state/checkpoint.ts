/**
 * What the active controller leaves at the broker for a successor. A checkpoint goes before the configuration that it
 * accounts for, and before any acknowledgement. So wherever the connection breaks, each message is either in the last
 * checkpoint or still in the broker's queue, and no module has heard of a decision that a successor will not.
 */

import { type Decision, epochsOf, hasCondition, horizonOf, rewardAt } from '../mission/index.js';
import type { AppliedEntry } from './apply.js';
import { conditionsOf, putBacksOf } from './checkpoint-state.js';
import { type ClockReading, readingOf } from './clock.js';
import { cacheOf, emptyCache, extend } from './duplicate-cache.js';
import type { Condition, DuplicateCache, JournalEntry, Now } from './entry.js';
import type { MissionState } from './mission-state.js';
import type { JournalPlace, Term } from './term.js';

export interface Checkpoint
  extends JournalPlace,
    ClockReading,
    Now,
    Pick<
      MissionState,
      | 'replaces'
      | 'previous'
      | 'removed'
      | 'isTimeInDoubt'
      | 'hasOvertime'
      | 'unmatched'
      | 'suspectClasses'
      | 'handover'
    >,
    Pick<Decision, 'state' | 'outcome' | 'cause' | 'rewardRate' | 'clusters' | 'spares' | 'failed'> {
  readonly boot?: string;
  readonly table: string;
  readonly timeUnit: string;
  readonly reward: number;
  readonly transients: number;
  readonly crashes?: number;
  readonly assignedIn: readonly number[];
  readonly conditions: readonly Condition[];
  readonly putBacks?: readonly number[];
  /** What has been learnt since the last `CachePart`, or all if `isWhole`. */
  readonly news: DuplicateCache;
  readonly isWhole: boolean;
}

/** The bulk of a checkpoint, which changes little and is sent seldom. It must follow the checkpoint of its place. */
export interface CachePart extends JournalPlace {
  readonly mission: string;
  readonly memory: DuplicateCache;
}

/** What must not leave before the checkpoint has. */
interface Withheld<Answer> {
  readonly acknowledgements: number[];
  readonly answers: Answer[];
}

const FEWEST_NEWS = 32;
/** The broker's window bounds the acknowledgements, but not requests at QoS 0. */
const MOST_WITHHELD_ANSWERS = 16_384;

function sizeOf({ faultIds, handled }: DuplicateCache): number {
  return faultIds.reduce((sum, [, ids]) => sum + ids.length, handled.length);
}

function onlyAsks({ events, requests = [] }: JournalEntry): boolean {
  return events.length === 0 && requests.length > 0 && requests.every(({ verb }) => verb === 'status');
}

/** The checkpoints of one term. */
export class Checkpoints<Answer> {
  isDue = true;

  readonly #term: Term;
  /** Undefined if the broker cannot be counted on to hold the rest. */
  #news: DuplicateCache | undefined;
  #mostNews = FEWEST_NEWS;
  #withheld: Withheld<Answer> = { acknowledgements: [], answers: [] };

  constructor(term: Term) {
    this.#term = term;
  }

  startOver(): void {
    [this.isDue, this.#news, this.#mostNews] = [true, undefined, FEWEST_NEWS];
  }

  follow({ entry, decisions }: AppliedEntry): void {
    const isFull = this.#news !== undefined && sizeOf(extend(this.#news, entry)) > this.#mostNews;
    this.isDue ||= isFull || decisions.length > 0 || !onlyAsks(entry);
  }

  /** Unless the mission `isShared` with other hosts, no module has a `putBackIn` that matters. */
  take(mission: MissionState, now: Now, isShared: boolean): { checkpoint: Checkpoint; cachePart?: CachePart } {
    const news = this.#news ?? cacheOf(mission);
    const checkpoint = this.#checkpointOf(mission, now, news, isShared);
    this.isDue = false;
    if (sizeOf(news) <= this.#mostNews) return { checkpoint };
    const cache = this.#news ? cacheOf(mission) : news;
    // News are sent each time and the whole once in so many, so this makes the sum of their bytes least.
    [this.#news, this.#mostNews] = [emptyCache(), Math.max(FEWEST_NEWS, Math.sqrt(2 * sizeOf(cache)))];
    return {
      checkpoint,
      cachePart: { mission: mission.id, term: this.#term, entries: mission.entries, memory: cache },
    };
  }

  /** Takes a step's acknowledgements and answers, and gives those that may go now. */
  release(acknowledgements: readonly number[], answers: readonly Answer[]): Withheld<Answer> {
    const all = this.#withheld;
    for (const messageId of acknowledgements) all.acknowledgements.push(messageId);
    for (const answer of answers) if (all.answers.length < MOST_WITHHELD_ANSWERS) all.answers.push(answer);
    const none: Withheld<Answer> = { acknowledgements: [], answers: [] };
    if (this.isDue) return none;
    this.#withheld = none;
    return all;
  }

  #checkpointOf(
    mission: MissionState,
    { wallMs, monotonicMs }: Now,
    news: DuplicateCache,
    isShared: boolean,
  ): Checkpoint {
    const { epoch, remaining, speed, timeSetIn } = readingOf(mission, monotonicMs);
    const { state, outcome, cause, rewardRate, clusters, spares, failed } = mission.current;
    return {
      mission: mission.id,
      term: this.#term,
      entries: mission.entries,
      epoch,
      state,
      outcome,
      cause,
      table: mission.tableId,
      remaining,
      horizon: horizonOf(mission),
      timeUnit: mission.table.model.timeUnit,
      speed,
      timeSetIn,
      isTimeInDoubt: mission.isTimeInDoubt,
      hasOvertime: mission.hasOvertime || undefined,
      wallMs,
      monotonicMs,
      boot: mission.clock.boot,
      reward: rewardAt(mission, remaining),
      rewardRate,
      transients: mission.health.transients,
      crashes: mission.health.crashes,
      replaces: mission.replaces,
      previous: mission.previous,
      removed: mission.removed,
      unmatched: mission.unmatched,
      suspectClasses: mission.suspectClasses,
      clusters,
      spares,
      failed,
      assignedIn: epochsOf(mission.health, mission.current),
      conditions: conditionsOf(mission, monotonicMs, hasCondition),
      putBacks: isShared ? putBacksOf(mission) : undefined,
      handover: mission.handover,
      news,
      isWhole: this.#news === undefined,
    };
  }
}
