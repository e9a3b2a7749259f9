/**
 * One controller among several. It steps the leadership, and has a `Controller` while it may fly. Like that, it has no
 * timer, socket or file of its own, so the simulation runs it. What it needs of connections comes back as orders.
 */
import { InputError } from '../../tables/io/input-error.js';
import { Leadership, type Move, type Sign } from '../election/election.js';
import { courseOf, type Mandate } from '../election/startup-action.js';
import { remainsOf, successionOf, type Time } from '../election/takeover.js';
import { type Outlook, outlookOf, refusalOf, unfitnessOf } from '../election/takeover-plan.js';
import type { Alarm } from '../log/events.js';
import { isOver } from '../mission/mission.js';
import type { Access } from '../mqtt/observer-connection.js';
import type { Message } from '../protocol/incoming.js';
import { type Legacy, Overheard } from '../protocol/observer.js';
import { claimText, peerProbeText } from '../protocol/peer-messages.js';
import { readingOf } from '../state/checkpoint.js';
import { isSameBoot } from '../state/clock.js';
import { endsMission } from '../state/entry.js';
import type { Term } from '../state/term.js';
import type { Flight } from '../step/controller-state.js';
import type { Input, NodeReport } from '../step/inputs.js';
import { naming } from '../step/log-lines.js';
import { alarmsOf, type Onlooking } from '../step/status.js';
import { Controller, type ControllerOptions, type Turned } from './controller.js';
import type { Launcher, LaunchOptions } from './launch.js';
import { LeaderConnection } from './leader-connection.js';
import { Conditions } from './process-alarms.js';
import type { Link } from './sender.js';

export interface CandidateOptions
  extends ControllerOptions,
    Pick<LaunchOptions, 'state' | 'speed' | 'adopt' | 'newMission'> {
  /** The broker is the embedded one. */
  readonly isAlone?: boolean;
}

/** `stand-by` and `fly` say that the connection is in use, and after `fly` the lookout's is not needed. */
export type Order =
  Extract<Move, { type: 'seize' | 'hang-up' }> | { readonly type: 'stand-by' | 'fly' | 'session-lost' };

export interface CandidateEffects {
  readonly orders: Order[];
  readonly turns: Turned[];
  wakeMs: number;
}

const TABLE_AT_START: Input = { type: 'reload', isRoutine: true };

export class Candidate {
  readonly #options: CandidateOptions;
  readonly #launcher: Launcher;
  readonly #leadership: Leadership;
  readonly #conditions = new Conditions();
  #overheard: Overheard;
  #mandate: Mandate;
  /** The state folder's flight, until it is resumed. */
  #dormant: Flight | undefined;
  #controller: Controller | undefined;
  #lookout: { readonly link: Link; readonly url: string } | undefined;
  #seat: LeaderConnection | undefined;
  #signs: Sign[] = [];
  #outcome: CandidateEffects = { orders: [], turns: [], wakeMs: 0 };
  #hasLooked = false;
  #expectsSession = false;
  #lastSyncMs = 0;

  /** Recovers the state folder's flight. */
  constructor(launcher: Launcher, options: CandidateOptions) {
    this.#options = options;
    this.#launcher = launcher;
    this.#leadership = new Leadership(options);
    this.#overheard = new Overheard(options.topics, options.run);
    this.#dormant = launcher.resume();
    const standby = options.adopt || launcher.hasJournal ? 'successor' : 'standby';
    this.#mandate = options.newMission ? 'new-mission' : this.#standsBy ? standby : options.adopt ? 'adopt' : 'none';
    if (this.#standsBy) launcher.prepare();
  }

  get flight(): Flight | undefined {
    return this.#controller?.flight ?? this.#dormant;
  }

  /** Without `--standby` it flies on while the broker is away. With it, another may be flying by then. */
  get flying(): Controller | undefined {
    return !this.#standsBy || this.#leadership.role === 'active' ? this.#controller : undefined;
  }

  /** The mission is over, and the broker has been told. */
  get isDone(): boolean {
    const { flying } = this;
    if (flying) return isOver(flying.flight) && flying.hasSaidAll;
    const { legacy } = this.#overheard;
    return this.#leadership.role === 'standing-by' && legacy !== undefined && endsMission(legacy);
  }

  /** For the HTTP face of a standby that is not flying. */
  get onlooking(): Onlooking | undefined {
    if (!this.#standsBy || this.flying) return undefined;
    const { isWatching, isProbeLost, holderName } = this.#leadership;
    const { mission, epoch, state, cause } = this.#overheard.legacy ?? {};
    const raised = {
      'broker-unreachable': !isWatching,
      'probe-lost': isProbeLost,
      'mission-crashed': state === 'crashed',
      'mission-over': cause === 'end' && !this.#options.repeats,
    };
    const listening = this.#leadership.isListening(this.#options.host.monotonicMs());
    const alarms = alarmsOf(raised, this.#conditions.reasons);
    return { controller: this.#options.name, active: holderName, mission, epoch, listening, alarms };
  }

  /** With no reason, the alarm ends. */
  report(alarm: Alarm, reason?: string): void {
    this.#conditions.set(alarm, reason, this.flying, this.#options.log);
  }

  hearNodes(report: NodeReport): void {
    this.#conditions.nodes = report;
    this.flying?.take(report);
  }

  /** The table file is read again. */
  reload(): void {
    if (this.flying) this.flying.take({ type: 'reload' });
    else this.#launcher.reload();
  }

  /** A message on the lookout's connection. Returns whether it calls for a turn. */
  overhear(message: Message): boolean {
    if (this.#leadership.role === 'active') return false;
    const sign = this.#overheard.hear(message, this.#options.host.monotonicMs());
    if (sign) this.#signs.push(sign);
    return sign !== undefined;
  }

  /** Throws an InputError for an ACL that a standby cannot start under. */
  watching(link: Link, url: string, { denied, isDeaf }: Access): void {
    const topic = isDeaf ? this.#options.topics.probe : denied;
    const problem = this.#standsBy && topic ? `The broker's ACL must let it read and write ${topic}.` : undefined;
    if (problem && !this.#hasLooked && !this.flight)
      throw new InputError(`this controller cannot stand by. ${problem}`);
    this.report('checkpoint-refused', problem);
    [this.#lookout, this.#hasLooked] = [{ link, url }, true];
    this.#signs.push({ type: 'watching', leavesCheckpoints: denied === undefined, isDeaf });
  }

  /** The shared id is being seized on `link`. What it brings is held until the mission is flying. */
  seizing(link: Link): void {
    const { host, topics } = this.#options;
    this.#seat = new LeaderConnection(link, topics, () => this.#leadership.tenure.holds(host.monotonicMs()));
  }

  seated(sessionPresent: boolean): void {
    if (this.#expectsSession && !sessionPresent) this.#outcome.orders.push({ type: 'session-lost' });
  }

  /** What is retained has been heard again since the id was seized. */
  read(): void {
    this.#signs.push({ type: 'read' });
  }

  /** A message on the seat's connection. Returns whether `turn` must come before any more. */
  receive(message: Message): boolean {
    const controller = this.#leadership.role === 'active' ? this.#controller : undefined;
    if (controller) controller.receive(message);
    else this.#seat?.hold(message);
    return controller?.isFull === true;
  }

  /** Tells the others that this one is stopping. A turn must follow. */
  leave(): void {
    if (this.#leadership.role !== 'active') this.#probe({ isLeaving: true });
    else this.#controller?.take({ type: 'hand-over' });
    // Once the connection is closed, a standby writes no more.
    if (this.#standsBy) this.flying?.take({ type: 'stop' });
  }

  /** Both connections are gone. A turn must come before the next. */
  disconnected(): void {
    if (this.#leadership.role === 'active') this.#controller?.disconnected();
    this.#seat = this.#lookout = undefined;
    this.#overheard.disconnected();
    this.#signs = [];
    this.#leadership.step([{ type: 'disconnected' }], { course: 'wait' }, this.#options.host.monotonicMs());
  }

  /** Notes the time in the journal, as the last thing that a process does. */
  stop(): void {
    this.flying?.take({ type: 'stop' });
    this.flying?.turn();
  }

  /** Throws if the journal fails, or the mission is not this controller's to fly. */
  turn(): CandidateEffects {
    const outcome = this.#outcome;
    outcome.wakeMs = Number.POSITIVE_INFINITY;
    if (!this.#standsBy && this.#dormant) this.#resume();
    if (this.#leadership.role !== 'active' && this.#lookout) this.#contend();
    if (this.#leadership.role === 'active' && !this.#leadership.tenure.renew(this.#options.host.monotonicMs())) {
      outcome.orders.push({
        type: 'hang-up',
        reason: 'this controller was held up for so long that another may have taken over',
      });
    } else if (this.flying) outcome.wakeMs = Math.min(outcome.wakeMs, this.#turnController());
    this.#outcome = { orders: [], turns: [], wakeMs: 0 };
    return outcome;
  }

  get #standsBy(): boolean {
    return this.#options.takeoverAfterMs !== undefined;
  }

  /** By another controller. A checkpoint names a new one before any probe does. */
  get #flownTable(): string | undefined {
    if (this.flight) return undefined;
    const { legacy, table } = this.#overheard;
    return legacy?.checkpoint?.table ?? table;
  }

  /** Returns when its next turn is due. */
  #turnController(...inputs: Input[]): number {
    const controller = this.#controller as Controller;
    const { tenure } = this.#leadership;
    for (const input of inputs) controller.take(input);
    controller.askFor(tenure.askedPatienceMs);
    const turned = controller.turn();
    this.#outcome.turns.push(turned);
    this.#lastSyncMs = turned.syncMs ?? this.#lastSyncMs;
    if (controller.isListening) tenure.thrive(this.#lastSyncMs);
    if (turned.effects.isOutranked)
      this.#outcome.orders.push({ type: 'hang-up', reason: 'another controller holds a higher term' });
    return turned.wakeMs;
  }

  #contend(): void {
    const { host, log, topics, state } = this.#options;
    const signs = this.#signs.splice(0);
    if (this.#standsBy)
      this.#giveWay(this.#leadership.role !== 'seizing' && signs.some(({ type }) => type === 'holder'));
    if (this.#standsBy && this.#flownTable !== undefined) this.#launcher.catchUp(this.#flownTable);
    const outlook = outlookOf(this.flight, this.#mandate, this.#overheard, this.#launcher, this.#options);
    if (this.#standsBy) this.#reviewFitness(outlook);
    const { moves, lines, wakeMs } = this.#leadership.step(signs, outlook, host.monotonicMs());
    this.#outcome.wakeMs = wakeMs;
    for (const line of lines) log(...line);
    for (const move of moves) {
      if (move.type === 'refuse')
        throw refusalOf(move, outlook, { url: this.#lookout?.url as string, prefix: topics.prefix, state });
      if (move.type === 'probe') this.#probe({ precedence: outlook.precedence });
      else if (move.type === 'claim')
        this.#seat?.link.publish(topics.claim, claimText(move.term), { qos: 1, retain: true });
      else if (move.type === 'fly') this.#fly(outlook, move.term);
      else if (move.type === 'stand-by') this.#standBy(outlook);
      else this.#outcome.orders.push(move as Order);
      if (move.type === 'seize') this.#expectsSession = !move.wipes;
    }
  }

  /** Puts the journal aside if another controller is flying, or has flown the mission on. */
  #giveWay(isHeld: boolean): void {
    const { host, log } = this.#options;
    const { flight } = this;
    if (isHeld && this.#mandate === 'new-mission') {
      log('standing-by', 'Another controller is flying, so --new-mission has no effect.');
    }
    if (isHeld) this.#mandate = 'successor';
    else if (!flight || courseOf(flight, this.#overheard.legacy, this.#mandate) === 'fly-on') return;
    // The successor may die before it is heard, and our own clock may then still be right.
    if (flight && this.#overheard.samples.length === 0 && isSameBoot(flight.clock, host.boot, host.monotonicMs())) {
      const { term, clock } = flight;
      this.#overheard.sample(readingOf(flight, clock.monotonicMs), term, clock.monotonicMs);
    }
    this.#launcher.retire(flight);
    this.#controller = this.#dormant = undefined;
  }

  #reviewFitness(outlook: Outlook): void {
    const table = this.#flownTable;
    const differs = outlook.course === 'adopt' && table !== undefined && table !== this.#launcher.table.id;
    this.report('standby-table-differs', differs ? naming([this.#options.name]) : undefined);
    this.report('standby-unfit', unfitnessOf(outlook));
  }

  #standBy({ legacy }: Outlook): void {
    const active = this.#leadership.holderName;
    const advice =
      legacy && endsMission(legacy)
        ? ' The mission is over: the active controller, or --new-mission, starts the next.'
        : '';
    this.#options.log('standing-by', `Standing by${active ? ` for ${active}` : ''}.${advice}`, {
      active,
      mission: legacy?.mission,
    });
    this.#outcome.orders.push({ type: 'stand-by' });
  }

  #probe(more: { precedence?: number; isLeaving?: true }): void {
    if (this.#lookout === undefined) return;
    const { run, name, takeoverAfterMs, topics, host } = this.#options;
    const { role, tenure } = this.#leadership;
    const table = this.flight?.tableId ?? this.#launcher.table.id;
    const peer = {
      run,
      name,
      takeoverAfterMs,
      table,
      watch: this.#options.watchId,
      patienceMs: tenure.askedPatienceMs,
      isSeizing: role === 'seizing',
      ...more,
    };
    this.#lookout.link.publish(topics.probe, peerProbeText(peer, host.monotonicMs()), { qos: 0, retain: false });
  }

  #resume(): void {
    const flight = this.#dormant as Flight;
    this.#begin(flight, true, { type: 'resume', speed: this.#options.speed, boot: this.#options.host.boot });
    this.#turnController(TABLE_AT_START);
  }

  #begin(flight: Flight, isResumed: boolean, first: Input): void {
    this.#controller = new Controller(flight, this.#launcher, isResumed, this.#options);
    this.#dormant = undefined;
    this.#turnController(first, ...this.#conditions.inputs);
  }

  #fly({ course, legacy, time }: Outlook, term: Term | undefined): void {
    const { topics, run, speed } = this.#options;
    const launcher = this.#launcher;
    for (const alarm of ['standby-table-differs', 'standby-unfit'] as const) this.#conditions.reasons.delete(alarm);
    if (course === 'adopt') {
      const succession = successionOf(legacy as Legacy, this.#overheard, time as Time, speed);
      this.#begin(launcher.adopt(succession, term), true, { type: 'open' });
    } else if (course === 'start') this.#begin(launcher.startAfresh(legacy, term), false, { type: 'open' });
    else if (course === 'follow') {
      this.#begin(launcher.follow(remainsOf(legacy as Legacy, this.#overheard), term), true, { type: 'open' });
    } else if (this.#dormant) this.#resume();
    else if (this.#standsBy) this.#turnController(...this.#conditions.inputs, TABLE_AT_START);
    [this.#overheard, this.#mandate] = [new Overheard(topics, run), this.#standsBy ? 'successor' : 'none'];
    this.#outcome.orders.push({ type: 'fly' });

    const [controller, seat] = [this.#controller as Controller, this.#seat as LeaderConnection];
    controller.connected(seat, term, this.#leadership.hasPeers);
    this.#turnController();
    for (const message of seat.takeHeld()) if (this.receive(message)) this.#turnController();
  }
}
