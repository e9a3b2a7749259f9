/** Joins the journals of controllers that have flown one mission in turn. */
import { InputError } from '../../tables/io/input-error.js';
import { EPOCH_GAP } from '../state/checkpoint-state.js';
import type { Inheritance } from '../state/entry.js';
import { isAbove, isSameTerm, type Term } from '../state/term.js';
import { forEachRecord, type JournalAt } from './history.js';
import { isArchived } from './layout.js';
import type { JournalRecord } from './records.js';

/** One journal's part of the mission. It ends where the successor took it up, which may be before the journal does. */
export interface Leg extends JournalAt {
  readonly end?: { readonly entries: number } | { readonly epoch: number };
}

export interface Relay {
  /** The first to fly first. Empty if no journal can be read. */
  readonly legs: Leg[];
  /** How many of the journals are of other missions. */
  readonly strangers: number;
  /** How many of this mission's hold decisions that were flown before a journal that is missing. */
  readonly unreached: number;
  readonly damaged: string[];
}

interface Stint extends JournalAt {
  readonly mission: string;
  readonly firstEpoch: number;
  readonly firstEntries: number;
  readonly inheritance?: Inheritance;
  readonly terms: Term[];
  entries: number;
}

function stintOf(journal: JournalAt): Stint {
  let stint: Stint | undefined;
  forEachRecord(journal, (record) => {
    if ('snapshot' in record) {
      const { mission, current, entries = 0, term } = record.snapshot;
      stint = {
        ...journal,
        mission,
        firstEpoch: current.epoch,
        firstEntries: entries,
        entries,
        terms: term ? [term] : [],
      };
      return;
    }
    if (stint) stint.entries++;
    for (const event of record.events) {
      if (event.type === 'open') {
        const { mission, inheritance } = event;
        stint = {
          ...journal,
          mission,
          inheritance,
          firstEpoch: inheritance?.epoch ?? 1,
          firstEntries: 0,
          entries: 0,
          terms: [],
        };
      }
      if ('term' in event && event.term) stint?.terms.push(event.term);
    }
  });
  return stint as Stint;
}

/** An adoption that was never published has the higher epoch, but not the higher term. */
function laterOf(a: Stint, b: Stint): Stint {
  const [termOfA, termOfB] = [a.terms.at(-1), b.terms.at(-1)];
  if (termOfA && termOfB && !isSameTerm(termOfA, termOfB)) return isAbove(termOfA, termOfB) ? a : b;
  return (a.firstEpoch - b.firstEpoch || a.entries - b.entries) >= 0 ? a : b;
}

function legBefore({ inheritance }: Stint, stints: readonly Stint[]): (Stint & Leg) | undefined {
  if (inheritance === undefined) return undefined;
  const { follows } = inheritance;
  const epoch = inheritance.epoch - EPOCH_GAP;
  const earlier = stints.filter(
    ({ firstEpoch, firstEntries, entries, terms }) =>
      firstEpoch <= epoch &&
      (follows === undefined ||
        (terms.some((term) => isSameTerm(term, follows.term)) &&
          firstEntries <= follows.entries &&
          follows.entries <= entries)),
  );
  return earlier.length > 0 ? { ...earlier.reduce(laterOf), end: follows ?? { epoch } } : undefined;
}

/** Hosts' wall clocks need not agree, so the times in the missions' names are the last resort. */
function lastMissionOf(stints: readonly Stint[]): string | undefined {
  const current = stints.filter(({ name }) => !isArchived(name));
  const byName = (current.length > 0 ? current : stints).toSorted((a, b) => (a.mission < b.mission ? 1 : -1));
  return byName.reduce((a, b) => (a.terms.length > 0 && isAbove(b.terms.at(-1), a.terms.at(-1)) ? b : a), byName[0])
    ?.mission;
}

/** Takes the mission that was flown last. */
export function relayOf(journals: readonly JournalAt[]): Relay {
  const damaged: string[] = [];
  const all = journals.flatMap((journal) => {
    try {
      return stintOf(journal);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      damaged.push(`${journal.disk.pathOf(journal.name)}: ${error.message}`);
      return [];
    }
  });
  const latest = lastMissionOf(all);
  const stints = all.filter(({ mission }) => mission === latest);
  const legs: (Stint & Leg)[] = [];
  for (let leg = stints.length > 0 ? stints.reduce(laterOf) : undefined; leg; leg = legBefore(leg, stints))
    legs.unshift(leg);
  const unreached = stints.filter(({ firstEpoch }) => firstEpoch < legs[0].firstEpoch).length;
  return { legs, strangers: all.length - stints.length, unreached, damaged };
}

/** As `forEachRecord`. Each leg but the first begins with an opening. */
export function forEachRecordOf(legs: readonly Leg[], visit: (record: JournalRecord) => void): number {
  let tornBytes = 0;
  for (const { end, ...journal } of legs) {
    let [entries, epoch] = [-1, 0];
    tornBytes = forEachRecord(journal, (record) => {
      if (end && ('entries' in end ? entries >= end.entries : epoch >= end.epoch)) return;
      entries = 'snapshot' in record ? (record.snapshot.entries ?? 0) : entries + 1;
      epoch = ('snapshot' in record ? record.snapshot.current : record.decisions?.at(-1))?.epoch ?? epoch;
      visit(record);
    });
  }
  return tornBytes;
}
