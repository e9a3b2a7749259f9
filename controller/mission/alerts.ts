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

/** By module, and by the fingerprint of each alert that is firing, its latest start. No inner map is empty. */
export type OpenAlerts = Map<string, Map<string, number>>;

export type AlertList = [fingerprint: string, startsMs: number][];

/** A module with more waits for an operator. */
const MOST_OPEN = 16;

export function faultIdOf({ fingerprint, startsMs }: Alert): string {
  return `${fingerprint}@${startsMs}`;
}

/** Returns false if there is no room for it. */
export function openAlert(alerts: OpenAlerts, module: string, { fingerprint, startsMs }: Alert): boolean {
  const open = alerts.get(module) ?? new Map<string, number>();
  if (open.size >= MOST_OPEN && !open.has(fingerprint)) return false;
  alerts.set(module, open.set(fingerprint, Math.max(startsMs, open.get(fingerprint) ?? startsMs)));
  return true;
}

/** A resolution that comes late must not end a later firing. */
export function endsAlert(alerts: OpenAlerts, module: string, { fingerprint, startsMs, endsMs }: Alert): boolean {
  const openMs = alerts.get(module)?.get(fingerprint);
  return openMs !== undefined && (startsMs >= openMs || (endsMs ?? startsMs) > openMs);
}

export function closeAlert(alerts: OpenAlerts, module: string, alert: Alert): void {
  if (endsAlert(alerts, module, alert)) alerts.get(module)?.delete(alert.fingerprint);
  if (alerts.get(module)?.size === 0) alerts.delete(module);
}
