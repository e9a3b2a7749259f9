/**
 * One controller among several. It steps the election, and has a `Controller` while it leads. Like that, it has no
 * timer, socket or file of its own, so the simulation runs it. What it needs of connections comes back as orders.
 */
import { InputError } from '../../tables/io/input-error.js';
import type { NodeReport } from '../detector/index.js';
import {
  Election,
  type ElectionAction,
  type ElectionInput,
  knownTermOf,
  outagesAtAdoption,
  type RecalledOutage,
  type RemainingTime,
  type RetainedCheckpoint,
  type StartupMode,
  startupActionOf,
  type TakeoverPlan,
  takeoverOf,
  takeoverPlanOf,
} from '../election/index.js';
import type { Alarm } from '../log/index.js';
import { endsMission, isOver } from '../mission/index.js';
import type { Access } from '../mqtt/observer-connection.js';
import { nowOn } from '../process/host.js';
import type { Message } from '../protocol/incoming.js';
import { Observer } from '../protocol/observer.js';
import { claimText } from '../protocol/peer-messages.js';
import { isAbove, isSameBoot, type MissionState, readingOf, type Term } from '../state/index.js';
import type { Input, StandbyStatus } from '../step/index.js';
import { Controller, type ControllerOptions, type Turned } from './controller.js';
import type { Launcher, LaunchOptions } from './launch.js';
import { LeaderConnection } from './leader-connection.js';
import { ObserverLink } from './observer-link.js';
import { ProcessAlarms } from './process-alarms.js';
import { refusalOf } from './refusals.js';
import type { Link } from './sender.js';
import { STANDBY_ALARMS, Standby } from './standby.js';

export interface CandidateOptions
  extends ControllerOptions,
    Pick<LaunchOptions, 'state' | 'speed' | 'adopt' | 'newMission'> {
  /** The broker is the embedded one. */
  readonly isAlone?: boolean;
}

/** `stand-by` and `lead` say that the connection is in use, and after `lead` the observer's is not needed. */
export type Order =
  Extract<ElectionAction, { type: 'seize' | 'hang-up' }> | { readonly type: 'stand-by' | 'lead' | 'session-lost' };

export interface CandidateEffects {
  readonly orders: Order[];
  readonly turns: Turned[];
  wakeMs: number;
}

const TABLE_AT_START: Input = { type: 'reload', isRoutine: true };

export class Candidate {
  readonly #options: CandidateOptions;
  readonly #launcher: Launcher;
  readonly #election: Election;
  readonly #alarms = new ProcessAlarms();
  /** Given with `--standby`. */
  readonly #standby: Standby | undefined;
  #observer: Observer;
  #mode: StartupMode;
  /** The state folder's mission, until it is resumed. */
  #dormant: MissionState | undefined;
  #controller: Controller | undefined;
  #observerLink: ObserverLink | undefined;
  #leaderConnection: LeaderConnection | undefined;
  #electionInputs: ElectionInput[] = [];
  #effects: CandidateEffects = { orders: [], turns: [], wakeMs: 0 };
  #hasLooked = false;
  #expectsSession = false;
  #lastSyncMs = 0;

  /** Recovers the state folder's mission. */
  constructor(launcher: Launcher, options: CandidateOptions) {
    this.#options = options;
    this.#launcher = launcher;
    this.#election = new Election(options);
    this.#observer = this.#newObserver();
    this.#dormant = launcher.resume();
    const standby = options.adopt || launcher.hasJournal ? 'successor' : 'standby';
    this.#mode = options.newMission ? 'new-mission' : this.#standsBy ? standby : options.adopt ? 'adopt' : 'none';
    if (this.#standsBy) this.#standby = new Standby(launcher, options, (...alarm) => this.report(...alarm));
  }

  get mission(): MissionState | undefined {
    return this.#controller?.mission ?? this.#dormant;
  }

  /** Of the mission that it runs, or would run. */
  get moduleIds(): readonly string[] {
    return (this.mission ?? this.#launcher.table).table.moduleIds;
  }

  /** Without `--standby` it carries on while the broker is away. With it, another may be active by then. */
  get active(): Controller | undefined {
    return !this.#standsBy || this.#election.role === 'active' ? this.#controller : undefined;
  }

  /** The mission is over, and the broker has been told. */
  get isDone(): boolean {
    const { active } = this;
    if (active) return isOver(active.mission) && active.hasSaidAll;
    const { retained } = this.#observer;
    return this.#election.role === 'standing-by' && retained !== undefined && endsMission(retained);
  }

  /** For the HTTP face of a standby that is not active. */
  get standbyStatus(): StandbyStatus | undefined {
    return this.active
      ? undefined
      : this.#standby?.statusOf(this.#election, this.#observer.retained, this.#alarms.reasons);
  }

  /** With no reason, the alarm ends. */
  report(alarm: Alarm, reason?: string): void {
    this.#alarms.set(alarm, reason, this.active, this.#options.log);
  }

  /** For a standby: the outcome of a trial of its state folder. */
  triedFolder(problem: string | undefined): void {
    if (this.#standby) this.#standby.diskProblem = problem;
  }

  hearNodes(report: NodeReport): void {
    this.#alarms.nodes = report;
    this.active?.take(report);
  }

  /** The table file is read again. */
  reload(): void {
    if (this.active) this.active.take({ type: 'reload' });
    else this.#launcher.reload();
  }

  /** A message on the observer's connection. Returns whether it calls for a turn. */
  observe(message: Message): boolean {
    if (this.#election.role === 'active') return false;
    const { mayLackRetained } = this.#observer;
    const input = this.#observer.hear(message, this.#options.host.monotonicMs());
    if (input) this.#electionInputs.push(input);
    return input !== undefined || mayLackRetained !== this.#observer.mayLackRetained;
  }

  /** Throws an InputError for an ACL that a standby cannot start under. */
  observing(link: Link, url: string, { denied, isDeaf, roundTripMs }: Access): void {
    const topic = isDeaf ? this.#options.topics.probe : denied;
    const problem = this.#standsBy && topic ? `The broker's ACL must let it read and write ${topic}.` : undefined;
    if (problem && !this.#hasLooked && !this.mission)
      throw new InputError(`this controller cannot stand by. ${problem}`);
    this.report('checkpoint-refused', problem);
    [this.#observerLink, this.#hasLooked] = [new ObserverLink(link, url, this.#options), true];
    // The embedded broker has only just begun, and retains nothing.
    this.#observer.readBack.limitTo({
      hearsCheckpoints: denied === undefined,
      hearsProbes: !isDeaf && !this.#options.isAlone,
    });
    this.#observer.readBack.roundTripMs = roundTripMs;
    if (this.#standby) this.#standby.roundTripMs = roundTripMs;
    this.#electionInputs.push({ type: 'observing', leavesCheckpoints: denied === undefined, isDeaf, roundTripMs });
  }

  /** The shared id is being seized on `link`. What it brings is held until this controller is active. */
  seizing(link: Link): void {
    const { host, topics } = this.#options;
    this.#leaderConnection = new LeaderConnection(link, topics, () => this.#election.lease.holds(host.monotonicMs()));
  }

  sessionOpened(sessionPresent: boolean): void {
    if (this.#expectsSession && !sessionPresent) this.#effects.orders.push({ type: 'session-lost' });
  }

  /** What is retained has been heard again since the id was seized. */
  read(): void {
    this.#electionInputs.push({ type: 'read' });
  }

  /** A message on the leader's connection. Returns whether `turn` must come before any more. */
  receive(message: Message): boolean {
    const controller = this.#election.role === 'active' ? this.#controller : undefined;
    if (controller) controller.receive(message);
    else this.#leaderConnection?.hold(message);
    return controller?.isFull === true;
  }

  /** Tells the others that this one is stopping. A turn must follow. */
  leave(): void {
    if (this.#election.role !== 'active') this.#probe('leaving');
    else this.#controller?.take({ type: 'hand-over' });
    // Once the connection is closed, a standby writes no more.
    if (this.#standsBy) this.active?.take({ type: 'stop' });
  }

  /** Both connections are gone. A turn must come before the next. `wasLost` says that we did not end the leader's. */
  disconnected(wasLost: boolean): void {
    const { role, lease } = this.#election;
    // Without the lease, nothing was sent that the broker could have taken amiss, and a successor may have evicted us.
    if (role === 'active') this.#controller?.disconnected(wasLost && lease.holds(this.#options.host.monotonicMs()));
    this.#leaderConnection = this.#observerLink = undefined;
    this.#observer.disconnected();
    this.#electionInputs = [];
    this.#election.step([{ type: 'disconnected' }], { action: 'wait' }, this.#options.host.monotonicMs());
  }

  /** Notes the time in the journal, as the last thing that a process does. */
  stop(): void {
    this.active?.take({ type: 'stop' });
    this.active?.turn();
  }

  /** Throws if the journal fails, or the mission is not this controller's to run. */
  turn(): CandidateEffects {
    const effects = this.#effects;
    effects.wakeMs = Number.POSITIVE_INFINITY;
    if (!this.#standsBy && this.#dormant) this.#resume();
    if (this.#election.role !== 'active' && this.#observerLink) this.#contend();
    if (this.#election.role === 'active' && !this.#election.lease.renew(this.#options.host.monotonicMs())) {
      effects.orders.push({
        type: 'hang-up',
        reason: 'this controller was held up for so long that another may have taken over',
      });
    } else if (this.active) effects.wakeMs = Math.min(effects.wakeMs, this.#turnController());
    this.#effects = { orders: [], turns: [], wakeMs: 0 };
    return effects;
  }

  get #standsBy(): boolean {
    return this.#options.takeoverAfterMs !== undefined;
  }

  #newObserver(): Observer {
    const { topics, run } = this.#options;
    return new Observer(topics, run, () => this.moduleIds);
  }

  /** The table that another controller is running. A checkpoint names a new table before any probe does. */
  get #activeTable(): string | undefined {
    if (this.mission) return undefined;
    const { retained, table } = this.#observer;
    return retained?.table ?? table;
  }

  /** Returns when the controller's next turn is due. */
  #turnController(...inputs: Input[]): number {
    const controller = this.#controller as Controller;
    const { lease } = this.#election;
    for (const input of inputs) controller.take(input);
    controller.askFor(lease.askedPatienceMs);
    const turned = controller.turn();
    this.#effects.turns.push(turned);
    this.#lastSyncMs = turned.syncMs ?? this.#lastSyncMs;
    if (controller.isListening) lease.thrive(this.#lastSyncMs);
    if (turned.effects.outrankedBy) this.#stepDown(turned.effects.outrankedBy);
    return turned.wakeMs;
  }

  #stepDown(term: Term): void {
    if (this.#leaderConnection) this.#leaderConnection.isOutranked = true;
    this.#election.step([{ type: 'claim', term }], { action: 'wait' }, this.#options.host.monotonicMs());
    this.#effects.orders.push({ type: 'hang-up', reason: 'another controller holds a higher term' });
  }

  #contend(): void {
    const { host, log, topics, state, repeats } = this.#options;
    const electionInputs = this.#electionInputs.splice(0);
    this.#observerLink?.carryOn(this.#observer.readBack);
    if (this.#standsBy) this.#giveWay(this.#election.role !== 'seizing' && electionInputs.some(this.#isInCharge));
    if (this.#standsBy && this.#activeTable !== undefined) this.#launcher.catchUp(this.#activeTable);
    const now = { ...nowOn(host), boot: host.boot };
    const planned = takeoverPlanOf(this.mission, this.#mode, this.#observer, this.#launcher, now, repeats);
    const plan = this.#standby?.review(planned, this.#activeTable, now.monotonicMs) ?? planned;
    const { actions, lines, wakeMs } = this.#election.step(electionInputs, plan, host.monotonicMs());
    this.#effects.wakeMs = wakeMs;
    for (const line of lines) log(...line);
    for (const next of actions) {
      if (next.type === 'refuse')
        throw refusalOf(next, plan, { url: this.#observerLink?.url as string, prefix: topics.prefix, state });
      if (next.type === 'probe') this.#probe(plan);
      else if (next.type === 'claim')
        this.#leaderConnection?.link.publish(topics.claim, claimText(next.term), { qos: 1, retain: true });
      else if (next.type === 'lead') this.#lead(plan, next.term);
      else this.#effects.orders.push(next as Order);
      if (next.type === 'stand-by') this.#standby?.announce(this.#election.leaderName, plan.retained);
      if (next.type === 'seize') this.#expectsSession = !next.wipes;
    }
  }

  /** A leader of a lower term than our journal's may be about to give way itself. */
  readonly #isInCharge = (input: ElectionInput): boolean =>
    input.type === 'leader' && (!isAbove(this.mission?.term, input.term) || this.#observer.isLeaderUnrivalled);

  /** Puts the journal aside if another controller is active, or has carried the mission on. */
  #giveWay(isHeld: boolean): void {
    const { host, log } = this.#options;
    const { mission } = this;
    if (isHeld && this.#mode === 'new-mission') {
      log('standing-by', 'Another controller is active, so --new-mission has no effect.');
    }
    if (isHeld) this.#mode = 'successor';
    else if (!mission || startupActionOf(mission, this.#observer.retained, this.#mode) === 'resume') return;
    // The successor may die before it is heard, and our own clock may then still be right.
    if (mission && this.#observer.samples.length === 0 && isSameBoot(mission.clock, host.boot, host.monotonicMs())) {
      const { term, clock } = mission;
      this.#observer.sample(readingOf(mission, clock.monotonicMs), term, clock.monotonicMs);
    }
    this.#standby?.giveUp(mission);
    this.#controller = this.#dormant = undefined;
  }

  #probe(plan: TakeoverPlan | 'leaving'): void {
    const { role, lease } = this.#election;
    const isLeaving = plan === 'leaving';
    this.#observerLink?.probe({
      table: this.mission?.tableId ?? this.#launcher.table.id,
      patienceMs: lease.askedPatienceMs,
      isSeizing: role === 'seizing',
      outages: this.#standby?.outages,
      wantsCheckpoint: this.#observer.isBrokerBehind,
      ...(isLeaving
        ? { isLeaving }
        : {
            precedence: this.#standby ? this.#standby.shownPrecedence(plan) : plan.precedence,
            term: knownTermOf(plan),
          }),
    });
  }

  #resume(): void {
    const mission = this.#dormant as MissionState;
    this.#begin(mission, true, { type: 'resume', speed: this.#options.speed, boot: this.#options.host.boot });
    this.#turnController(TABLE_AT_START);
  }

  #begin(mission: MissionState, isResumed: boolean, first: Input): void {
    this.#controller = new Controller(mission, this.#launcher, isResumed, this.#options);
    this.#dormant = undefined;
    this.#turnController(first, ...this.#alarms.inputs);
  }

  /** What this host knew to be out, and the mission that it is about to lead may not. */
  #outagesFor(plan: TakeoverPlan): RecalledOutage[] {
    if (this.#standby) return this.#standby.lead(plan, this.#observer.outranked);
    if (plan.action !== 'adopt' || this.mission === undefined) return [];
    const { outages, lines } = outagesAtAdoption(this.mission, plan.retained as RetainedCheckpoint);
    for (const line of lines) this.#options.log(...line);
    return outages;
  }

  #lead(plan: TakeoverPlan, term: Term | undefined): void {
    const { action, retained, time } = plan;
    const { speed, name } = this.#options;
    const outages = this.#outagesFor(plan);
    const { isBrokerBlank } = this.#observer;
    const surroundings = {
      hasPeers: this.#election.hasPeers,
      isBrokerBlank: isBrokerBlank && term !== undefined && action !== 'start',
      storedTerm: action === 'resume' && !isBrokerBlank ? retained?.term : undefined,
      retainsNothing: isBrokerBlank,
      retainedFailed: retained?.failed,
    };
    const launcher = this.#launcher;
    for (const alarm of STANDBY_ALARMS) this.#alarms.reasons.delete(alarm);
    if (action === 'adopt') {
      const { table } = launcher.table;
      const takeover = takeoverOf(retained as RetainedCheckpoint, this.#observer, time as RemainingTime, speed, table);
      this.#begin(launcher.adopt(takeover, term), true, { type: 'open' });
    } else if (action === 'start') this.#begin(launcher.startAfresh(retained, term), false, { type: 'open' });
    else if (action === 'follow') {
      this.#begin(launcher.follow(retained as RetainedCheckpoint, this.#observer, term), true, { type: 'open' });
    } else if (this.#dormant) this.#resume();
    else if (this.#standsBy) this.#turnController(...this.#alarms.inputs, TABLE_AT_START);
    [this.#observer, this.#mode] = [this.#newObserver(), this.#standsBy ? 'successor' : 'none'];
    this.#effects.orders.push({ type: 'lead' });
    // The queue was wiped for a new mission, and then another controller turned out to have begun one.
    if (!this.#expectsSession && action !== 'start') this.#effects.orders.push({ type: 'session-lost' });

    const [controller, leaderConnection] = [this.#controller as Controller, this.#leaderConnection as LeaderConnection];
    controller.connected(leaderConnection, term, surroundings);
    this.#turnController({ type: 'recollection', name, outages });
    for (const message of leaderConnection.takeHeld()) if (this.receive(message)) this.#turnController();
  }
}
