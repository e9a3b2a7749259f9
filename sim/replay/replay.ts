/** A recorded mission, run again through the controller's own core. */

import { forEachRecordOf, type Played, playRecord } from '../../controller/journal/index.js';
import { endsMission, type State } from '../../controller/mission/index.js';
import { type Comparison, comparisonOf, omissionNotes } from '../../planner/baselines/index.js';
import { plural } from '../../tables/io/format.js';
import type { Table } from '../../tables/table/table.js';
import { tableIdOf } from '../../tables/table/table-bytes.js';
import { encodeTable } from '../../tables/table/table-file.js';
import { eventsOfJournal, tableBeside } from '../logs/journal.js';
import type { EventLog, JournalLog } from '../logs/log.js';
import { ModuleIds } from '../logs/module-ids.js';
import { firstFew, Notes } from '../logs/notes.js';
import type { ReadOptions } from '../logs/options.js';
import { withLog } from '../logs/read-log.js';
import { History, type HistoryOptions, type ReplayedDecision, runScenario, shownDecisions } from './history.js';
import { scenarioOf } from './scenario.js';
import { averageOver, type Score, scoresOf } from './scores.js';
import { journalWithoutCrash, scenarioWithoutCrash } from './without-crash.js';
import { holdsNoEvents, yieldOf } from './yield.js';

export interface ReplayOptions extends ReadOptions {
  /** Gives the log's unknown ids the table's, in order of appearance. */
  adoptIds?: boolean;
  /** Mission time per real time, for a log with time stamps that was made in a rehearsal. */
  speed?: number;
  /** False leaves the baselines out, which for a large model saves planning them. */
  baselines?: boolean;
  /** Gives each decision its `clusters`, `spares` and `failed`. */
  placements?: boolean;
}

export interface Replay {
  readonly reward: number;
  /** With a goal, if the mission is over: what it pays. This counts any reward from before the replay's start. */
  readonly payoff?: number;
  /** For a continuous model: its fatal faults, and the reward in a unit of time once those are paid for. */
  readonly crashes?: number;
  readonly averageReward?: number;
  readonly outcome: State;
  /** Those of all the decisions. */
  readonly moves: number;
  readonly decisions: readonly ReplayedDecision[];
  /** What each would have earned had it survived these failures, a fatal one too, and its chance of that. */
  readonly strategies: readonly Score[];
  /** For a journal with its own table: whether every recorded decision is what the core decides now. */
  readonly verified?: boolean;
  readonly firstDifference?: { readonly epoch: number; readonly recorded?: object; readonly replayed?: object };
  /** How the log was read. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

interface Replayed extends Pick<Replay, 'verified' | 'firstDifference'> {
  readonly history: History;
  /** Given if the mission has crashed: the same, with that fault covered. */
  readonly uncrashed?: History;
}

const hasCrashed = ({ decisions }: History): boolean => decisions.at(-1)?.state === 'crashed';

const blankHistory = ({ heartbeatTimeoutMs }: ReplayOptions): History => new History({ heartbeatTimeoutMs });

function verify(journal: JournalLog, tables: Map<string, Table | undefined>, options: ReplayOptions): Replayed {
  const history = new History(options);
  const tableOf = (id: string): Table => (tables.get(id) ?? tableBeside(journal, id)) as Table;
  let played: Played | undefined;
  let firstDifference: Replay['firstDifference'];
  forEachRecordOf(journal.chain, (record) => {
    const before = played?.mission.health.crashes;
    played = playRecord(played?.mission, record, tableOf);
    const { crashes } = played.mission.health;
    history.crashes += Math.max(0, crashes - (before ?? crashes));
    firstDifference ??= played.difference;
    history.add(played.decisions, ('snapshot' in record ? record.snapshot : record).remaining, played.mission.table);
  });
  const uncrashed = hasCrashed(history) ? journalWithoutCrash(journal, tableOf, blankHistory(options)) : undefined;
  return { history, uncrashed, verified: firstDifference === undefined, firstDifference };
}

function replayEvents(table: Table, log: EventLog, options: ReplayOptions, notes: Notes): Replayed {
  const { history, late } = runScenario(table, scenarioOf(table, log, options, notes), new History(options));
  const fate =
    hasCrashed(history) && !log.recorded ? " The strategies' figures count any that came before the time ran out." : '';
  if (late > 0) notes.warnings.push(`Ignored ${plural(late, 'event')} outside the mission, after its end.${fate}`);
  if (!hasCrashed(history)) return { history };
  const again = scenarioOf(table, log, options, new Notes());
  return { history, uncrashed: scenarioWithoutCrash(table, again, log.recorded !== undefined, blankHistory(options)) };
}

function replayJournal(
  table: Table,
  journal: JournalLog,
  ids: ModuleIds,
  options: ReplayOptions,
  notes: Notes,
): Replayed {
  const log = eventsOfJournal(journal, ids, notes);
  const id = table.fileId ?? tableIdOf(encodeTable(table));
  const tables = new Map(log.tables.map((used) => [used, used === id ? table : tableBeside(journal, used)]));
  if (tables.has(id) && [...tables.values()].every(Boolean)) return verify(journal, tables, options);
  if (tables.has(id))
    notes.warnings.push('The mission also ran tables that are not beside the journal, so nothing is verified.');
  else notes.notes.push('This is not a table that the mission ran, so the replay is a what-if.');
  if (log.unknown.length > 0)
    notes.warnings.push(
      `Left out the added or removed modules that this table does not have: ${firstFew(log.unknown)}.`,
    );
  return replayEvents(table, log, options, notes);
}

/** Why this table's baselines cannot follow a mission that also ran other tables, if they cannot. */
function misfitOf(table: Table, { decisions, lost }: History): string | undefined {
  const { poolRows, system } = table;
  if (decisions.some(({ m }) => m > system.modules))
    return 'the mission had more modules than this table. Give its largest table.';
  if (poolRows === undefined) return undefined;
  const isKnown = [...lost.values()].every((ids) => ids.every((id) => table.hasModule(id)));
  return isKnown && decisions.every(({ pools }) => poolRows.rowFor(pools) !== undefined)
    ? undefined
    : 'for a time the mission had other pools than this table.';
}

function jointNotes({ joints: { all } }: History): string[] {
  if (all.length === 0) return [];
  const failures = all.reduce((sum, { lost }) => sum + lost.size, 0);
  return [
    `Took ${failures} failures to have come together, in ${plural(all.length, 'group')}, with no time to regroup. ` +
      'Each group counts against the clusters that it hit.',
  ];
}

/** @internal */
export function replayAndCompare(
  table: Table,
  path: string | readonly string[],
  options: ReplayOptions & HistoryOptions & { tablePath?: string },
): { result: Replay; comparison: Comparison } {
  const notes = new Notes();
  const ids = new ModuleIds(table.moduleIds, options.adoptIds, table.domains);
  const reader = { purpose: 'replay', ids, options, notes, tablePath: options.tablePath, yieldOf } as const;
  const {
    history,
    uncrashed: scored = history,
    ...verification
  } = withLog(path, reader, (log) => {
    if (log.kind === 'service') throw holdsNoEvents();
    return log.kind === 'journal'
      ? replayJournal(table, log, ids, options, notes)
      : replayEvents(table, log, options, notes);
  });
  ids.report(notes);
  const { decisions, reward } = history;
  notes.notes.push(...jointNotes(scored));
  const misfit = misfitOf(table, scored);
  if (misfit && options.baselines !== false) notes.notes.push(`Left out the baselines: ${misfit}`);
  const comparison = comparisonOf(table, misfit ? { baselines: false } : options);
  const last = decisions[decisions.length - 1];
  const { state, outcome = state } = last;
  const payoffOf = (earned: number, ending: ReplayedDecision): { payoff?: number } => {
    const { payoff } = table.system;
    const hasSurvived = (ending.outcome ?? ending.state) === 'complete';
    return payoff && endsMission(ending) ? { payoff: payoff.of(earned, hasSurvived) } : {};
  };
  const scoredEnd = scored.decisions[scored.decisions.length - 1];
  const strategies = scoresOf(comparison, scored).map((score) => ({
    ...score,
    ...payoffOf(score.name === 'optimal' ? scoredEnd.earned : decisions[0].earned + score.reward, scoredEnd),
  }));
  const { crashes } = history;
  const ofService = !table.kind.horizon.hasEnd && {
    crashes,
    averageReward: averageOver(history, table, reward, crashes),
  };
  const remarks = { notes: [...notes.notes, ...omissionNotes(comparison)], warnings: notes.warnings };
  const all = [...decisions, ...history.aftermath];
  return {
    comparison,
    result: {
      reward,
      ...payoffOf(last.earned, last),
      outcome,
      moves: all.reduce((sum, { moves }) => sum + moves, 0),
      decisions: shownDecisions(all, table),
      ...ofService,
      strategies,
      ...verification,
      ...remarks,
    },
  };
}

/**
 * Replays the log, journal or state folder at `path`, or as one mission those of several controllers. Throws an
 * InputError for one that cannot be read.
 */
export function replay(table: Table, path: string | readonly string[], options: ReplayOptions = {}): Replay {
  return replayAndCompare(table, path, options).result;
}
