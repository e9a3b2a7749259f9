/** The standbys that the active controller hears. Like a module, one is given up only after unbroken listening. */

import { LONGEST_PROBE_INTERVAL_MS } from '../detector/index.js';
import type { LogLine } from '../log/index.js';
import type { Term } from '../state/index.js';
import type { RecalledOutage } from './recollection.js';

/** What a controller that is not active says of itself. */
export interface Peer {
  readonly run: string;
  readonly name: string;
  /** Given if the peer stands by. Otherwise it will lead or exit. */
  readonly takeoverAfterMs?: number;
  readonly table?: string;
  readonly watch?: string;
  /** The standby with the lowest precedence takes over first. Absent if this one could not. */
  readonly precedence?: number;
  /** The latest term of which it has a journal or a checkpoint. */
  readonly term?: Term;
  /** The broker holds an earlier checkpoint than the leader's. */
  readonly wantsCheckpoint?: boolean;
  /** Some of the modules that it knew to be out, and that the leader's checkpoint has in. */
  readonly outages?: readonly RecalledOutage[];
  /** How long others should wait for it while it is seizing. */
  readonly patienceMs?: number;
  readonly isSeizing?: boolean;
  readonly isLeaving?: boolean;
}

/** The silence that shows a controller to be gone, without `--standby`. */
export const RIVAL_MS = 3 * LONGEST_PROBE_INTERVAL_MS;
/** A standby is lost after so many of its probes. */
const PROBES_TO_MISS = 10;
/** Anyone who may write probes can invent standbys. */
export const MOST_PEERS = 32;

/** Between the probes of a controller that is not active. */
export function peerIntervalMs(takeoverAfterMs = RIVAL_MS): number {
  return Math.min(LONGEST_PROBE_INTERVAL_MS, Math.max(1, takeoverAfterMs / PROBES_TO_MISS));
}

interface HeardStandby extends Peer {
  readonly takeoverAfterMs: number;
  heardMs: number;
}

export class KnownStandbys {
  /** There has been a standby, and now there is none. */
  isMissingAll = false;

  readonly #standbys = new Map<string, HeardStandby>();
  /** How long a standby that is expected has to show itself. */
  #patienceMs: number | undefined;
  #listeningSinceMs = Number.POSITIVE_INFINITY;

  get names(): string[] {
    return this.#named(() => true);
  }

  get isEmpty(): boolean {
    return this.#standbys.size === 0;
  }

  get shortestTakeoverMs(): number {
    return Math.min(...Array.from(this.#standbys.values(), ({ takeoverAfterMs }) => takeoverAfterMs));
  }

  get unfit(): string[] {
    return this.#named(({ precedence }) => precedence === undefined);
  }

  withOtherTable(tableId: string): string[] {
    return this.#named(({ table }) => table !== tableId);
  }

  withOtherWatch(watchId: string | undefined): string[] {
    return this.#named(({ watch }) => watch !== watchId);
  }

  /** This controller has stood by itself, so it is one of several. */
  expectOne(takeoverAfterMs: number): void {
    this.#patienceMs ??= PROBES_TO_MISS * peerIntervalMs(takeoverAfterMs);
  }

  /** Returns whether a standby has joined or left. */
  hear(peer: Peer, nowMs: number, lines: LogLine[]): boolean {
    const { run, name, takeoverAfterMs, isLeaving } = peer;
    const isKnown = this.#standbys.has(run);
    if (takeoverAfterMs === undefined || (!isKnown && (isLeaving || this.#standbys.size >= MOST_PEERS))) return false;
    if (!isKnown) lines.push(['standby-joined', `${name} is standing by.`, { name }]);
    this.#standbys.set(run, { ...peer, takeoverAfterMs, heardMs: nowMs });
    [this.#patienceMs, this.isMissingAll] = [0, false];
    if (isLeaving) this.#drop(peer, 'has stopped', lines);
    return !isKnown || isLeaving === true;
  }

  listenAfresh(nowMs: number): void {
    this.#listeningSinceMs = nowMs;
  }

  /** All that was sent up to `heardUpToMs` has been heard. */
  review(heardUpToMs: number, lines: LogLine[]): void {
    for (const standby of this.#standbys.values()) {
      const silenceMs = heardUpToMs - Math.max(standby.heardMs, this.#listeningSinceMs);
      if (silenceMs >= PROBES_TO_MISS * peerIntervalMs(standby.takeoverAfterMs))
        this.#drop(standby, 'is silent', lines);
    }
    const patienceMs = this.#patienceMs ?? Number.POSITIVE_INFINITY;
    this.isMissingAll ||= this.isEmpty && heardUpToMs - this.#listeningSinceMs >= patienceMs;
  }

  #drop({ run, name }: Peer, fate: string, lines: LogLine[]): void {
    this.#standbys.delete(run);
    lines.push(['standby-left', `The standby ${name} ${fate}.`, { name }]);
  }

  /** A standby that has just restarted is there twice. */
  #named(matches: (standby: HeardStandby) => boolean): string[] {
    return [...new Set([...this.#standbys.values()].filter(matches).map(({ name }) => name))].sort();
  }
}
