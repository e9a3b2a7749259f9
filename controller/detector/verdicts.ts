/**
 * The failure detector's rule, for the live controller and the replay of a capture alike.
 * Not hearing a module proves nothing unless we could have heard it. So the controller sends probes along the path that
 * heartbeats take, silence is judged only at the moment when a probe comes back, and a gap between probes, whatever its
 * cause, starts every timeout afresh.
 */
import type { Domains } from '../../tables/domains/domains.js';
import {
  endsAlert,
  type FaultEvent,
  type Health,
  type HealthEvent,
  hasOneCause,
  isNews,
  isOnlySilent,
  isOut,
  isOutFor,
  type Resolution,
  recordOf,
  type Verdict,
} from '../mission/index.js';
import { asBenchFault } from './bench-faults.js';
import { DomainSilence } from './domain-silence.js';
import { type AvailabilityReading, Liveness } from './liveness.js';
import { furtherResolutionsOf, type RefiringNotice, Refirings } from './refirings.js';
import { type LivenessSettings, probeIntervalMs } from './settings.js';

/** With `confined`, all that are still silent are whole failure domains. */
type HoldEnding = 'returned' | 'confined' | 'released' | 'expired' | 'deaf';

export type Notice =
  | RefiringNotice
  | { readonly type: 'suspect' | 'hold' | 'goodbye' | 'bench-fault'; readonly modules: string[] }
  | { readonly type: 'hold-over'; readonly why: HoldEnding };

interface ReturnedProbe {
  readonly type: 'probe';
  /** The probe proves that all has been heard up to when it was sent, so long ago, and no later. */
  readonly ageMs?: number;
  /** For a capture that skips a time in which nothing could happen: the wait since the last probe was no gap. */
  readonly isUnbroken?: boolean;
  /** A node of the broker was lost. A module that has not been heard since this time may be on its way to another. */
  readonly movingSinceMs?: number;
  /** Given if a module that does not confirm is to be failed: the share of its time that it has let pass. */
  lagOf?(module: string): number;
}

export type Evidence =
  | { readonly type: 'heartbeat'; readonly module: string; readonly leaseMs?: number }
  /**
   * The module has stood down and is leaving. The next probe brings its verdict, which is never held. It cannot come
   * sooner: a goodbye that is read late may have the heartbeats of a restarted agent behind it.
   */
  | { readonly type: 'goodbye'; readonly module: string }
  | AvailabilityReading
  | ReturnedProbe
  /** The connection is known to be lost, however briefly. */
  | { readonly type: 'disconnected' }
  /** The operator has looked, and the silent modules are really dead. The next probe brings their verdicts. */
  | { readonly type: 'release' }
  | Exclude<HealthEvent, Verdict>;

export type LivenessView = Readonly<
  Pick<
    Liveness,
    | 'beats'
    | 'leaseMs'
    | 'availability'
    | 'hasOnlyAvailability'
    | 'lacksAvailability'
    | 'isAwaited'
    | 'isDoubted'
    | 'restsOnAvailability'
    | 'whySilent'
    | 'hasBeaten'
    | 'isAlive'
  >
>;

export interface Comeback {
  readonly heard: true;
  /** What is left of its hold-down. Absent if it waits for an operator. */
  readonly rejoinsInMs?: number;
}

export type Finding = HealthEvent | Notice;

export function isNotice(finding: Finding): finding is Notice {
  return !('module' in finding);
}

export function isReturnFromHold(finding: Finding): boolean {
  return finding.type === 'hold-over' && (finding.why === 'returned' || finding.why === 'confined');
}

const UNCONFIRMED = 'it did not confirm its assignment';
const NOTHING: readonly Finding[] = [];

const FEWEST_FOR_A_HOLD = 3;
/** An availability that goes down is a verdict after so many intervals between probes. */
const PROBES_TO_SETTLE = 2;
const MOST_DOUBLINGS = 6;
/** A module that stays in for this many of its hold-downs has its flaps forgotten. */
const HOLD_DOWNS_TO_FORGIVE = 10;

/** A module that is at least half way to a verdict. `silence` and `lag` are shares of their timeouts. */
interface Accused {
  readonly module: string;
  readonly liveness: Liveness;
  readonly silence: number;
  readonly lag: number;
}

const idsOf = (accused: readonly Accused[]): string[] => accused.map(({ module }) => module);
const isMass = (count: number, healthy: number): boolean => count >= FEWEST_FOR_A_HOLD && count > healthy / 2;

export class Verdicts {
  settings: LivenessSettings;
  /** Whether a module that is out is known to be still at work. */
  holdsRole: (module: string) => boolean = () => false;

  #health: Health;
  readonly #modules = new Map<string, Liveness>();
  readonly #refirings = new Refirings();
  #domainSilence: DomainSilence | undefined;
  #lastProbeMs = Number.NEGATIVE_INFINITY;
  #holdSinceMs: number | undefined;
  #lastHoldEnding: HoldEnding | undefined;
  #expectsStragglers: boolean;
  /** Stragglers are spared for this long after each one that returns. */
  #graceMs = 0;
  #graceUntilMs = Number.NEGATIVE_INFINITY;

  constructor(health: Health, settings: LivenessSettings, isResumed: boolean, domains?: Domains) {
    this.#health = health;
    this.#domainSilence = domains && new DomainSilence(domains, health, this.#modules);
    this.settings = settings;
    this.#expectsStragglers = isResumed;
  }

  get isHolding(): boolean {
    return this.#holdSinceMs !== undefined;
  }

  /** By module, for all that are tracked. */
  get liveness(): ReadonlyMap<string, LivenessView> {
    return this.#modules;
  }

  /** Starts a module's timeout, unless it is tracked already. */
  track(module: string, nowMs: number): void {
    if (this.#modules.has(module)) return;
    this.#modules.set(module, new Liveness(nowMs));
    const { refiring } = recordOf(this.#health, module);
    if (refiring) this.#refirings.recall(module, refiring, nowMs);
  }

  /** For a new table or mission. What has been heard of a module that stays still counts. */
  follow(health: Health, modules: readonly string[], nowMs: number, domains?: Domains): void {
    const kept = new Set(modules);
    this.#health = health;
    this.#domainSilence = domains && new DomainSilence(domains, health, this.#modules);
    for (const module of this.#modules.keys()) {
      if (kept.has(module)) continue;
      this.#modules.delete(module);
      this.#refirings.forget(module);
    }
    for (const module of modules) this.track(module, nowMs);
  }

  /** For a module that showed an earlier process both heartbeats and an availability. Until it beats, it may hold a lease. */
  expectBoth(module: string): void {
    const liveness = this.#modules.get(module);
    if (liveness === undefined) return;
    [liveness.beats, liveness.availability, liveness.leaseMs] = [true, 'unknown', this.settings.heartbeatTimeoutMs];
  }

  /** For a module that rejoined before this process began. */
  rejoinedAt(module: string, rejoinedMs: number): void {
    const liveness = this.#modules.get(module);
    if (liveness) liveness.rejoinedMs = rejoinedMs;
  }

  isSuspect(module: string): boolean {
    return this.#modules.get(module)?.isSuspect === true && !isOut(this.#health, module);
  }

  /** An operator has looked at the module while its verdict was held, and has found it failed. */
  isCondemned(module: string): boolean {
    return this.#lastHoldEnding === 'released' && this.#modules.get(module)?.isReleased === true;
  }

  /** Given if the module is out only for silence, and is heard again. */
  comebackOf(module: string, nowMs: number): Comeback | undefined {
    const { heartbeatTimeoutMs, rejoin } = this.settings;
    const liveness = this.#modules.get(module);
    if (!liveness?.isAlive(nowMs, heartbeatTimeoutMs / 2) || !isOnlySilent(this.#health, module)) return undefined;
    if (isOutFor(this.#health, module, 'added')) return { heard: true, rejoinsInMs: 0 };
    const rejoinsInMs = Math.max(0, Math.round(this.#holdDownMs(module) - liveness.steadyForMs(nowMs)));
    return rejoin === 'auto' ? { heard: true, rejoinsInMs } : { heard: true };
  }

  isListening(nowMs: number): boolean {
    return nowMs - this.#lastProbeMs <= this.settings.heartbeatTimeoutMs / 2;
  }

  /** Each event among the findings is news, and the Health must learn it before this is called again. */
  weigh(evidence: Evidence, nowMs: number): readonly Finding[] {
    switch (evidence.type) {
      case 'heartbeat':
        this.#heartbeat(evidence.module, evidence.leaseMs ?? 0, nowMs);
        return NOTHING;
      case 'goodbye':
        this.#goodbye(evidence.module);
        return NOTHING;
      case 'availability':
        this.#availability(evidence, nowMs);
        return NOTHING;
      case 'probe':
        return this.#probeReturned(evidence, nowMs);
      case 'disconnected':
        this.#lastProbeMs = Number.NEGATIVE_INFINITY;
        for (const liveness of this.#modules.values()) liveness.interrupt();
        return NOTHING;
      case 'release':
        return this.#endHold('released');
      case 'fault':
        return evidence.alert
          ? this.#alerted(this.#refirings.fired(this.#health, { ...evidence, alert: evidence.alert }, nowMs))
          : this.#faulted(evidence);
      case 'resolve':
        return [
          ...this.#refirings.resolved(evidence, nowMs),
          ...(isNews(this.#health, evidence) ? this.#resolved(evidence, nowMs) : NOTHING),
          ...furtherResolutionsOf(this.#health, evidence),
        ];
      case 'restore':
        if (evidence.by === 'work') return [this.#silenceBehindFault(evidence.module, nowMs) ?? [], evidence].flat();
        this.#modules.get(evidence.module)?.restore(nowMs, this.settings.heartbeatTimeoutMs);
    }
    return isNews(this.#health, evidence) ? [evidence] : NOTHING;
  }

  #heartbeat(module: string, leaseMs: number, nowMs: number): void {
    const liveness = this.#modules.get(module);
    if (liveness === undefined) return;
    if (!liveness.hasBeaten(nowMs, this.settings.heartbeatTimeoutMs)) liveness.steadySinceMs = nowMs;
    liveness.lastBeatMs = liveness.quietSinceMs = nowMs;
    liveness.beats = true;
    liveness.leaseMs = leaseMs;
    liveness.hasLeft = false;
    if (!liveness.lacksAvailability) this.#clear(liveness, nowMs);
  }

  #availability(reading: AvailabilityReading, nowMs: number): void {
    const liveness = this.#modules.get(reading.module);
    liveness?.takeAvailability(reading, nowMs, this.settings.heartbeatTimeoutMs, this.#settleMs);
    if (liveness?.restsOnAvailability) this.#clear(liveness, nowMs);
  }

  get #settleMs(): number {
    return PROBES_TO_SETTLE * probeIntervalMs(this.settings);
  }

  /** The module has shown all the life that is asked of it. */
  #clear(liveness: Liveness, nowMs: number): void {
    if (liveness.isStraggler) this.#graceUntilMs = nowMs + this.#graceMs;
    liveness.isSuspect = liveness.isStraggler = false;
    liveness.isReleased &&= liveness.isLagging;
  }

  #goodbye(module: string): void {
    const liveness = this.#modules.get(module);
    if (liveness) [liveness.hasLeft, liveness.beats, liveness.lastBeatMs] = [true, true, Number.NEGATIVE_INFINITY];
  }

  #faulted(fault: FaultEvent): readonly Finding[] {
    const onBench = asBenchFault(this.#health, fault, this.holdsRole);
    if (!isNews(this.#health, onBench ?? fault)) return NOTHING;
    return onBench ? [{ type: 'bench-fault', modules: [fault.module] }, onBench] : [fault];
  }

  #alerted(found: readonly (FaultEvent | RefiringNotice)[]): Finding[] {
    return found.flatMap((one) => (one.type === 'fault' ? this.#faulted(one) : one));
  }

  #resolved(resolution: Resolution, nowMs: number): Finding[] {
    const { module, alert } = resolution;
    const { alerts = [] } = recordOf(this.#health, module);
    const isLast = endsAlert(alerts, alert) && alerts.length === 1;
    if (!isLast || !hasOneCause(this.#health, module)) return [resolution];
    return [resolution, this.#silenceBehindFault(module, nowMs) ?? { type: 'restore', module, by: 'alert' }];
  }

  /** A module that is out is not judged, so one that has died behind its fault or its alert has no verdict yet. */
  #silenceBehindFault(module: string, nowMs: number): Verdict | undefined {
    const liveness = this.#modules.get(module);
    const silence = this.isListening(nowMs)
      ? liveness?.silenceAt(this.#lastProbeMs, this.settings.heartbeatTimeoutMs)
      : 0;
    return liveness && (liveness.hasLeft || liveness.availability === 'down' || Number(silence) >= 1)
      ? { type: 'silence', module, flaps: this.#flapsOf(module), reason: liveness.whySilent }
      : undefined;
  }

  #probeReturned({ ageMs = 0, isUnbroken, movingSinceMs, lagOf }: ReturnedProbe, nowMs: number): Finding[] {
    const wasListening = isUnbroken || this.isListening(nowMs);
    this.#lastProbeMs = nowMs;
    if (!wasListening) return this.#startAfresh(nowMs);

    const findings: Finding[] = [];
    const accused: Accused[] = [];
    const newSuspects: string[] = [];
    let healthy = 0;
    for (const [module, liveness] of this.#modules) {
      if (isOut(this.#health, module)) {
        if (!this.#mayRejoin(module, liveness, nowMs)) continue;
        liveness.rejoinedMs = nowMs;
        findings.push({ type: 'rejoin', module });
        continue;
      }
      if (liveness.hasLeft) {
        const flaps = this.#unforgivenFlaps(module, liveness, nowMs);
        findings.push({ type: 'goodbye', modules: [module] }, { type: 'silence', module, flaps });
        continue;
      }
      healthy++;
      const isMoving = movingSinceMs !== undefined && liveness.lastBeatMs < movingSinceMs;
      const silence = isMoving ? 0 : liveness.silenceAt(nowMs - ageMs, this.settings.heartbeatTimeoutMs);
      const lag = lagOf?.(module) ?? 0;
      if (silence >= 0.5 && !liveness.isSuspect) newSuspects.push(module);
      liveness.isSuspect ||= silence >= 0.5;
      liveness.isLagging = lag >= 0.5;
      if (liveness.isSuspect || liveness.isLagging) accused.push({ module, liveness, silence, lag });
    }
    if (newSuspects.length > 0) findings.push({ type: 'suspect', modules: newSuspects });
    const notices = this.#reviewHold(accused, healthy, nowMs);
    findings.push(...notices);
    // When the rest of a held crowd has come round, those that have yet to confirm get their time afresh.
    const sparesLag = notices.some(isReturnFromHold);
    const waiting = this.#waitingForDomain(accused, nowMs);
    for (const one of this.isHolding ? [] : accused)
      if (!waiting?.has(one.module)) findings.push(...this.#verdictOn(one, sparesLag, nowMs));
    findings.push(...this.#alerted(this.#refirings.takeDue(this.#health, nowMs)));
    return findings;
  }

  #isDue({ liveness, silence }: Accused, nowMs: number): boolean {
    return silence >= 1 && !(liveness.isStraggler && nowMs < this.#graceUntilMs);
  }

  #waitingForDomain(accused: readonly Accused[], nowMs: number): Set<string> | undefined {
    if (this.#domainSilence === undefined) return undefined;
    const suspects = accused.filter(({ liveness }) => liveness.isSuspect);
    const due = suspects.filter((one) => this.#isDue(one, nowMs));
    return this.#domainSilence.waiting(idsOf(suspects), idsOf(due), nowMs, this.settings.heartbeatTimeoutMs);
  }

  #verdictOn(accused: Accused, sparesLag: boolean, nowMs: number): readonly Finding[] {
    const { module, liveness, lag } = accused;
    if (!liveness.isSuspect) {
      // A fault, so that it does not rejoin by itself only to fail again.
      return lag < 1 || sparesLag ? NOTHING : [{ type: 'fault', kind: 'permanent', module, reason: UNCONFIRMED }];
    }
    if (!this.#isDue(accused, nowMs)) return NOTHING;
    liveness.isStraggler = false;
    const flaps = this.#unforgivenFlaps(module, liveness, nowMs) + 1;
    return [{ type: 'silence', module, flaps, reason: liveness.whySilent }];
  }

  #flapsOf(module: string): number {
    return recordOf(this.#health, module).flaps ?? 0;
  }

  #unforgivenFlaps(module: string, { rejoinedMs }: Liveness, nowMs: number): number {
    return nowMs - rejoinedMs > HOLD_DOWNS_TO_FORGIVE * this.#holdDownMs(module) ? 0 : this.#flapsOf(module);
  }

  #holdDownMs(module: string): number {
    return this.settings.holdDownMs * 2 ** Math.min(MOST_DOUBLINGS, Math.max(0, this.#flapsOf(module) - 1));
  }

  #mayRejoin(module: string, liveness: Liveness, nowMs: number): boolean {
    const isAlive = liveness.isAlive(nowMs, this.settings.heartbeatTimeoutMs / 2);
    // A module that has just been added has never failed, and an operator has asked for it.
    if (isOutFor(this.#health, module, 'added')) return isAlive;
    const isSteady = liveness.hasBeenSteady(nowMs, this.#holdDownMs(module));
    return this.settings.rejoin === 'auto' && isOnlySilent(this.#health, module) && isAlive && isSteady;
  }

  #startAfresh(nowMs: number): Finding[] {
    const findings = this.#endHold('deaf');
    this.#refirings.listenAfresh(nowMs);
    const { heartbeatTimeoutMs } = this.settings;
    // After an outage, an availability that is down may be the will that the broker sent as it stopped.
    const downMs = this.#expectsStragglers ? heartbeatTimeoutMs : this.#settleMs;
    for (const [module, liveness] of this.#modules) {
      liveness.startAfresh(nowMs, heartbeatTimeoutMs, downMs);
      liveness.isStraggler = this.#expectsStragglers && !isOut(this.#health, module) && !liveness.restsOnAvailability;
    }
    this.#graceMs = heartbeatTimeoutMs;
    this.#expectsStragglers = true;
    return findings;
  }

  /** When most modules fail together, the likelier culprit is what they share: their network, or their software. */
  #reviewHold(accused: Accused[], healthy: number, nowMs: number): Finding[] {
    const { heartbeatTimeoutMs, holdMs } = this.settings;
    const held = accused.filter(({ liveness }) => !liveness.isReleased);
    if (!isMass(held.length, healthy)) return this.#endHold('returned');
    const explained = this.#domainSilence?.explained(idsOf(held), nowMs, heartbeatTimeoutMs) ?? 0;
    if (!isMass(held.length - explained, healthy - explained)) return this.#endHold('confined');
    if (!this.isHolding && !held.some(({ silence, lag }) => Math.max(silence, lag) >= 1)) return [];
    for (const { liveness } of held) liveness.isStraggler ||= liveness.isSuspect;
    if (this.#holdSinceMs !== undefined) return nowMs - this.#holdSinceMs >= holdMs ? this.#endHold('expired') : [];
    this.#holdSinceMs = nowMs;
    this.#graceMs = 2 * heartbeatTimeoutMs;
    return [{ type: 'hold', modules: idsOf(held) }];
  }

  #endHold(why: HoldEnding): Finding[] {
    if (!this.isHolding) return [];
    [this.#holdSinceMs, this.#lastHoldEnding] = [undefined, why];
    if (why === 'released' || why === 'expired') {
      for (const liveness of this.#modules.values())
        [liveness.isReleased, liveness.isStraggler] = [liveness.isSuspect || liveness.isLagging, false];
    }
    return [{ type: 'hold-over', why }];
  }
}
