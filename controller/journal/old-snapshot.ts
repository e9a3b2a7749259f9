/** Reads the snapshot of version 0.2, which has a list for each field of a module's record. */

import type { AlertList, OutCause, StoredRecord, UncountedKind } from '../mission/index.js';
import type { Snapshot } from './snapshot.js';

type ByModule<Value> = readonly (readonly [module: string, value: Value])[];

export interface OldSnapshot extends Omit<Snapshot, 'records' | 'entries' | 'crashes'> {
  readonly entries?: number;
  readonly crashes?: number;
  /** The reward until the current decision, which may not hold it. */
  readonly earned: number;
  readonly causes: ByModule<OutCause[]>;
  readonly flaps: ByModule<number>;
  readonly alerts?: ByModule<AlertList>;
  readonly rejoined?: ByModule<number>;
  readonly doubts?: ByModule<UncountedKind>;
  readonly needingBoth?: readonly string[];
  readonly absences?: ByModule<Pick<StoredRecord, 'sinceMs' | 'reason'>>;
}

export function upgradedSnapshot(stored: Snapshot | OldSnapshot): Snapshot {
  if ('records' in stored) return stored;
  const {
    earned,
    causes,
    flaps,
    alerts = [],
    rejoined = [],
    doubts = [],
    needingBoth = [],
    absences = [],
    ...rest
  } = stored;
  const records = new Map<string, StoredRecord>();
  const note = (module: string, fields: Partial<StoredRecord>): void =>
    void records.set(module, { module, ...records.get(module), ...fields });
  for (const [module, out] of causes) note(module, { out });
  for (const [module, count] of flaps) note(module, { flaps: count });
  for (const [module, open] of alerts) note(module, { alerts: open });
  for (const [module, rejoinedMs] of rejoined)
    if (records.get(module)?.flaps !== undefined) note(module, { rejoinedMs });
  for (const [module, doubt] of doubts) note(module, { doubt });
  for (const module of needingBoth) note(module, { needsBoth: true });
  for (const [module, absence] of absences) note(module, absence);
  return { entries: 0, crashes: 0, ...rest, current: { ...rest.current, earned }, records: [...records.values()] };
}
