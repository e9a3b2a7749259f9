/**
 * Leader election. The broker gives out one lock, the controller's client id, and the queue of faults goes with it. But it
 * gives it to whoever asks last, so a controller asks only when it has proved that the leader is silent.
 *
 *     unknown → standing-by → seizing → active → evicted → unknown
 *
 * Seizing is: connect under the shared id, then read what the last leader left, then claim a higher term and hear the
 * claim come back. Every way of starting takes this path. Without `--standby`, a live leader is a reason to exit.
 */

import { limitOnLink } from '../detector/index.js';
import { alarmLine, type LogLine } from '../log/index.js';
import { highestOf, isAbove, isSameTerm, type Term } from '../state/index.js';
import { ElectionTimer } from './election-timer.js';
import { type Peer, peerIntervalMs, RIVAL_MS } from './known-standbys.js';
import { LeaderLease } from './leader-lease.js';
import { StandbyRanking } from './standby-ranking.js';
import type { StartupAction } from './startup-action.js';
import { knownTermOf, type TakeoverPlan } from './takeover-plan.js';

export type ElectionRole = 'unknown' | 'standing-by' | 'seizing' | 'active' | 'evicted';

export interface Candidacy {
  readonly run: string;
  readonly name: string;
  /** Given with `--standby`. */
  readonly takeoverAfterMs?: number;
  /** The broker is our own, and has only just begun. */
  readonly isAlone?: boolean;
}

export interface Leader {
  readonly type: 'leader';
  readonly name?: string;
  readonly term?: Term;
  /** The least silence that says anything about this leader. */
  readonly patienceMs?: number;
  readonly isLeaving?: boolean;
}

export type ElectionInput =
  /** The broker has been asked for all that it retains. `isDeaf` says that its ACL hides probes. */
  | {
      readonly type: 'observing';
      readonly leavesCheckpoints: boolean;
      readonly isDeaf: boolean;
      readonly roundTripMs?: number;
    }
  | { readonly type: 'echo'; readonly sentMs: number }
  | Leader
  | { readonly type: 'peer'; readonly peer: Peer }
  | { readonly type: 'status'; readonly isOnline: boolean }
  | { readonly type: 'claim'; readonly term: Term }
  /** The id is ours, and what is retained has been heard again since. */
  | { readonly type: 'read' }
  | { readonly type: 'disconnected' };

export type ElectionAction =
  | { readonly type: 'probe' | 'stand-by' }
  /** `wipes` discards the faults that the broker has kept for an earlier mission. */
  | { readonly type: 'seize'; readonly wipes: boolean }
  | { readonly type: 'claim'; readonly term: Term }
  | { readonly type: 'lead'; readonly term?: Term }
  | { readonly type: 'hang-up'; readonly reason: string }
  | { readonly type: 'refuse'; readonly why: 'rival' | 'nothing-to-adopt' | 'not-ours' };

export interface ElectionEffects {
  readonly actions: ElectionAction[];
  readonly lines: LogLine[];
  wakeMs: number;
}

/** The silence needed if nothing speaks of a leader. Nodes may not share what is retained, so it outlasts any interval. */
const UNHEARD_OF_MS = 600;
/** If the last leader was this controller: the time for another to answer our first probe. */
const ROLL_CALL_MS = 30;
/** Each standby that goes before us has so long to be heard seizing. */
const STAGGER_MS = 300;
const CLAIM_TIMEOUT_MS = 10_000;
const MISSION_CHANGED = "the broker's mission changed while it was being taken";

interface Claim {
  readonly term: Term;
  readonly sentMs: number;
  isBack?: boolean;
}

/** What is known on one connection, and forgotten with it. */
class SessionView {
  readonly timer: ElectionTimer;
  readonly ranking = new StandbyRanking();
  access: Extract<ElectionInput, { type: 'observing' }> | undefined;
  isOnline = false;
  /** The last controller that has shown life, as a leader or on its way to be one. */
  other: Omit<Leader, 'type'> | undefined;
  hasWiped = false;
  claim: Claim | undefined;

  constructor({ takeoverAfterMs }: Candidacy) {
    this.timer = new ElectionTimer(peerIntervalMs(takeoverAfterMs));
  }

  limit(usualMs: number): number {
    return limitOnLink(usualMs, this.access?.roundTripMs);
  }
}

export class Election {
  role: ElectionRole = 'unknown';
  /** Whether any other controller has been heard. */
  hasPeers = false;
  readonly lease: LeaderLease;

  readonly #self: Candidacy;
  #session: SessionView;
  #highestClaim: Term | undefined;
  #hasHeardLeader = false;
  #hasBeenActive = false;

  constructor(self: Candidacy) {
    this.#self = self;
    this.lease = new LeaderLease(self.takeoverAfterMs);
    this.#session = new SessionView(self);
  }

  get isObserving(): boolean {
    return this.#session.access !== undefined;
  }

  get isProbeLost(): boolean {
    return this.#session.timer.isProbeLost;
  }

  get leaderName(): string | undefined {
    return this.#session.other?.name;
  }

  isListening(nowMs: number): boolean {
    return this.#session.timer.isListening(nowMs);
  }

  step(inputs: readonly ElectionInput[], plan: TakeoverPlan, nowMs: number): ElectionEffects {
    const out: ElectionEffects = { actions: [], lines: [], wakeMs: Number.POSITIVE_INFINITY };
    for (const input of inputs) this.#take(input, plan, nowMs, out);
    const { claim, timer } = this.#session;
    // Only after all the inputs, since a higher term may be among them.
    if (claim && this.role === 'seizing') this.#reviewClaim(claim, plan, nowMs, out);
    if (!this.isObserving || this.role === 'active' || this.role === 'evicted') return out;
    const isWaiting = this.role !== 'seizing';
    const neededMs = isWaiting ? this.#neededMs(plan, nowMs) : Number.POSITIVE_INFINITY;
    if (isWaiting && !plan.mayLackRetained) this.#consider(plan, neededMs, nowMs, out);
    // Others must hear at once that we are seizing.
    if (nowMs >= timer.nextProbeMs(neededMs) || out.actions.some(({ type }) => type === 'seize'))
      this.#probe(nowMs, out);
    out.wakeMs = timer.nextProbeMs(neededMs);
    return out;
  }

  #take(input: ElectionInput, plan: TakeoverPlan, nowMs: number, out: ElectionEffects): void {
    const session = this.#session;
    switch (input.type) {
      case 'observing':
        [session.access, this.role] = [input, 'unknown'];
        session.timer.roundTripMs = input.roundTripMs;
        break;
      case 'echo':
        if (session.timer.isProbeLost) out.lines.push(['probe-back', 'Probes are coming back.']);
        session.timer.echo(input.sentMs, nowMs);
        break;
      case 'leader':
        this.#leader(input, nowMs, out);
        break;
      case 'peer':
        this.#peer(input.peer, nowMs);
        break;
      case 'status':
        session.isOnline = input.isOnline;
        break;
      case 'claim':
        this.#highestClaim = highestOf(this.#highestClaim, input.term);
        if (session.claim && isSameTerm(input.term, session.claim.term)) session.claim.isBack = true;
        break;
      case 'read':
        if (this.role === 'seizing') this.#claim(plan, nowMs, out);
        break;
      case 'disconnected':
        if (this.role === 'active') this.lease.end();
        this.role = this.role === 'active' || this.role === 'evicted' ? 'evicted' : 'unknown';
        this.#session = new SessionView(this.#self);
    }
  }

  #leader(leader: Leader, nowMs: number, out: ElectionEffects): void {
    const session = this.#session;
    this.#highestClaim = highestOf(this.#highestClaim, leader.term);
    // While we seize, these are the last words of a leader that we are evicting.
    if (this.role === 'seizing' || this.role === 'active') return;
    if (this.#self.takeoverAfterMs === undefined && !leader.isLeaving)
      out.actions.push({ type: 'refuse', why: 'rival' });
    else if (this.#hasBeenActive) {
      out.lines.push(['stepped-down', `${leader.name ?? 'Another controller'} has taken over.`, { name: leader.name }]);
    }
    [this.hasPeers, this.#hasHeardLeader, this.#hasBeenActive] = [true, true, false];
    // A bare sign of life does not withdraw what a probe has asked.
    session.other = { patienceMs: session.other?.patienceMs, ...leader };
    session.timer.interrupt(nowMs);
  }

  #peer(peer: Peer, nowMs: number): void {
    const session = this.#session;
    this.hasPeers ||= peer.takeoverAfterMs !== undefined;
    // The broker may have lost the claim of this term.
    this.#highestClaim = highestOf(this.#highestClaim, peer.term);
    session.ranking.hear(peer, nowMs);
    if (!peer.isSeizing) return;
    session.other = peer;
    session.timer.interrupt(nowMs);
  }

  #reviewClaim({ term, sentMs, isBack }: Claim, plan: TakeoverPlan, nowMs: number, out: ElectionEffects): void {
    if (isAbove(this.#highestClaim, term) || (plan.retained?.term?.count ?? 0) >= term.count)
      this.#hangUp('another controller has claimed a higher term', out);
    else if (!this.#mayLead(plan)) this.#hangUp(MISSION_CHANGED, out);
    else if (isBack) this.#lead(term, sentMs, out);
    else if (nowMs - sentMs >= this.#session.limit(CLAIM_TIMEOUT_MS))
      this.#hangUp('the claim of a term did not come back', out);
  }

  #mayLead({ action, precedence }: TakeoverPlan): boolean {
    return precedence !== undefined && (action !== 'start' || this.#session.hasWiped);
  }

  #consider(plan: TakeoverPlan, neededMs: number, nowMs: number, out: ElectionEffects): void {
    const { timer, access, isOnline } = this.#session;
    const { takeoverAfterMs } = this.#self;
    const { action } = plan;
    // Where probes are hidden the broker's word must do. A will is slow to say `offline`, and never says it too soon.
    const mayGoDeaf = access?.isDeaf && !isOnline && (takeoverAfterMs === undefined || action === 'resume');
    if (this.#self.isAlone || mayGoDeaf || timer.hasLasted(neededMs, nowMs)) this.#seize(action, out);
    else if (this.role === 'unknown' && takeoverAfterMs !== undefined && this.#isSureToWait(plan)) {
      this.role = 'standing-by';
      out.actions.push({ type: 'stand-by' });
    }
  }

  #isSureToWait(plan: TakeoverPlan): boolean {
    return plan.action === 'wait' || this.#mayHaveLeader(plan);
  }

  /** Whether anything speaks of a leader other than ourselves. */
  #mayHaveLeader({ precedence, ownTerm }: TakeoverPlan): boolean {
    const { other, isOnline } = this.#session;
    if (other !== undefined) return true;
    return precedence === 0 && ownTerm ? isAbove(this.#highestClaim, ownTerm) : isOnline || this.#hasHeardLeader;
  }

  /** The silence after which the id may be seized. */
  #neededMs(plan: TakeoverPlan, nowMs: number): number {
    const { takeoverAfterMs } = this.#self;
    const { other, isOnline, ranking } = this.#session;
    const { action, precedence = Number.POSITIVE_INFINITY } = plan;
    if (action === 'wait') return Number.POSITIVE_INFINITY;
    const { betters, ahead } = ranking.placeOf(this.#self, precedence, knownTermOf(plan), nowMs);
    const staggerMs = this.#session.limit(STAGGER_MS) * ahead;
    if (other?.isLeaving) return staggerMs;
    // A leader that has not been heard yet may be of version 0.1, which probes at its own pace.
    const askedMs = other ? (other.patienceMs ?? 0) : RIVAL_MS;
    if (takeoverAfterMs === undefined) {
      if (isOnline || other) return staggerMs + Math.max(RIVAL_MS, askedMs);
      return staggerMs + (action === 'resume' ? ROLL_CALL_MS : UNHEARD_OF_MS);
    }
    if (betters > 0 || this.#mayHaveLeader(plan)) return staggerMs + Math.max(takeoverAfterMs, askedMs);
    // The last leader comes back before its standbys have finished counting.
    return staggerMs + (precedence === 0 ? Math.min(UNHEARD_OF_MS, takeoverAfterMs / 2) : UNHEARD_OF_MS);
  }

  #seize(action: StartupAction, out: ElectionEffects): void {
    const session = this.#session;
    if (action === 'not-ours' || action === 'nothing-to-adopt') {
      out.actions.push({ type: 'refuse', why: action });
      return;
    }
    if (this.role === 'standing-by') {
      const { name = 'The active controller', isLeaving } = session.other ?? {};
      out.lines.push(['taking-over', `${name} ${isLeaving ? 'has stopped' : 'is silent'}. Taking over.`]);
    }
    [this.role, session.hasWiped] = ['seizing', action === 'start'];
    out.actions.push({ type: 'seize', wipes: session.hasWiped });
  }

  #claim(plan: TakeoverPlan, nowMs: number, out: ElectionEffects): void {
    const session = this.#session;
    if (!this.#mayLead(plan)) this.#hangUp(MISSION_CHANGED, out);
    else if (session.access?.leavesCheckpoints) {
      const count = (highestOf(this.#highestClaim, knownTermOf(plan))?.count ?? 0) + 1;
      session.claim = { term: { count, run: this.#self.run }, sentMs: nowMs };
      out.actions.push({ type: 'claim', term: session.claim.term });
    } else this.#lead(undefined, nowMs, out);
  }

  #lead(term: Term | undefined, sinceMs: number, out: ElectionEffects): void {
    [this.role, this.#hasBeenActive, this.#hasHeardLeader] = ['active', true, false];
    this.lease.begin(sinceMs);
    out.actions.push({ type: 'lead', term });
  }

  #hangUp(reason: string, out: ElectionEffects): void {
    this.role = 'evicted';
    out.actions.push({ type: 'hang-up', reason });
  }

  #probe(nowMs: number, out: ElectionEffects): void {
    const { timer } = this.#session;
    const wasLost = timer.isProbeLost;
    timer.probed(nowMs);
    out.actions.push({ type: 'probe' });
    if (timer.isProbeLost === wasLost) return;
    out.lines.push(alarmLine('probe-lost', true, 'Until they do, it cannot tell whether another one is active.'));
  }
}
