/**
 * Alerts that fire again after their resolution, with the same start. Either the alert never ended, and was resolved only
 * because Prometheus had stalled, or a replica is late and will send its own resolution soon. Only waiting tells which.
 */
import {
  type AlertList,
  endsAlert,
  endsFaultId,
  type FaultEvent,
  faultIdOf,
  type Health,
  idsKeyOf,
  isFatal,
  isNews,
  isOut,
  isResolved,
  type Resolution,
  withAlert,
} from '../mission/index.js';

/** Replicas of Alertmanager notify 15 s apart. The alarm's text gives this time too. */
const REFIRING_WAIT_MS = 30_000;
/** A firing that comes so long after the last resolution is no replica's. */
const LATEST_REPLICA_MS = 2 * REFIRING_WAIT_MS;

const NO_REASON = 'an alert has fired again after its resolution';

type Firing = FaultEvent & Required<Pick<FaultEvent, 'alert'>>;

/** The module's alerts that are awaited have changed. */
export interface RefiringNotice {
  readonly type: 'refiring';
  readonly modules: [string];
  readonly alerts: AlertList | undefined;
}

interface Awaited {
  readonly firing: Firing;
  readonly sinceMs: number;
}

const listOf = (awaited: readonly Awaited[]): AlertList =>
  awaited.map(({ firing: { alert } }) => [alert.fingerprint, alert.startsMs]);

/** The firing under the first id that has not been resolved. One failure crashes a mission only once. */
function nextRoundOf({ faultIds }: Health, firing: Firing): Firing {
  let next = firing;
  for (let round = 1; isResolved(faultIds, next); round++)
    next = { ...firing, kind: isFatal(firing) ? 'permanent' : firing.kind, id: faultIdOf(firing.alert, round) };
  return next;
}

/** A resolution names one start. It ends the firings that were counted under other ids too. */
export function furtherResolutionsOf({ faultIds }: Health, resolution: Resolution): Resolution[] {
  const { module, alert } = resolution;
  return (['permanent', 'fatal'] as const)
    .flatMap((kind) => [...(faultIds.get(idsKeyOf({ kind, module }))?.keys() ?? [])])
    .filter((id) => id !== resolution.id && endsFaultId(id, alert) && !isResolved(faultIds, { module, id }))
    .map((id) => ({ ...resolution, id }));
}

export class Refirings {
  readonly #awaited = new Map<string, Awaited[]>();
  readonly #resolvedMs = new Map<string, number>();
  /** A notification that could not be delivered before this may still be on its way. */
  #listeningSinceMs: number | undefined;

  /** For the alerts that an earlier process was waiting on. */
  recall(module: string, alerts: AlertList, nowMs: number): void {
    const awaited = alerts.map(([fingerprint, startsMs]): Awaited => {
      const alert = { fingerprint, startsMs };
      const fault = { type: 'fault', kind: 'permanent', by: 'alert', reason: NO_REASON } as const;
      return { firing: { ...fault, module, alert, id: faultIdOf(alert) }, sinceMs: nowMs };
    });
    this.#awaited.set(module, awaited);
  }

  forget(module: string): void {
    this.#awaited.delete(module);
    this.#resolvedMs.delete(module);
  }

  listenAfresh(nowMs: number): void {
    this.#listeningSinceMs = nowMs;
  }

  /** Gives the fault that is to count now, if there is one. */
  fired(health: Health, firing: Firing, nowMs: number): (FaultEvent | RefiringNotice)[] {
    const { module, alert, kind } = firing;
    const next = kind === 'transient' ? firing : nextRoundOf(health, firing);
    if (next === firing || !isNews(health, next)) return [next];
    const all = this.#awaited.get(module) ?? [];
    const own = all.find((other) => other.firing.alert.fingerprint === alert.fingerprint);
    const mayBeLate = own
      ? !this.#hasWaited(own.sinceMs, REFIRING_WAIT_MS, nowMs)
      : !this.#hasWaited(this.#resolvedMs.get(module), LATEST_REPLICA_MS, nowMs);
    // If the module is out anyway, nothing is lost by believing it.
    if (mayBeLate && !isOut(health, module) && withAlert(listOf(all), alert))
      return own ? [] : [this.#keep(module, [...all, { firing, sinceMs: nowMs }])];
    return own ? [this.#keep(module, all.toSpliced(all.indexOf(own), 1)), next] : [next];
  }

  resolved({ module, alert }: Resolution, nowMs: number): RefiringNotice[] {
    this.#resolvedMs.set(module, nowMs);
    const all = this.#awaited.get(module) ?? [];
    const left = all.filter((one) => !endsAlert(listOf([one]), alert));
    return left.length < all.length ? [this.#keep(module, left)] : [];
  }

  /** The faults of the alerts for which no resolution has come in time. */
  takeDue(health: Health, nowMs: number): (FaultEvent | RefiringNotice)[] {
    const due: (FaultEvent | RefiringNotice)[] = [];
    for (const [module, all] of this.#awaited) {
      const over = all.filter(({ sinceMs }) => this.#hasWaited(sinceMs, REFIRING_WAIT_MS, nowMs));
      if (over.length === 0) continue;
      const left = all.filter((one) => !over.includes(one));
      due.push(this.#keep(module, left), ...over.map(({ firing }) => nextRoundOf(health, firing)));
    }
    return due;
  }

  /** If neither time is known, nothing has been waited for. */
  #hasWaited(sinceMs: number | undefined, lengthMs: number, nowMs: number): boolean {
    const fromMs = sinceMs ?? this.#listeningSinceMs ?? nowMs;
    return nowMs - Math.max(fromMs, this.#listeningSinceMs ?? fromMs) >= lengthMs;
  }

  #keep(module: string, awaited: Awaited[]): RefiringNotice {
    if (awaited.length > 0) this.#awaited.set(module, awaited);
    else this.#awaited.delete(module);
    return { type: 'refiring', modules: [module], alerts: awaited.length > 0 ? listOf(awaited) : undefined };
  }
}
