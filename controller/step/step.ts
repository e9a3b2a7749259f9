/**
 * The controller, as one function. All that has arrived or fallen due is applied as one batch, which makes one journal
 * entry and one configuration. A lone fault is a batch of one, and waits for nothing. A step changes the state that it
 * is given, and nothing else: what the world must see comes back as effects.
 */
import { quote } from '../../tables/io/input-error.js';
import type { Table } from '../../tables/table/table.js';
import {
  type Evidence,
  type Finding,
  hearBeat,
  hearProbe,
  hearUnknownModule,
  isNotice,
  isReturnFromHold,
  reviewSigns,
  reviewWaits,
} from '../detector/index.js';
import { alarmLine } from '../log/index.js';
import {
  awaitsOperator,
  type Decision,
  deadlineOf,
  type FaultEvent,
  type HealthEvent,
  horizonOf,
  isAlertEvent,
  isFatal,
  isOut,
  isOver,
  modulesWhere,
  type Resolution,
  recordOf,
  type UncountedKind,
  whyOut,
} from '../mission/index.js';
import {
  type AnsweredRequest,
  Checkpoints,
  deadlineMsOf,
  downtimeMsOf,
  isSameTerm,
  type JournalEvent,
  latenessMsOf,
  type Now,
  OpenEntry,
  type Resumption,
  readingOf,
  remainingAfter,
  type Term,
} from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import { earlierOutcomeOf, remember } from './deliveries.js';
import type { Effects } from './effects.js';
import { endAlarmsOf } from './ending.js';
import { assumedRewardLines, reviewGoal } from './goal.js';
import {
  type Answer,
  alarmChanges,
  type Delivery,
  type Input,
  REJECTIONS,
  type Rejected,
  type RequestInput,
  type Result,
} from './inputs.js';
import * as say from './log-lines.js';
import { reviewModuleAlarms } from './module-alarms.js';
import { beginNextMission, type NextMission } from './next-mission.js';
import { drain, sayAllAgain } from './outbox.js';
import { hearPeer, hearRival, paceProbes, peerAlarmChanges, standbyWarning } from './peers.js';
import { refusalOf, warningOf } from './requests.js';
import { type ControllerStatus, statusOf } from './status.js';
import { TableReload } from './table-reload.js';

/** After a reboot with the wall clock behind, at most this much of the mission is flown again. */
const NOTE_EVERY_MS = 60_000;
/** So that a journal by itself, with no note beside it, still shows how long the mission ran. */
const IDLE_ENTRY_EVERY_MS = 6 * 3_600_000;

export function step(state: ControllerState, inputs: readonly Input[], now: Now): Effects {
  const turn = new Turn(
    state,
    now,
    inputs.find((input) => input.type === 'resume'),
  );
  for (const input of inputs) turn.take(input);
  return turn.finish();
}

/** What one step gathers on its way through the inputs. */
class Turn {
  readonly #state: ControllerState;
  readonly #now: Now;
  readonly #effects: Effects = {
    messages: [],
    acknowledgements: [],
    lines: [],
    decided: [],
    rejected: [],
    fatalFaults: 0,
    wakeMs: 0,
  };
  readonly #remaining: number;
  /** Defined in the first step of a process that resumes. */
  readonly #downtimeMs: number | undefined;
  /** The decision that was in force before this step. */
  readonly #held: Decision;
  readonly #requests: AnsweredRequest[] = [];
  readonly #answers: Answer[] = [];
  #entry: OpenEntry | undefined;
  #tableReload: TableReload | undefined;
  #isReviewDue = false;
  #isLeaving: true | undefined;

  constructor(state: ControllerState, now: Now, resumption: Resumption | undefined) {
    const { mission } = state;
    this.#state = state;
    this.#now = now;
    this.#held = mission.current;
    this.#downtimeMs = resumption && downtimeMsOf(mission.clock, resumption.boot, now);
    this.#remaining = remainingAfter(
      mission,
      Math.max(0, this.#downtimeMs ?? now.monotonicMs - mission.clock.monotonicMs),
    );
    // Time runs down first, so that no input is taken for a mission that has already ended.
    if (this.#remaining <= deadlineOf(mission)) this.#open();
  }

  take(input: Input): void {
    const { mission, outbox, probes, alarms } = this.#state;
    const { lines } = this.#effects;
    if ('delivery' in input && input.delivery) this.#effects.acknowledgements.push(input.delivery.messageId);
    switch (input.type) {
      case 'heartbeat':
        hearBeat(this.#state, input.module, input.beat, this.#now.monotonicMs, lines);
        this.#weigh(input.beat.isLeaving ? { type: 'goodbye', module: input.module } : input);
        if (input.beat.isLeaving) probes.hasten(this.#now.monotonicMs);
        this.#reviewSigns(input.module);
        break;
      case 'availability':
        this.#weigh(input);
        this.#reviewSigns(input.module);
        break;
      case 'probe':
        this.#probeReturned(input.sentMs);
        break;
      case 'rival-probe': {
        const overruling = hearRival(this.#state, input, this.#effects);
        if (overruling) this.#add(overruling);
        break;
      }
      case 'peer':
        hearPeer(this.#state, input.peer, this.#now.monotonicMs, this.#effects);
        break;
      case 'said-offline':
        outbox.hasOnline = true;
        break;
      case 'nodes':
        this.#state.nodes = input;
        break;
      case 'report':
        this.#report(input.event, input.delivery);
        break;
      case 'request':
        this.#request(input, input.delivery);
        break;
      case 'rejected':
        this.#rejected(input);
        break;
      case 'open':
        this.#announce(mission.current);
        this.#recallRejoins();
        break;
      case 'resume':
        this.#add(input);
        // A configuration dates the clock by its own speed, so another speed needs another configuration.
        if (input.speed !== mission.clock.speed && !isOver(mission)) {
          this.#add({ type: 'set-remaining', to: this.#remaining });
        }
        break;
      case 'table-file':
        this.#tableReload = new TableReload(input, this.#state, this.#now.monotonicMs, {
          lines,
          add: (event, table) => this.#add(event, table),
          take: (change) => this.take(change),
        });
        break;
      case 'reload':
        if (!input.isRoutine || !isOver(mission)) this.#reload(input.isRoutine);
        break;
      case 'repeat':
        if (isOver(mission)) this.#tables.repeat();
        break;
      case 'connected':
        this.#connected(input.term, input.hasPeers);
        break;
      case 'hand-over':
        this.#isLeaving = true;
        probes.hasten(this.#now.monotonicMs);
        break;
      case 'disconnected':
        [outbox.link, outbox.checkpoints] = ['down', undefined];
        if (probes.isBehind) lines.push(alarmLine('falling-behind', false));
        probes.stop();
        this.#weigh(input);
        break;
      case 'congestion':
        outbox.link = input.isCongested ? 'congested' : 'up';
        break;
      case 'republish':
        sayAllAgain(this.#state);
        break;
      case 'alarm':
        if (input.isRaised) alarms.set(input.alarm, input.reason);
        else if (!alarms.delete(input.alarm)) break;
        lines.push(alarmLine(input.alarm, input.isRaised, input.reason));
        break;
      case 'stop':
        if (!isOver(mission)) this.#open();
    }
  }

  finish(): Effects {
    const state = this.#state;
    const effects = this.#effects;
    const nowMs = this.#now.monotonicMs;
    this.#record();
    if (this.#tableReload?.nextMission) this.#beginNextMission(this.#tableReload.nextMission);
    const hasMore = drain(state, effects.messages, this.#now);
    if (this.#isReviewDue) {
      effects.lines.push(...reviewModuleAlarms(state));
      for (const change of peerAlarmChanges(state)) this.take(change);
    }
    if (this.#isReviewDue || effects.decided.length > 0) {
      const { remaining } = readingOf(state.mission, nowMs);
      for (const change of reviewGoal(state, remaining, effects.lines)) this.take(change);
      for (const change of alarmChanges(state.alarms, endAlarmsOf(state, remaining))) this.take(change);
    }
    this.#answer();
    this.#probe();
    const noteMs = isOver(state.mission) ? Number.POSITIVE_INFINITY : state.notedMs + NOTE_EVERY_MS;
    effects.wakeMs = hasMore ? nowMs : Math.min(state.probes.nextMs, noteMs, deadlineMsOf(state.mission));
    return effects;
  }

  #open(): OpenEntry {
    this.#entry ??= new OpenEntry(this.#state.mission, this.#now, this.#remaining);
    return this.#entry;
  }

  #add(event: JournalEvent, table?: Table): void {
    this.#open().add(event, table);
  }

  #connected(term: Term | undefined, hasPeers = false): void {
    const state = this.#state;
    const { mission, outbox, probes, knownStandbys, settings } = state;
    if (term && !isSameTerm(term, mission.term)) this.#add({ type: 'term', term });
    if (hasPeers && settings.takeoverAfterMs !== undefined) knownStandbys.expectOne(settings.takeoverAfterMs);
    [outbox.link, outbox.checkpoints] = ['up', term && new Checkpoints(term)];
    probes.start(this.#now.monotonicMs);
    sayAllAgain(state);
  }

  #weigh(evidence: Evidence): readonly Finding[] {
    const findings = this.#state.judge.weigh(evidence, this.#now.monotonicMs);
    // After the end nobody is judged, but what is reported still counts for the next mission.
    const isReported = evidence.type === 'resolve' || (evidence.type === 'fault' && evidence.kind !== 'transient');
    if (!isReported && isOver(this.#state.mission)) return [];
    for (const finding of findings) {
      if (isNotice(finding)) this.#effects.lines.push(say.noticeLine(finding));
      else this.#learn(finding);
    }
    return findings;
  }

  /** A module that stays out for another reason is told so, though no decision is made. */
  #learn(event: HealthEvent): void {
    const { mission, outbox, listeningClock } = this.#state;
    const why = whyOut(mission.health, event.module);
    this.#add(event);
    if (event.type === 'fault' && event.by !== 'operator') this.#effects.lines.push(say.faultLine(event));
    if (event.type === 'silence' && event.reason) this.#effects.lines.push(say.downLine(event.module, event.reason));
    if (isFatal(event)) this.#effects.fatalFaults++;
    if (isFatal(event) && !horizonOf(mission).hasEnd)
      this.#effects.lines.push(say.crashLine(event.module, mission.health.crashes));
    if (isOut(mission.health, event.module)) listeningClock.forget(event.module);
    if (why !== undefined && why !== whyOut(mission.health, event.module)) outbox.assignments.add(event.module);
  }

  #reviewSigns(module: string): void {
    const event = reviewSigns(this.#state, module);
    if (event) this.#add(event);
  }

  #probeReturned(sentMs: number): void {
    const state = this.#state;
    const nowMs = this.#now.monotonicMs;
    const probe = hearProbe(state, sentMs, nowMs, this.#effects.lines);
    const clockMs = state.listeningClock.clockAt(nowMs);
    if (this.#weigh(probe).some(isReturnFromHold)) state.confirmations.giveChance(clockMs);
    this.#effects.waits = reviewWaits(state, clockMs) ?? this.#effects.waits;
    this.#isReviewDue = true;
  }

  #rejected({ why, message, fields, answer, faultOf, unknownModule }: Rejected): void {
    const { lines, rejected } = this.#effects;
    rejected.push(why);
    lines.push([REJECTIONS[why], message, fields]);
    if (answer) this.#answers.push(answer);
    if (faultOf !== undefined) this.#doubt(faultOf, 'unreadable');
    if (unknownModule)
      hearUnknownModule(this.#state, unknownModule.module, unknownModule.beat, this.#now.monotonicMs, lines);
  }

  #report(event: FaultEvent, delivery: Delivery | undefined): void {
    // A table in this batch may have removed the module.
    if (earlierOutcomeOf(this.#state, delivery) || !this.#state.mission.table.hasModule(event.module)) return;
    const isNews = this.#weigh(event).length > 0;
    if (!isNews) this.#repeated(event);
    // An agent's endless repeats are known by their id.
    if (isNews || event.id === undefined) remember(this.#state, delivery);
  }

  #repeated(event: FaultEvent): void {
    const { mission, repeats } = this.#state;
    const weight = isOver(mission) ? 'usual' : repeats.weigh(mission.health, event, this.#now.monotonicMs);
    if (weight !== 'usual') this.#effects.lines.push(say.ignoredFaultLine(event));
    if (weight === 'doubtful') this.#doubt(event.module, 'id-reused');
  }

  #doubt(module: string, kind: UncountedKind): void {
    const { mission } = this.#state;
    if (isOver(mission) || recordOf(mission.health, module).doubt || awaitsOperator(mission.health, module)) return;
    this.#add({ type: 'doubt', module, kind });
    this.#isReviewDue = true;
  }

  /** Each request is answered, and all but a ping are journaled, accepted or not. */
  #request(request: RequestInput, delivery: Delivery | undefined): void {
    const { verb, id, senderVersion } = request;
    const nowMs = this.#now.monotonicMs;
    const earlier = request.isPing ? { nowMs } : earlierOutcomeOf(this.#state, delivery);
    if (earlier) {
      this.#answers.push({ verb, id, senderVersion, ...earlier });
      return;
    }
    const { lines } = this.#effects;
    const place = lines.length;
    const refusal = refusalOf(this.#state, request, nowMs);
    this.#open();
    const result = refusal === undefined ? this.#carryOut(request, delivery) : { error: refusal };
    lines.splice(place, 0, say.requestLine(request, result, this.#state.probes.isAwaitingFirst));
    if (this.#tableReload?.nextMission?.request === request) return;
    const { error } = result;
    this.#answers.push({ verb, id, senderVersion, ...result });
    this.#requests.push({ verb, id, error, fingerprint: delivery?.fingerprint });
    remember(this.#state, delivery, error);
  }

  #carryOut(request: RequestInput, delivery: Delivery | undefined): Result {
    const { verb, event } = request;
    if (verb === 'reload') return this.#reload();
    if (verb === 'new-mission') return this.#tables.planNextMission({ request, delivery });
    if (isAlertEvent(event)) return this.#alert(event);
    const warning = warningOf(this.#state, request, this.#now.monotonicMs);
    if (event?.type === 'set-remaining') this.#add(event);
    else if (verb === 'release') this.#weigh({ type: verb });
    else if (event && this.#weigh(event).length === 0 && event.type === 'restore') {
      // A module that is in has nothing to be restored from, but these.
      const { doubt, needsBoth } = recordOf(this.#state.mission.health, event.module);
      if (doubt || needsBoth) this.#add(event);
    }
    if (event?.type === 'restore') this.#reviewSigns(event.module);
    return { warning };
  }

  /** One that names no module is not refused, since its sender would only try again. */
  #alert(event: FaultEvent | Resolution): Result {
    const { mission } = this.#state;
    if (!mission.table.hasModule(event.module)) {
      const warning = `The table has no module ${quote(event.module)}.`;
      this.#rejected({
        type: 'rejected',
        why: 'unknown-module',
        message: `Ignored an alert. ${warning}`,
        fields: { kind: 'alert' },
      });
      return { warning };
    }
    if (this.#weigh(event).length === 0 && event.type === 'fault') this.#repeated(event);
    return { outcome: `${event.module} is ${isOut(mission.health, event.module) ? 'out' : 'in'}.` };
  }

  /** Only a batch that needs the table file has it. */
  get #tables(): TableReload {
    return this.#tableReload as TableReload;
  }

  #reload(isRoutine?: boolean): Result {
    const remaining = this.#entry ? this.#state.mission.remaining : this.#remaining;
    return this.#tables.reload(remaining, isRoutine);
  }

  #beginNextMission(nextMission: NextMission): void {
    const state = this.#state;
    const { opening, outcome } = beginNextMission(state, nextMission, this.#now, this.#effects.lines);
    const { request } = nextMission;
    const warning = standbyWarning(state.knownStandbys, nextMission.id);
    if (request) this.#answers.push({ verb: request.verb, id: request.id, outcome, warning });
    [this.#effects.opening, this.#isReviewDue] = [opening, true];
    this.#announce(state.mission.current);
  }

  #announce(decision: Decision, lateMs?: number): void {
    this.#state.outbox.hasConfiguration = true;
    this.#effects.decided.push({ cause: decision.cause, lateMs });
    this.#effects.lines.push(...say.decisionLines(decision, horizonOf(this.#state.mission)));
  }

  #record(): void {
    const state = this.#state;
    const { mission, unrecorded } = state;
    const nowMs = this.#now.monotonicMs;
    if (this.#entry === undefined) {
      if (isOver(mission) || nowMs < state.notedMs + NOTE_EVERY_MS) return;
      if (nowMs - mission.clock.monotonicMs < IDLE_ENTRY_EVERY_MS) {
        state.notedMs = nowMs;
        // So that a wall clock that has been put right reaches the checkpoint.
        if (state.outbox.checkpoints) state.outbox.checkpoints.isDue = true;
        this.#effects.note = { ...this.#now, remaining: this.#remaining, events: [] };
        return;
      }
    }
    const requests = this.#requests.length > 0 ? this.#requests : undefined;
    const handled = unrecorded.size > 0 ? [...unrecorded.keys()] : undefined;
    const record = this.#open().close({ requests, handled }, state.outbox.assignments);
    unrecorded.clear();
    state.notedMs = nowMs;
    this.#effects.record = record;
    state.outbox.checkpoints?.follow(record);
    if (this.#downtimeMs !== undefined) this.#resumed(this.#downtimeMs, record.decisions);
    for (const decision of record.decisions) {
      const lateMs = latenessMsOf(mission, decision, this.#remaining);
      this.#announce(decision, this.#downtimeMs === undefined ? lateMs : undefined);
    }
  }

  #recallRejoins(): void {
    const { mission, judge } = this.#state;
    const { latestWallMs } = mission.clock;
    for (const module of modulesWhere(mission.health, ({ flaps }) => flaps !== undefined)) {
      judge.rejoinedAt(
        module,
        this.#now.monotonicMs - (latestWallMs - (recordOf(mission.health, module).rejoinedMs ?? latestWallMs)),
      );
    }
  }

  #resumed(downtimeMs: number, decisions: readonly Decision[]): void {
    const { mission } = this.#state;
    const { current, remaining } = mission;
    this.#recallRejoins();
    if (downtimeMs < 0) this.#effects.lines.push(say.clockBehindLine(-downtimeMs));
    const time = horizonOf(mission).show(remaining);
    const fields = {
      mission: mission.id,
      epoch: current.epoch,
      ...time,
      downtimeMs: Math.max(0, Math.round(downtimeMs)),
    };
    this.#effects.lines.push(say.resumedLine(fields, isOver(mission)));
    this.#effects.lines.push(...assumedRewardLines(mission, this.#held, decisions, this.#remaining));
  }

  /** A status shows the state after the whole batch. It promises nothing, so it never waits for a checkpoint. */
  #answer(): void {
    const effects = this.#effects;
    const { checkpoints } = this.#state.outbox;
    let answers = this.#answers;
    if (checkpoints) {
      const released = checkpoints.release(
        effects.acknowledgements,
        answers.filter(({ verb }) => verb !== 'status'),
      );
      effects.acknowledgements = released.acknowledgements;
      answers = released.answers.concat(answers.filter(({ verb }) => verb === 'status'));
    }
    let status: ControllerStatus | undefined;
    for (const answer of answers) {
      const wantsStatus = answer.verb === 'status' && answer.error === undefined && answer.nowMs === undefined;
      if (wantsStatus) status ??= statusOf(this.#state, this.#now.monotonicMs);
      effects.messages.push({ type: 'answer', answer, status: wantsStatus ? status : undefined });
    }
  }

  #probe(): void {
    const { probes, mission, outbox } = this.#state;
    const nowMs = this.#now.monotonicMs;
    if (nowMs < probes.nextMs) return;
    paceProbes(this.#state);
    const wasLost = probes.isLost;
    probes.sent(nowMs);
    this.#effects.messages.push({
      type: 'probe',
      sentMs: nowMs,
      reading: readingOf(mission, nowMs),
      table: mission.tableId,
      term: outbox.checkpoints && mission.term,
      isLeaving: this.#isLeaving,
    });
    if (probes.isLost && !wasLost) this.#effects.lines.push(alarmLine('probe-lost', true));
  }
}
