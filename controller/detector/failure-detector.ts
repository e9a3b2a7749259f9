/**
 * The failure detector. Heartbeats, availability topics, probes, faults and requests go in as evidence, and findings come
 * out: a module is suspect, silent, faulty or back. verdicts.ts has the rule. This class joins that rule with the parts
 * that only raise alarms, and is all that the step sees of them.
 */

import { type Alarm, alarmLine, type LogLine } from '../log/index.js';
import {
  type Assignment,
  awaitsOperator,
  type FaultEvent,
  isOut,
  modulesWhere,
  type RackChange,
  recordOf,
} from '../mission/index.js';
import type { BothSigns, MissionState } from '../state/index.js';
import { Confirmations } from './confirmations.js';
import { type Beat, leaseMsOf, type NodeReport } from './evidence.js';
import { type ForeignEpoch, ForeignEpochs } from './foreign-epochs.js';
import { Instances } from './instances.js';
import { ListeningClock } from './listening-clock.js';
import { Probes } from './probes.js';
import { RepeatedFaults, type RepeatWeight } from './repeated-faults.js';
import type { DetectorSettings } from './settings.js';
import { hasSuspectWork, SuspectWork, type WorkFinding } from './suspect-work.js';
import { UnknownModules } from './unknown-modules.js';
import {
  type Comeback,
  type Evidence,
  type Finding,
  isReturnFromHold,
  type LivenessView,
  Verdicts,
} from './verdicts.js';
import { type Waits, WaitsKeeper } from './waits.js';

/** When a cluster takes clients again, a client may have two attempts to finish first, each of 5 s with a pause of 1 s. */
const MOVE_MS = 12_000;

export class FailureDetector {
  readonly probes: Probes;
  readonly unknownModules: UnknownModules;
  readonly foreignEpochs = new ForeignEpochs();
  /** Given if the broker has several nodes. */
  nodes: NodeReport | undefined;

  readonly #settings: DetectorSettings;
  readonly #verdicts: Verdicts;
  readonly #clock: ListeningClock;
  readonly #instances: Instances;
  readonly #repeats: RepeatedFaults;
  readonly #waits: WaitsKeeper;
  readonly #work: SuspectWork;
  #mission: MissionState;
  #confirmations: Confirmations;
  /** What the last probe has shown: all was heard from the start of this stretch of listening up to a time. */
  #heard: { sinceMs: number; upToMs: number; movingSinceMs?: number } = { sinceMs: 0, upToMs: 0 };

  /** `isResumed` says that the modules were already running, so that they may be heard again one by one. */
  constructor(mission: MissionState, settings: DetectorSettings, isResumed: boolean, nowMs: number, waits?: Waits) {
    const { liveness, confirmTimeoutMs, watchId } = settings;
    const verdicts = new Verdicts(mission.health, liveness, isResumed, mission.table.domains);
    for (const module of mission.table.moduleIds) {
      verdicts.track(module, nowMs);
      if (watchId !== undefined && recordOf(mission.health, module).needsBoth) verdicts.expectBoth(module);
    }
    verdicts.holdsRole = (module) => this.#holdsRole(module);
    this.probes = new Probes(liveness);
    this.unknownModules = new UnknownModules(liveness.heartbeatTimeoutMs);
    this.#settings = settings;
    this.#mission = mission;
    this.#verdicts = verdicts;
    this.#waits = new WaitsKeeper(waits);
    this.#clock = new ListeningClock(liveness, this.#waits.carriedOver('unheardMs', mission));
    this.#instances = new Instances(liveness.heartbeatTimeoutMs);
    this.#repeats = new RepeatedFaults(liveness.heartbeatTimeoutMs);
    this.#work = new SuspectWork(settings);
    this.#confirmations = new Confirmations(
      confirmTimeoutMs,
      verdicts,
      this.#waits.carriedOver('unconfirmedMs', mission),
    );
  }

  /** Verdicts are held, because most modules have fallen silent together. */
  get isHolding(): boolean {
    return this.#verdicts.isHolding;
  }

  /** The modules that have yet to confirm their assignment. */
  get unconfirmed(): string[] {
    return this.#confirmations.pending;
  }

  /** The unconfirmed modules whose time has run out. */
  get overdue(): string[] {
    return this.#confirmations.overdue;
  }

  /** Each alarm of the detector's that names modules, with those that it names now. */
  get moduleAlarms(): [Alarm, string[]][] {
    const { overdue } = this;
    const unheard = this.isHolding ? [] : this.#clock.overdue;
    return [
      ['assignment-unconfirmed', overdue.filter((module) => !this.#confirmations.isOut(module))],
      ['not-stood-down', overdue.filter((module) => this.#confirmations.isOut(module))],
      ['duplicate-id', this.#instances.shared],
      ['lease-too-long', this.#overlongLeases],
      ['availability-in-doubt', this.#doubted],
      ['module-unheard', unheard.filter((module) => !isOut(this.#mission.health, module))],
    ];
  }

  /** Whether probes are coming back, so that silence means something. */
  isListening(nowMs: number): boolean {
    return this.#verdicts.isListening(nowMs);
  }

  isSuspect(module: string): boolean {
    return this.#verdicts.isSuspect(module);
  }

  comebackOf(module: string, nowMs: number): Comeback | undefined {
    return this.#verdicts.comebackOf(module, nowMs);
  }

  confirmationOf(module: string): ReturnType<Confirmations['stateOf']> {
    return this.#confirmations.stateOf(module);
  }

  alwaysConfirms(module: string): boolean {
    return this.#confirmations.alwaysConfirms(module);
  }

  /** Whether one that was last heard then has been silent for so long, by the same proof that a verdict needs. */
  provesSilence(lastHeardMs: number, lengthMs: number): boolean {
    const { sinceMs, upToMs, movingSinceMs = Number.NEGATIVE_INFINITY } = this.#heard;
    return !this.isHolding && lastHeardMs >= movingSinceMs && upToMs - Math.max(lastHeardMs, sinceMs) >= lengthMs;
  }

  livenessOf(module: string): LivenessView | undefined {
    return this.#verdicts.liveness.get(module);
  }

  /** For a fault, an alert, a request or an availability. The mission must learn the findings before the next call. */
  weigh(evidence: Evidence, nowMs: number): readonly Finding[] {
    return this.#verdicts.weigh(evidence, nowMs);
  }

  /** For a check's fault or a verdict of not confirming, which is news. It is excused unless it is among the findings. */
  weighAgainstWork(fault: FaultEvent, nowMs: number): WorkFinding[] {
    const { module } = fault;
    if (this.#verdicts.isCondemned(module)) return [fault];
    const { cluster } = recordOf(this.#mission.health, module).assignment ?? {};
    const clockMs = this.#clock.clockAt(nowMs);
    // A fault that has waited at the broker may come before this process has told the module anything.
    const places = this.#confirmations.placesOf(module) ?? (cluster ? [{ ...cluster, sinceMs: clockMs }] : []);
    return this.#work.weigh(this.#mission, fault, places, clockMs);
  }

  /** Follows a probe. */
  reviewWork(nowMs: number): WorkFinding[] {
    const confirmations = this.#confirmations;
    const isStrict = this.#settings.unconfirmed === 'fail';
    const isUnwell = (module: string): boolean =>
      confirmations.isFailing(module) || (isStrict && confirmations.stateOf(module) === 'pending');
    return this.#work.review(this.#mission, isUnwell, this.#clock.clockAt(nowMs));
  }

  /** For a fault in which `weigh` found no news. */
  weighRepeat(fault: FaultEvent, nowMs: number): RepeatWeight {
    return this.#repeats.weigh(this.#mission.health, fault, nowMs);
  }

  /** A heartbeat brings no finding by itself. The next probe to come back does. */
  hearHeartbeat(module: string, beat: Beat, nowMs: number, lines: LogLine[]): void {
    this.hearConfirmation(module, beat, nowMs, lines);
    const leaseMs = leaseMsOf(beat, this.#settings.liveness.heartbeatTimeoutMs);
    this.#verdicts.weigh({ type: beat.isLeaving ? 'goodbye' : 'heartbeat', module, leaseMs }, nowMs);
    if (beat.isLeaving) this.probes.hasten(nowMs);
  }

  /** What a heartbeat says beside its sign of life. That is all that counts of a module that has been removed. */
  hearConfirmation(module: string, beat: Beat, nowMs: number, lines: LogLine[]): void {
    const clockMs = this.#clock.clockAt(nowMs);
    if (!this.#watchedLivenessOf(module)?.lacksAvailability) this.#clock.forget(module);
    if (this.isSuspect(module)) this.#confirmations.giveChance(clockMs, module);
    this.foreignEpochs.hear(module, beat, this.#mission);
    const isNewInstance = beat.instance !== undefined && this.#instances.hear(module, beat.instance, clockMs);
    if (this.#confirmations.hear(module, beat, isNewInstance, this.#mission, clockMs)) {
      lines.push(['assignment-confirmed', `${module} has now confirmed its assignment.`, { module }]);
    }
  }

  /** Must follow each heartbeat, availability and restore. Returns what the journal must be told, if anything. */
  reviewSigns(module: string): BothSigns | undefined {
    const liveness = this.#watchedLivenessOf(module);
    if (liveness?.availability === undefined) return undefined;
    if (liveness.restsOnAvailability) this.#clock.forget(module);
    const isNews = liveness.beats && !recordOf(this.#mission.health, module).needsBoth;
    return isNews ? { type: 'both-signs', module } : undefined;
  }

  /** One of the controller's own probes has come back. This is the only moment at which silence is judged. */
  hearProbe(sentMs: number, nowMs: number, lines: LogLine[]): readonly Finding[] {
    const { nodes } = this;
    const [confirmations, wasHolding] = [this.#confirmations, this.isHolding];
    const sinceMs = this.isListening(nowMs) ? this.#heard.sinceMs : nowMs;
    const clockMs = this.#listenUntil(sentMs, nowMs, lines);
    const heardUpToMs = Math.min(sentMs, nodes?.heardUpToMs ?? sentMs);
    const movingSinceMs = nodes && nowMs < nodes.settledMs + MOVE_MS ? nodes.settledMs : undefined;
    this.#heard = { sinceMs, upToMs: heardUpToMs, movingSinceMs };
    const isNodeUnheard = sentMs - heardUpToMs > this.#settings.liveness.heartbeatTimeoutMs / 2;
    if (isNodeUnheard || movingSinceMs !== undefined) this.#giveAllAChance(clockMs, wasHolding);
    confirmations.review(clockMs);
    this.#instances.review(clockMs);
    this.unknownModules.review(nowMs);
    const isStrict = this.#settings.unconfirmed === 'fail';
    const lagOf = isStrict
      ? (module: string): number => (hasSuspectWork(this.#mission, module) ? 0 : confirmations.lagOf(module))
      : undefined;
    const findings = this.weigh({ type: 'probe', ageMs: nowMs - heardUpToMs, movingSinceMs, lagOf }, nowMs);
    if (findings.some(isReturnFromHold)) this.#giveAllAChance(clockMs, wasHolding);
    return findings;
  }

  /** The epoch that the mission must go past, if a module has had a later one than ours. Comes before a probe is heard. */
  takeForeignEpoch(nowMs: number): ForeignEpoch | undefined {
    const clockMs = this.#clock.clockAt(nowMs);
    const foreign = this.foreignEpochs.take((module) => this.#confirmations.isLate(module, clockMs), nowMs);
    if (foreign) this.#confirmations.giveChance(clockMs);
    return foreign;
  }

  /** The modules whose assignment may have been lost, and should be sent again now. */
  takeReminders(nowMs: number): string[] {
    return this.#confirmations.takeReminders(this.#clock.clockAt(nowMs));
  }

  /** What the state folder should hold for the next process, if that has changed. */
  reviewWaits(nowMs: number): Waits | undefined {
    const clockMs = this.#clock.clockAt(nowMs);
    const unheardOf = (module: string): number => this.#clock.unheardMs(module);
    const unconfirmedOf = (module: string): number => this.#confirmations.waitedMs(module, clockMs);
    return this.#waits.review(this.#mission, unheardOf, unconfirmedOf, clockMs);
  }

  /** The module has been sent this assignment, and should confirm it. */
  expect(module: string, assignment: Assignment, nowMs: number): void {
    this.#confirmations.expect(module, assignment, this.#clock.clockAt(nowMs));
  }

  /** The module has gone out, so it need not be heard. */
  stopAwaiting(module: string): void {
    this.#clock.forget(module);
  }

  disconnected(nowMs: number, lines: LogLine[]): void {
    if (this.probes.isBehind) lines.push(alarmLine('falling-behind', false));
    this.probes.stop();
    this.weigh({ type: 'disconnected' }, nowMs);
  }

  /** At the start of a process: dates on this process's clock the rejoins that the mission has recorded. */
  recallRejoins(nowMs: number): void {
    const { health, clock } = this.#mission;
    for (const [module, { flaps, rejoinedMs = clock.latestWallMs }] of health.modules) {
      if (flaps !== undefined) this.#verdicts.rejoinedAt(module, nowMs - (clock.latestWallMs - rejoinedMs));
    }
  }

  /** After a change of table or of mission. What has been heard of a module that stays still counts. */
  follow(mission: MissionState, { added = [], removed = [] }: RackChange, nowMs: number): void {
    if (mission !== this.#mission) {
      this.#confirmations = new Confirmations(this.#settings.confirmTimeoutMs, this.#verdicts);
      this.foreignEpochs.clear();
    }
    this.#mission = mission;
    this.#verdicts.follow(mission.health, mission.table.moduleIds, nowMs, mission.table.domains);
    for (const module of added) this.unknownModules.forget(module);
    for (const module of removed) this.stopAwaiting(module);
  }

  /** An assignment changes only at the end of a batch. */
  #holdsRole(module: string): boolean {
    const { assignment } = recordOf(this.#mission.health, module);
    return assignment?.role !== 'failed' || this.#confirmations.keepsOldRole(module);
  }

  /** For a module that waits for an operator anyway, the doubt changes nothing. */
  get #doubted(): string[] {
    const { health } = this.#mission;
    if (this.#settings.watchId === undefined) return [];
    return modulesWhere(health, ({ deaths }) => deaths).filter(
      (module) => this.livenessOf(module)?.isDoubted && !awaitsOperator(health, module),
    );
  }

  get #overlongLeases(): string[] {
    const modules: string[] = [];
    this.#verdicts.liveness.forEach(({ leaseMs }, module) => {
      if (leaseMs > this.#settings.liveness.heartbeatTimeoutMs) modules.push(module);
    });
    return modules;
  }

  /** Without `--watch` there is no availability, and a heartbeat need not pay for the look. */
  #watchedLivenessOf(module: string): LivenessView | undefined {
    return this.#settings.watchId === undefined ? undefined : this.livenessOf(module);
  }

  #giveAllAChance(clockMs: number, endsHold: boolean): void {
    if (endsHold) this.#confirmations.awaitRetries(clockMs);
    this.#confirmations.giveChance(clockMs);
  }

  /** Moves the listening clock on to a probe that has come back, and returns its reading. */
  #listenUntil(sentMs: number, nowMs: number, lines: LogLine[]): number {
    const { probes } = this;
    const wasBehind = probes.isBehind;
    if (probes.isLost) lines.push(['probe-back', 'Probes are coming back. Every timeout starts afresh.']);
    probes.returned(sentMs, nowMs);
    if (probes.isBehind !== wasBehind) lines.push(alarmLine('falling-behind', probes.isBehind));
    if (this.isListening(nowMs)) this.#clock.extendStretch(nowMs);
    else {
      const { table, health } = this.#mission;
      const mustBeHeard = (module: string): boolean =>
        !isOut(health, module) && !this.livenessOf(module)?.restsOnAvailability;
      this.#clock.beginStretch(table.moduleIds.filter(mustBeHeard), nowMs);
      this.#giveAllAChance(this.#clock.clockAt(nowMs), this.isHolding);
    }
    return this.#clock.clockAt(nowMs);
  }
}
