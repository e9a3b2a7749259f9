/** Joins the journals of controllers that have run one mission in turn. */
import { InputError } from '../../tables/io/input-error.js';
import { type CheckpointState, EPOCH_GAP, isAbove, isSameTerm, type Term } from '../state/index.js';
import { forEachRecord, type JournalAt } from './history.js';
import { isArchived } from './layout.js';
import type { JournalRecord } from './records.js';

/** One journal's part of the mission. It ends where the successor took it up, which may be before the journal does. */
export interface ChainedJournal extends JournalAt {
  readonly end?: { readonly entries: number } | { readonly epoch: number };
}

export interface JournalChain {
  /** The earliest first. Empty if no journal can be read. */
  readonly chain: ChainedJournal[];
  /** How many of the journals are of other missions. */
  readonly ofOtherMissions: number;
  /** How many of this mission's journals hold decisions that were made before a journal that is missing. */
  readonly unreached: number;
  readonly damaged: string[];
}

interface JournalSummary extends JournalAt {
  readonly mission: string;
  readonly firstEpoch: number;
  readonly firstEntries: number;
  readonly inheritance?: CheckpointState;
  readonly terms: Term[];
  entries: number;
  lastEpoch?: number;
  /** The epoch in which it last went past another controller's. */
  overruledIn?: number;
}

function summaryOf(journal: JournalAt): JournalSummary {
  let summary: JournalSummary | undefined;
  forEachRecord(journal, (record) => {
    if ('snapshot' in record) {
      const { mission, current, entries, term } = record.snapshot;
      summary = {
        ...journal,
        mission,
        firstEpoch: current.epoch,
        firstEntries: entries,
        entries,
        terms: term ? [term] : [],
      };
      return;
    }
    if (summary) summary.entries++;
    for (const event of record.events) {
      if (event.type === 'open') {
        const { mission, inheritance } = event;
        summary = {
          ...journal,
          mission,
          inheritance,
          firstEpoch: inheritance?.epoch ?? 1,
          firstEntries: 0,
          entries: 0,
          terms: [],
        };
      }
      if ('term' in event && event.term) summary?.terms.push(event.term);
      if (summary && event.type === 'overrule') summary.overruledIn = event.epoch;
    }
    if (summary) summary.lastEpoch = record.decisions?.at(-1)?.epoch ?? summary.lastEpoch;
  });
  return summary as JournalSummary;
}

/** After the broker has lost the claim, a lower term may go past a higher one, whose host then gives its journal up. */
function hasOverruled(
  { overruledIn = 0 }: JournalSummary,
  { name, firstEpoch, lastEpoch = firstEpoch }: JournalSummary,
): boolean {
  return isArchived(name) && overruledIn > lastEpoch;
}

/** An adoption that was never published has the higher epoch, but not the higher term. */
function laterOf(a: JournalSummary, b: JournalSummary): JournalSummary {
  if (hasOverruled(a, b) || hasOverruled(b, a)) return hasOverruled(a, b) ? a : b;
  const [termOfA, termOfB] = [a.terms.at(-1), b.terms.at(-1)];
  if (termOfA && termOfB && !isSameTerm(termOfA, termOfB)) return isAbove(termOfA, termOfB) ? a : b;
  return (a.firstEpoch - b.firstEpoch || a.entries - b.entries) >= 0 ? a : b;
}

function linkBefore(
  { inheritance }: JournalSummary,
  summaries: readonly JournalSummary[],
): (JournalSummary & ChainedJournal) | undefined {
  if (inheritance === undefined) return undefined;
  const { follows } = inheritance;
  const epoch = inheritance.epoch - EPOCH_GAP;
  const earlier = summaries.filter(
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
function lastMissionOf(summaries: readonly JournalSummary[]): string | undefined {
  const current = summaries.filter(({ name }) => !isArchived(name));
  const byName = (current.length > 0 ? current : summaries).toSorted((a, b) => (a.mission < b.mission ? 1 : -1));
  return byName.reduce((a, b) => (a.terms.length > 0 && isAbove(b.terms.at(-1), a.terms.at(-1)) ? b : a), byName[0])
    ?.mission;
}

/** Takes the mission that was run last. */
export function chainOf(journals: readonly JournalAt[]): JournalChain {
  const damaged: string[] = [];
  const all = journals.flatMap((journal) => {
    try {
      return summaryOf(journal);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      damaged.push(`${journal.disk.pathOf(journal.name)}: ${error.message}`);
      return [];
    }
  });
  const latest = lastMissionOf(all);
  const summaries = all.filter(({ mission }) => mission === latest);
  const chain: (JournalSummary & ChainedJournal)[] = [];
  for (
    let link = summaries.length > 0 ? summaries.reduce(laterOf) : undefined;
    link;
    link = linkBefore(link, summaries)
  )
    chain.unshift(link);
  const unreached = summaries.filter(({ firstEpoch }) => firstEpoch < chain[0].firstEpoch).length;
  return { chain, ofOtherMissions: all.length - summaries.length, unreached, damaged };
}

/** As `forEachRecord`. Each journal but the first begins with an opening. */
export function forEachRecordOf(chain: readonly ChainedJournal[], visit: (record: JournalRecord) => void): number {
  let tornBytes = 0;
  for (const { end, ...journal } of chain) {
    let [entries, epoch] = [-1, 0];
    tornBytes = forEachRecord(journal, (record) => {
      if (end && ('entries' in end ? entries >= end.entries : epoch >= end.epoch)) return;
      entries = 'snapshot' in record ? record.snapshot.entries : entries + 1;
      epoch = ('snapshot' in record ? record.snapshot.current : record.decisions?.at(-1))?.epoch ?? epoch;
      visit(record);
    });
  }
  return tornBytes;
}
