/** A row is a time in service, from a start to an end at which the unit failed, or was still running. */

import { InputError } from '../../../tables/io/input-error.js';
import { eventLogOf } from '../events/event-log.js';
import { Marks } from '../events/marks.js';
import { Spans } from '../events/spans.js';
import type { EventLog, ServiceLog } from '../log.js';
import type { Column } from '../reading/column.js';
import { countIn, pickCount } from '../reading/counts.js';
import { backwardsSkipper, coverageOf } from '../reading/intervals.js';
import { Modules } from '../reading/modules.js';
import { type Moment, peekMoment, takeMoment } from '../reading/moment-columns.js';
import { Moments } from '../reading/moments.js';
import { ENTERS_SERVICE } from '../reading/names.js';
import type { Picks } from '../reading/picks.js';
import type { Shape, Table } from '../reading/shape.js';
import { Statuses } from '../reading/statuses.js';
import { Units } from '../reading/units.js';
import type { Row } from '../rows/row.js';
import { hasDigit, usualMeaningOf } from '../values/words.js';

interface Columns {
  readonly modules?: Modules;
  readonly start: Moment;
  readonly end: Moment;
  /** A column with the time of the failure, which ends the service before `end` does. */
  readonly failure?: Moment;
  readonly statuses?: Statuses;
  readonly count?: Column;
}

function read(
  { modules, start, end, failure, statuses, count }: Columns,
  table: Table,
  picks: Picks,
): EventLog | ServiceLog {
  const moments = new Moments(table, start, end);
  statuses?.announce();
  if (!statuses && !failure)
    table.notes.warnings.push('No column holds the status, so every service that ends is read as ending in a failure.');
  const isReplay = table.purpose === 'replay';
  if (isReplay && !modules) picks.lack("the module's id", 'module');
  const skipBackwards = backwardsSkipper(table, 'service');
  const units = new Units(modules, table);
  const [spans, marks] = [new Spans(), new Marks()];
  const returns = new Map<string, { row: Row; from: number }>();
  for (const row of units.rows(start.column, statuses)) {
    const from = moments.read(start, row);
    const failedAt = failure && moments.readEnd(failure, row, start, from);
    const to = failedAt ?? moments.readEnd(end, row, start, from);
    const status = statuses?.read(row) ?? (failure ? failedAt : to) !== undefined;
    if (status === true && to === undefined)
      throw new InputError(`${row.place}: the unit failed, and the row does not say when.`);
    if (status === 'ignore') continue;
    if (to !== undefined && to < from) {
      skipBackwards(row);
      continue;
    }
    for (const time of [from, to ?? from]) marks.see(time);
    const many = count ? countIn(count, row) : 1;
    units.add(row, many);
    if (!isReplay) spans.add(from, to ?? Number.POSITIVE_INFINITY, Number(status), many);
    else {
      // Each start but a module's first is a return.
      const id = (modules as Modules).of(row);
      const [earlier, later] = [returns.get(id), { row, from }].sort((a, b) => (a?.from ?? 0) - (b?.from ?? 0));
      returns.set(id, earlier as { row: Row; from: number });
      if (later) marks.add(later.row, id, later.from, 'end');
      if (status) marks.add(row, id, to as number, 'start');
    }
  }
  if (!isReplay)
    return {
      kind: 'service',
      ends: 'moments',
      spans,
      units: units.count,
      ...moments.axis,
      first: marks.earliest,
      last: marks.latest,
    };
  table.notes.notes.push('Every module is flown from the start of the mission, whenever its service began.');
  return eventLogOf(marks, moments.axis, { isPaired: true, style: 'events' }, table);
}

/** Beside the 7 of outages. Service fills most of a unit's time, and some of it ends with the unit still running. */
function weightOf({ modules, start, end, failure, statuses }: Columns, picks: Picks, table: Table): number {
  if (failure || ENTERS_SERVICE.test(start.column.plain) || end.column.rank('end') === 3) return 6;
  const coverage = coverageOf(table, modules, start, end);
  const ended = (row: Row): boolean => statuses?.of(statuses.column.of(row)) === true && hasDigit(end.column.of(row));
  if (!statuses?.isClear || !table.survey.sample.some(ended)) {
    const status = statuses?.column ?? picks.peek('status', ({ values }) => values.length > 1)?.column;
    const hasOddWords = status?.values.some((cell) => statuses?.of(cell) === undefined && !usualMeaningOf(cell));
    return table.survey.rowCount <= 2 ? 3 : hasOddWords && coverage >= 0.3 ? 7 : coverage >= 0.5 ? 6 : 3;
  }
  if (!statuses.hasRunning) return coverage >= 0.3 ? 7 : 5;
  if (picks.free.some((column) => column.rank('lifetime') > 2)) return 5;
  // A machine's states follow each other with no gap, and there `failed` is the time that it was out.
  const meets = (rows: Row[]): boolean => {
    const ends = new Set(rows.filter((row) => !ended(row)).map((row) => end.column.of(row)));
    return rows.some((row) => ended(row) && ends.has(start.column.of(row)));
  };
  if (statuses.column.isFlags) return coverage >= 0.3 ? 8 : coverage >= 0.1 ? 7 : 6;
  return coverage >= 0.3 && !modules?.sampled().some(meets) ? 9 : 7;
}

export const periods: Shape = {
  names: ['periods'],
  row: 'a period in service',
  fields: ['module', 'start', 'end', 'status', 'count', 'date'],
  weigh(picks, table) {
    const modules = Modules.pick(picks, table, { isLabel: true });
    const start = takeMoment(picks, peekMoment(picks, ['start']) ?? picks.lack('the start of a service', 'start'));
    const failed = peekMoment(
      picks,
      ['down'],
      (column) => !column.isFlags && column.isDates === start.column.isDates && /fail/.test(column.plain),
    );
    const failure = failed && takeMoment(picks, failed);
    const ended = peekMoment(picks, ['end']);
    const end = ended ? takeMoment(picks, ended) : (failure ?? picks.lack('the end of a service', 'end'));
    const columns = { modules, start, end, failure, statuses: Statuses.pick(picks, table), count: pickCount(picks) };
    return {
      weight: weightOf(columns, picks, table),
      heeds: ['status', 'count', 'failures', 'date', 'up'],
      read: () => read(columns, table, picks),
    };
  },
};
