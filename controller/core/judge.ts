/**
 * Heartbeats in, verdicts out. Not hearing a module proves nothing unless we could have heard it. So the controller
 * sends probes along the path that heartbeats take, silence is judged only at the moment when a probe comes back, and
 * a gap between probes, whatever its cause, starts every timeout afresh.
 */
import type { Verdict } from './events.js';
import type { Health } from './health.js';

export interface LivenessSettings {
  readonly heartbeatTimeoutMs: number;
  /** How long a silent module must beat steadily before it rejoins, the first time. */
  readonly holdDownMs: number;
  /** The longest that verdicts are held when most modules fall silent together. */
  readonly holdMs: number;
  readonly rejoin: 'auto' | 'manual';
}

export type Notice =
  | { readonly type: 'suspect' | 'hold'; readonly modules: string[] }
  | { readonly type: 'hold-over'; readonly why: 'returned' | 'released' | 'expired' | 'deaf' };

export type Finding = Verdict | Notice;

const FEWEST_FOR_A_HOLD = 3;
const MOST_DOUBLINGS = 6;
/** A module that stays in for this many of its hold-downs has its flaps forgotten. */
const HOLD_DOWNS_TO_FORGIVE = 10;

export function livenessSettings(given: Partial<LivenessSettings>): LivenessSettings {
  const { heartbeatTimeoutMs = 3000, rejoin = 'auto' } = given;
  const { holdDownMs = 2 * heartbeatTimeoutMs, holdMs = 10 * heartbeatTimeoutMs } = given;
  return { heartbeatTimeoutMs, holdDownMs, holdMs, rejoin };
}

export function probeIntervalMs({ heartbeatTimeoutMs }: LivenessSettings): number {
  return Math.min(500, heartbeatTimeoutMs / 10);
}

class Watch {
  /** The last heartbeat, or the last fresh start. */
  quietSinceMs = Number.NEGATIVE_INFINITY;
  lastBeatMs = Number.NEGATIVE_INFINITY;
  steadySinceMs = Number.NEGATIVE_INFINITY;
  rejoinedMs = Number.POSITIVE_INFINITY;
  flaps = 0;
  isSuspect = false;
  /** Not heard since an outage that hit many. Such modules come back one by one. */
  isStraggler = false;
  /** Its verdict was held once, and is not held again. */
  isReleased = false;
}

export class Liveness {
  settings: LivenessSettings;

  readonly #health: Health;
  readonly #watches = new Map<string, Watch>();
  #lastProbeMs = Number.NEGATIVE_INFINITY;
  #holdSinceMs: number | undefined;
  #expectsStragglers: boolean;
  /** Stragglers are spared for this long after each one that returns. */
  #graceMs = 0;
  #graceUntilMs = Number.NEGATIVE_INFINITY;

  constructor(health: Health, settings: LivenessSettings, isResumed: boolean) {
    this.#health = health;
    this.settings = settings;
    this.#expectsStragglers = isResumed;
  }

  get isHolding(): boolean {
    return this.#holdSinceMs !== undefined;
  }

  /** Starts watching a module, or starts again with one that an operator has restored. */
  watch(module: string, nowMs: number, flaps = 0): void {
    this.#watches.set(module, Object.assign(new Watch(), { quietSinceMs: nowMs, flaps }));
  }

  isSuspect(module: string): boolean {
    return this.#watches.get(module)?.isSuspect === true && this.#health.conditionOf(module) === 'healthy';
  }

  isListening(nowMs: number): boolean {
    return nowMs - this.#lastProbeMs <= this.settings.heartbeatTimeoutMs / 2;
  }

  /** For when the connection is known to be lost, however briefly. */
  interrupt(): void {
    this.#lastProbeMs = Number.NEGATIVE_INFINITY;
  }

  heartbeat(module: string, nowMs: number): void {
    const watch = this.#watches.get(module);
    if (watch === undefined) return;
    if (nowMs - watch.lastBeatMs >= this.settings.heartbeatTimeoutMs) watch.steadySinceMs = nowMs;
    if (watch.isStraggler) this.#graceUntilMs = nowMs + this.#graceMs;
    watch.lastBeatMs = watch.quietSinceMs = nowMs;
    watch.isSuspect = watch.isStraggler = watch.isReleased = false;
  }

  /** The operator has looked, and the silent modules are really dead. The next probe brings their verdicts. */
  release(): Finding[] {
    return this.#endHold('released');
  }

  /** The caller must apply the verdicts to the Health before it calls again. */
  probeReturned(nowMs: number): Finding[] {
    const wasListening = this.isListening(nowMs);
    this.#lastProbeMs = nowMs;
    if (!wasListening) return this.#startAfresh(nowMs);

    const { heartbeatTimeoutMs } = this.settings;
    const findings: Finding[] = [];
    const suspects: [string, Watch][] = [];
    const newSuspects: string[] = [];
    let healthy = 0;
    for (const [module, watch] of this.#watches) {
      const condition = this.#health.conditionOf(module);
      if (condition === 'silent' && this.#mayRejoin(watch, nowMs)) {
        watch.rejoinedMs = nowMs;
        findings.push({ type: 'rejoin', module });
      }
      if (condition !== 'healthy') continue;
      healthy++;
      if (nowMs - watch.quietSinceMs < heartbeatTimeoutMs / 2) continue;
      if (!watch.isSuspect) newSuspects.push(module);
      watch.isSuspect = true;
      suspects.push([module, watch]);
    }
    if (newSuspects.length > 0) findings.push({ type: 'suspect', modules: newSuspects });
    findings.push(...this.#reviewHold(suspects, healthy, nowMs));
    if (this.isHolding) return findings;

    for (const [module, watch] of suspects) {
      if (nowMs - watch.quietSinceMs < heartbeatTimeoutMs || (watch.isStraggler && nowMs < this.#graceUntilMs))
        continue;
      if (nowMs - watch.rejoinedMs > HOLD_DOWNS_TO_FORGIVE * this.#holdDownMs(watch)) watch.flaps = 0;
      watch.isStraggler = false;
      findings.push({ type: 'silence', module, flaps: ++watch.flaps });
    }
    return findings;
  }

  #holdDownMs({ flaps }: Watch): number {
    return this.settings.holdDownMs * 2 ** Math.min(MOST_DOUBLINGS, Math.max(0, flaps - 1));
  }

  #mayRejoin(watch: Watch, nowMs: number): boolean {
    const isBeating = nowMs - watch.lastBeatMs < this.settings.heartbeatTimeoutMs / 2;
    const isSteady = watch.lastBeatMs - watch.steadySinceMs >= this.#holdDownMs(watch);
    return this.settings.rejoin === 'auto' && isBeating && isSteady;
  }

  #startAfresh(nowMs: number): Finding[] {
    const findings = this.#endHold('deaf');
    for (const [module, watch] of this.#watches) {
      watch.quietSinceMs = nowMs;
      watch.isSuspect = watch.isReleased = false;
      watch.isStraggler = this.#expectsStragglers && this.#health.conditionOf(module) === 'healthy';
    }
    this.#graceMs = this.settings.heartbeatTimeoutMs;
    this.#expectsStragglers = true;
    return findings;
  }

  /** When most modules fall silent together, the likelier culprit is the network between them and the broker. */
  #reviewHold(suspects: [string, Watch][], healthy: number, nowMs: number): Finding[] {
    const { heartbeatTimeoutMs, holdMs } = this.settings;
    const held = suspects.filter(([, watch]) => !watch.isReleased);
    const isMass = held.length >= FEWEST_FOR_A_HOLD && held.length > healthy / 2;
    if (this.#holdSinceMs !== undefined) {
      if (!isMass) return this.#endHold('returned');
      for (const [, watch] of held) watch.isStraggler = true;
      return nowMs - this.#holdSinceMs >= holdMs ? this.#endHold('expired') : [];
    }
    if (!isMass || !held.some(([, watch]) => nowMs - watch.quietSinceMs >= heartbeatTimeoutMs)) return [];
    this.#holdSinceMs = nowMs;
    this.#graceMs = 2 * heartbeatTimeoutMs;
    for (const [, watch] of held) watch.isStraggler = true;
    return [{ type: 'hold', modules: held.map(([module]) => module) }];
  }

  #endHold(why: 'returned' | 'released' | 'expired' | 'deaf'): Finding[] {
    if (!this.isHolding) return [];
    this.#holdSinceMs = undefined;
    if (why === 'released' || why === 'expired') {
      for (const watch of this.#watches.values()) [watch.isReleased, watch.isStraggler] = [watch.isSuspect, false];
    }
    return [{ type: 'hold-over', why }];
  }
}
