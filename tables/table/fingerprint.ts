/**
 * Tells one strategy from another with no file to go by, so a planned table and its stored copy have the same. It guards
 * against a mix-up, and not against forgery. Saved missions store it, so it must never change.
 */

import { fnv1a } from '../io/hash.js';
import type { Table } from './table.js';

const known = new WeakMap<Table, string>();

export function fingerprintOf(table: Table): string {
  let fingerprint = known.get(table);
  if (fingerprint === undefined) {
    const { model, entries, goalMap } = table;
    const { spans, ruleCounts, entry, pace, level } = goalMap?.data ?? {};
    let hash = fnv1a(JSON.stringify([model, entries.steps]));
    for (const numbers of [entries.rowStart, entries.from, entries.step, spans, ruleCounts, entry, pace, level])
      hash = fnv1a(numbers?.join() ?? '', hash);
    fingerprint = (hash >>> 0).toString(16).padStart(8, '0');
    known.set(table, fingerprint);
  }
  return fingerprint;
}
