/**
 * All that a mission knows of one module. It is plain data, and snapshots and checkpoints store each field under its
 * name here. A new field is added in this file, and to the checkpoint's schema.
 */
import type { AlertList } from './alerts.js';
import type { Cluster } from './cluster.js';

/** The gravest first. The last two end when the module is heard, and `alert` may end with its alerts. */
export const OUT_CAUSES = ['crash', 'fault', 'operator', 'adoption', 'alert', 'silence', 'added'] as const;
export type OutCause = (typeof OUT_CAUSES)[number];

/** Why a fault could not be counted. */
export const UNCOUNTED_KINDS = ['unreadable', 'id-reused'] as const;
export type UncountedKind = (typeof UNCOUNTED_KINDS)[number];

export const ROLES = ['functioning', 'redundant', 'spare', 'failed'] as const;
export type Role = (typeof ROLES)[number];

/** A module's share of the configuration, with the epoch in which that share last changed. */
export interface Assignment {
  readonly epoch: number;
  readonly role: Role;
  readonly cluster?: Cluster;
  /** What a member of a stateful cluster is told besides. The protocol has the meaning of each key. */
  readonly duty?: {
    readonly generation: number;
    readonly functioning: string;
    readonly stateFrom: string | null;
    readonly instance?: string;
    readonly joined: number;
  };
}

/** What a fault, an operator, an alert or a watched topic has said of one cause. */
export interface Reason {
  readonly why: OutCause;
  readonly text: string;
  /** That of the alert which gave it. */
  readonly fingerprint?: string;
}

/**
 * The watched topics that have said that the module is down, and not since that it is up, each as a checksum. Beside each
 * is that of the older word that the broker retains in the place of the death, or 0 if it retains the death.
 */
export type DeathList = readonly (readonly [topic: number, staleWord: number])[];

/** The module has failed its check in this cluster, or has not confirmed its place there. */
export interface Strike extends Pick<Cluster, 'class' | 'cluster'> {
  /** That was soon after it took the place. */
  readonly isEarly: boolean;
  /** A detector has since found the board itself at fault, so it stays out even if the work is to blame. */
  readonly staysOut?: boolean;
}

/** A list is replaced and never changed, so copies may share it. */
export interface ModuleRecord {
  /** The causes for which the module is out. It is undefined, and never empty, while the module is in. */
  out?: readonly OutCause[];
  /** When the module went out, by the wall clock. Not known after a takeover with no checkpoint. */
  sinceMs?: number;
  /** The reasons for the causes in `out`, the latest last. */
  reasons?: readonly Reason[];
  /** The firing alerts that keep the module out. */
  alerts?: AlertList;
  /** An alert that had no room in that list counts as a fault, and may be firing still. */
  hasUnlistedAlert?: boolean;
  /** The alerts that have fired again after their resolution, and are not yet believed. */
  refiring?: AlertList;
  /** How often the module has fallen silent. */
  flaps?: number;
  /** When a module with flaps last rejoined, by the mission clock's `latestWallMs`. */
  rejoinedMs?: number;
  /** How often `--retry-after` has put it back, and since when it has waited or been back, by the same clock. */
  retry?: { readonly tries: number; readonly isWaiting: boolean; readonly sinceMs: number };
  /** Kept for as long as the work may yet turn out to be to blame. */
  strike?: Strike;
  /** The module has an uncounted fault. That lasts until it is out for a fault, or an operator restores it. */
  doubt?: UncountedKind;
  /** The module has shown both heartbeats and an availability, so it needs both until an operator restores it. */
  needsBoth?: boolean;
  deaths?: DeathList;
  /** The count of a term. What other hosts knew of the module before it is out of date, as after a restore in it. */
  putBackIn?: number;
  /** Follows from the decisions, so only its epoch is stored, beside the placement. */
  assignment?: Assignment;
}

export interface StoredRecord extends Omit<ModuleRecord, 'assignment'> {
  readonly module: string;
  /** Stands for `reasons` if they are absent, as the one reason for the gravest cause. */
  readonly reason?: string;
}

function gravestOf(causes: ModuleRecord['out']): OutCause | undefined {
  return causes && OUT_CAUSES.find((cause) => causes.includes(cause));
}

/** The latest reason for the gravest cause. */
export function mainReasonOf({ out, reasons }: Pick<ModuleRecord, 'out' | 'reasons'>): string | undefined {
  return reasons?.findLast(({ why }) => why === gravestOf(out))?.text;
}

/** Has every key, so that all records have one shape. Keys that a later release has stored are left out. */
export function newRecord(stored: Omit<StoredRecord, 'module'> = {}): ModuleRecord {
  const { out, sinceMs, reason, alerts, refiring, flaps, rejoinedMs, doubt, needsBoth, deaths, putBackIn } = stored;
  const reasons = stored.reasons ?? (out && reason ? [{ why: gravestOf(out) as OutCause, text: reason }] : undefined);
  return {
    out,
    sinceMs,
    reasons,
    alerts,
    hasUnlistedAlert: stored.hasUnlistedAlert,
    refiring,
    flaps,
    rejoinedMs,
    retry: stored.retry,
    strike: stored.strike,
    doubt,
    needsBoth,
    deaths,
    putBackIn,
    assignment: undefined,
  };
}

/** But for `putBackIn`, the other fields have values only beside one of these. */
export function hasCondition({ out, refiring, flaps, retry, strike, doubt, needsBoth, deaths }: ModuleRecord): boolean {
  return (out ?? refiring ?? flaps ?? retry ?? strike ?? doubt ?? needsBoth ?? deaths) !== undefined;
}

function isWorthStoring(record: ModuleRecord): boolean {
  return hasCondition(record) || record.putBackIn !== undefined;
}

/** Leaves out the modules of which there is nothing to say. */
export function storedRecords(records: ReadonlyMap<string, ModuleRecord>, isKept = isWorthStoring): StoredRecord[] {
  const stored: StoredRecord[] = [];
  records.forEach((record, module) => {
    if (isKept(record)) stored.push(Object.assign(newRecord(record), { module }));
  });
  return stored;
}

/** Clears all that a module has only while it is out. */
export function putBack(record: ModuleRecord): void {
  record.out = record.sinceMs = record.reasons = record.alerts = record.hasUnlistedAlert = undefined;
}
