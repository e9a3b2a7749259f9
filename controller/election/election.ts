/**
 * Who may fly. The broker gives out one lock, the controller's client id, and the queue of faults goes with it. But it
 * gives it to whoever asks last, so a controller asks only when it has proved that the holder is silent.
 *
 *     unknown → standing-by → seizing → active → evicted → unknown
 *
 * Seizing is: connect under the shared id, then read what the last holder left, then claim a higher term and hear the
 * claim come back. Every way of starting takes this path. Without `--standby`, a live holder is a reason to exit.
 */

import type { LogLine } from '../log/events.js';
import { highestOf, isAbove, isSameTerm, type Term } from '../state/term.js';
import { alarmLine } from '../step/log-lines.js';
import { Silence } from './election-timer.js';
import { type Peer, peerIntervalMs, RIVAL_MS } from './known-standbys.js';
import { Tenure } from './leader-lease.js';
import { Queue } from './standby-ranking.js';
import type { StartupAction } from './startup-action.js';

export type ElectionRole = 'unknown' | 'standing-by' | 'seizing' | 'active' | 'evicted';

export interface Candidacy {
  readonly run: string;
  readonly name: string;
  /** Given with `--standby`. */
  readonly takeoverAfterMs?: number;
  /** The broker is our own, and has only just begun. */
  readonly isAlone?: boolean;
}

/** What this controller would do if it held the id now. */
export interface Prospect {
  readonly course: StartupAction;
  /** Absent if it would not fly. 0 is for one that flies on from its own journal and knows the time. */
  readonly precedence?: number;
  readonly ownTerm?: Term;
  /** That of the last checkpoint. */
  readonly retainedTerm?: Term;
}

export interface Holder {
  readonly type: 'holder';
  readonly name?: string;
  readonly term?: Term;
  /** The least silence that says anything about it. */
  readonly patienceMs?: number;
  readonly isLeaving?: boolean;
}

export type Sign =
  /** All that the broker has retained has been heard. `isDeaf` says that its ACL hides probes. */
  | { readonly type: 'watching'; readonly leavesCheckpoints: boolean; readonly isDeaf: boolean }
  | { readonly type: 'echo'; readonly sentMs: number }
  | Holder
  | { readonly type: 'peer'; readonly peer: Peer }
  | { readonly type: 'status'; readonly isOnline: boolean }
  | { readonly type: 'claim'; readonly term: Term }
  /** The id is ours, and what is retained has been heard again since. */
  | { readonly type: 'read' }
  | { readonly type: 'disconnected' };

export type Move =
  | { readonly type: 'probe' | 'stand-by' }
  /** `wipes` discards the faults that the broker has kept for an earlier mission. */
  | { readonly type: 'seize'; readonly wipes: boolean }
  | { readonly type: 'claim'; readonly term: Term }
  | { readonly type: 'fly'; readonly term?: Term }
  | { readonly type: 'hang-up'; readonly reason: string }
  | { readonly type: 'refuse'; readonly why: 'rival' | 'nothing-to-adopt' | 'not-ours' };

export interface Moves {
  readonly moves: Move[];
  readonly lines: LogLine[];
  wakeMs: number;
}

/** The silence needed if nothing speaks of a holder. Nodes may not share what is retained, so it outlasts any interval. */
const UNHEARD_OF_MS = 600;
/** If the last holder was this controller: the time for another to answer our first probe. */
const ROLL_CALL_MS = 30;
/** Each that goes before us has so long to be heard seizing. */
const STAGGER_MS = 300;
const CLAIM_TIMEOUT_MS = 10_000;

/** What is known on one connection, and forgotten with it. */
class SessionView {
  readonly silence: Silence;
  readonly queue = new Queue();
  access: Extract<Sign, { type: 'watching' }> | undefined;
  isOnline = false;
  /** The last that has shown life, as a holder or on its way to be one. */
  other: Omit<Holder, 'type'> | undefined;
  hasWiped = false;
  claim: { readonly term: Term; readonly sentMs: number } | undefined;

  constructor({ takeoverAfterMs }: Candidacy) {
    this.silence = new Silence(peerIntervalMs(takeoverAfterMs));
  }
}

export class Leadership {
  role: ElectionRole = 'unknown';
  /** Whether any other controller has been heard. */
  hasPeers = false;
  readonly tenure: Tenure;

  readonly #self: Candidacy;
  #watch: SessionView;
  #highestClaim: Term | undefined;
  #hasHeardHolder = false;
  #hasBeenActive = false;

  constructor(self: Candidacy) {
    this.#self = self;
    this.tenure = new Tenure(self.takeoverAfterMs);
    this.#watch = new SessionView(self);
  }

  get isWatching(): boolean {
    return this.#watch.access !== undefined;
  }

  get isProbeLost(): boolean {
    return this.#watch.silence.isProbeLost;
  }

  get holderName(): string | undefined {
    return this.#watch.other?.name;
  }

  isListening(nowMs: number): boolean {
    return this.#watch.silence.isListening(nowMs);
  }

  step(signs: readonly Sign[], prospect: Prospect, nowMs: number): Moves {
    const out: Moves = { moves: [], lines: [], wakeMs: Number.POSITIVE_INFINITY };
    for (const sign of signs) this.#take(sign, prospect, nowMs, out);
    if (!this.isWatching || this.role === 'active' || this.role === 'evicted') return out;
    const { claim, silence } = this.#watch;
    if (claim && nowMs - claim.sentMs >= CLAIM_TIMEOUT_MS)
      return this.#hangUp('the claim of a term did not come back', out);
    const isWaiting = this.role !== 'seizing';
    const neededMs = isWaiting ? this.#neededMs(prospect, nowMs) : Number.POSITIVE_INFINITY;
    if (isWaiting) this.#consider(prospect, neededMs, nowMs, out);
    // Others must hear at once that we are seizing.
    if (nowMs >= silence.nextProbeMs(neededMs) || out.moves.some(({ type }) => type === 'seize'))
      this.#probe(nowMs, out);
    out.wakeMs = silence.nextProbeMs(neededMs);
    return out;
  }

  #take(sign: Sign, prospect: Prospect, nowMs: number, out: Moves): void {
    const watch = this.#watch;
    switch (sign.type) {
      case 'watching':
        [watch.access, this.role] = [sign, 'unknown'];
        break;
      case 'echo':
        if (watch.silence.isProbeLost) out.lines.push(['probe-back', 'Probes are coming back.']);
        watch.silence.echo(sign.sentMs, nowMs);
        break;
      case 'holder':
        this.#holder(sign, nowMs, out);
        break;
      case 'peer':
        this.#peer(sign.peer, nowMs);
        break;
      case 'status':
        watch.isOnline = sign.isOnline;
        break;
      case 'claim':
        this.#claimHeard(sign.term, out);
        break;
      case 'read':
        if (this.role === 'seizing') this.#claim(prospect, nowMs, out);
        break;
      case 'disconnected':
        if (this.role === 'active') this.tenure.end();
        this.role = this.role === 'active' || this.role === 'evicted' ? 'evicted' : 'unknown';
        this.#watch = new SessionView(this.#self);
    }
  }

  #holder(holder: Holder, nowMs: number, out: Moves): void {
    const watch = this.#watch;
    this.#highestClaim = highestOf(this.#highestClaim, holder.term);
    // While we seize, these are the last words of one that we are evicting.
    if (this.role === 'seizing' || this.role === 'active') return;
    if (this.#self.takeoverAfterMs === undefined && !holder.isLeaving) out.moves.push({ type: 'refuse', why: 'rival' });
    else if (this.#hasBeenActive) {
      out.lines.push(['stepped-down', `${holder.name ?? 'Another controller'} has taken over.`, { name: holder.name }]);
    }
    [this.hasPeers, this.#hasHeardHolder, this.#hasBeenActive] = [true, true, false];
    // A bare sign of life does not withdraw what a probe has asked.
    watch.other = { patienceMs: watch.other?.patienceMs, ...holder };
    watch.silence.interrupt(nowMs);
  }

  #peer(peer: Peer, nowMs: number): void {
    const watch = this.#watch;
    this.hasPeers ||= peer.takeoverAfterMs !== undefined;
    watch.queue.hear(peer, nowMs);
    if (!peer.isSeizing) return;
    watch.other = peer;
    watch.silence.interrupt(nowMs);
  }

  #claimHeard(term: Term, out: Moves): void {
    const { claim } = this.#watch;
    this.#highestClaim = highestOf(this.#highestClaim, term);
    if (claim === undefined || this.role !== 'seizing') return;
    if (isAbove(this.#highestClaim, claim.term)) this.#hangUp('another controller has claimed a higher term', out);
    else if (isSameTerm(term, claim.term)) this.#fly(term, claim.sentMs, out);
  }

  #consider(prospect: Prospect, neededMs: number, nowMs: number, out: Moves): void {
    const { silence, access, isOnline } = this.#watch;
    const { takeoverAfterMs } = this.#self;
    const { course } = prospect;
    // Where probes are hidden the broker's word must do. A will is slow to say `offline`, and never says it too soon.
    const mayGoDeaf = access?.isDeaf && !isOnline && (takeoverAfterMs === undefined || course === 'fly-on');
    if (this.#self.isAlone || mayGoDeaf || silence.hasLasted(neededMs, nowMs)) this.#seize(course, out);
    else if (this.role === 'unknown' && takeoverAfterMs !== undefined && this.#isSureToWait(prospect)) {
      this.role = 'standing-by';
      out.moves.push({ type: 'stand-by' });
    }
  }

  #isSureToWait(prospect: Prospect): boolean {
    return prospect.course === 'wait' || this.#mayHaveHolder(prospect);
  }

  /** Whether anything speaks of a holder other than ourselves. */
  #mayHaveHolder({ precedence, ownTerm }: Prospect): boolean {
    const { other, isOnline } = this.#watch;
    if (other !== undefined) return true;
    return precedence === 0 && ownTerm ? isAbove(this.#highestClaim, ownTerm) : isOnline || this.#hasHeardHolder;
  }

  /** The silence after which the id may be seized. */
  #neededMs(prospect: Prospect, nowMs: number): number {
    const { takeoverAfterMs } = this.#self;
    const { other, isOnline, queue } = this.#watch;
    const { course, precedence = Number.POSITIVE_INFINITY } = prospect;
    if (course === 'wait') return Number.POSITIVE_INFINITY;
    const { betters, ahead } = queue.placeOf(this.#self, precedence, nowMs);
    const staggerMs = STAGGER_MS * ahead;
    if (other?.isLeaving) return staggerMs;
    // One that has not been heard yet may be of the first release, which probes at its own pace.
    const askedMs = other ? (other.patienceMs ?? 0) : RIVAL_MS;
    if (takeoverAfterMs === undefined) {
      if (isOnline || other) return staggerMs + Math.max(RIVAL_MS, askedMs);
      return staggerMs + (course === 'fly-on' ? ROLL_CALL_MS : UNHEARD_OF_MS);
    }
    if (betters > 0 || this.#mayHaveHolder(prospect)) return staggerMs + Math.max(takeoverAfterMs, askedMs);
    // The last holder comes back before its standbys have finished counting.
    return staggerMs + (precedence === 0 ? Math.min(UNHEARD_OF_MS, takeoverAfterMs / 2) : UNHEARD_OF_MS);
  }

  #seize(course: StartupAction, out: Moves): void {
    const watch = this.#watch;
    if (course === 'not-ours' || course === 'nothing-to-adopt') {
      out.moves.push({ type: 'refuse', why: course });
      return;
    }
    if (this.role === 'standing-by') {
      const { name = 'The active controller', isLeaving } = watch.other ?? {};
      out.lines.push(['taking-over', `${name} ${isLeaving ? 'has stopped' : 'is silent'}. Taking over.`]);
    }
    [this.role, watch.hasWiped] = ['seizing', course === 'start'];
    out.moves.push({ type: 'seize', wipes: watch.hasWiped });
  }

  #claim({ course, precedence, ownTerm, retainedTerm }: Prospect, nowMs: number, out: Moves): void {
    const watch = this.#watch;
    if (precedence === undefined || (course === 'start' && !watch.hasWiped)) {
      this.#hangUp("the broker's mission changed while it was being taken", out);
    } else if (watch.access?.leavesCheckpoints) {
      const count = (highestOf(this.#highestClaim, ownTerm, retainedTerm)?.count ?? 0) + 1;
      watch.claim = { term: { count, run: this.#self.run }, sentMs: nowMs };
      out.moves.push({ type: 'claim', term: watch.claim.term });
    } else this.#fly(undefined, nowMs, out);
  }

  #fly(term: Term | undefined, sinceMs: number, out: Moves): void {
    [this.role, this.#hasBeenActive, this.#hasHeardHolder] = ['active', true, false];
    this.tenure.begin(sinceMs);
    out.moves.push({ type: 'fly', term });
  }

  #hangUp(reason: string, out: Moves): Moves {
    this.role = 'evicted';
    out.moves.push({ type: 'hang-up', reason });
    return out;
  }

  #probe(nowMs: number, out: Moves): void {
    const { silence } = this.#watch;
    const wasLost = silence.isProbeLost;
    silence.probed(nowMs);
    out.moves.push({ type: 'probe' });
    if (silence.isProbeLost === wasLost) return;
    out.lines.push(alarmLine('probe-lost', true, 'Until they do, it cannot tell whether another one is flying.'));
  }
}
