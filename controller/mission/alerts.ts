/**
 * The alerts that keep modules out. An alert is known by its fingerprint, and each time that it fires by its start too.
 * The start that comes with its resolution may be another than the one that was notified: Alertmanager merges starts,
 * and says nothing of an alert that ends and fires again between two notifications.
 */

export interface Alert {
  readonly fingerprint: string;
  /** By the clock of whatever raised it, as is the end. */
  readonly startsMs: number;
  readonly endsMs?: number;
}

/** The firing alerts of one module, each with its latest start. */
export type AlertList = readonly (readonly [fingerprint: string, startsMs: number])[];

/** A module with more waits for an operator. */
const MOST_OPEN = 16;

/** `round` counts the times that the alert has fired again with the same start, after a resolution. */
export function faultIdOf({ fingerprint, startsMs }: Alert, round = 0): string {
  return `${fingerprint}@${startsMs}${round > 0 ? `#${round}` : ''}`;
}

/** Whether the resolution ends the firing that was counted under this id. */
export function endsFaultId(id: string, resolved: Alert): boolean {
  const { fingerprint } = resolved;
  const startsMs = id.startsWith(`${fingerprint}@`) ? Number.parseFloat(id.slice(fingerprint.length + 1)) : Number.NaN;
  return !Number.isNaN(startsMs) && endsAlert([[fingerprint, startsMs]], resolved);
}

const startOf = (open: AlertList, { fingerprint }: Alert): number | undefined =>
  open.find(([other]) => other === fingerprint)?.[1];

/** Returns undefined if the list has no room for the alert. */
export function withAlert(open: AlertList, alert: Alert): AlertList | undefined {
  const { fingerprint, startsMs } = alert;
  if (startOf(open, alert) === undefined)
    return open.length < MOST_OPEN ? [...open, [fingerprint, startsMs]] : undefined;
  return open.map(([other, ms]) => [other, other === fingerprint ? Math.max(ms, startsMs) : ms]);
}

/** A resolution that comes late must not end a later firing. */
export function endsAlert(open: AlertList, resolved: Alert): boolean {
  const { startsMs, endsMs = startsMs } = resolved;
  const openMs = startOf(open, resolved);
  return openMs !== undefined && (startsMs >= openMs || endsMs > openMs);
}

/** Returns undefined if no alert is left. */
export function withoutAlert(open: AlertList, resolved: Alert): AlertList | undefined {
  const left = endsAlert(open, resolved) ? open.filter(([other]) => other !== resolved.fingerprint) : open;
  return left.length > 0 ? left : undefined;
}
