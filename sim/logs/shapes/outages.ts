/** A row is an outage: when it began, and when it ended or how long it took. A state may say that it is none. */
import { InputError, quote } from '../../../tables/io/input-error.js';
import { eventLogOf } from '../events/event-log.js';
import { Marks } from '../events/marks.js';
import type { EventLog } from '../log.js';
import type { Column } from '../reading/column.js';
import { backwardsSkipper, coverageOf } from '../reading/intervals.js';
import { Modules } from '../reading/modules.js';
import { isStamps, type Moment, Moments, notATime, peekMoment, takeMoment } from '../reading/moments.js';
import { ENTERS_SERVICE, MEANS_UP } from '../reading/names.js';
import type { Fits, Picks } from '../reading/picks.js';
import type { Shape, Table } from '../reading/shape.js';
import { holdsReturns, isSwitches, stateReader } from '../reading/states.js';
import type { Row } from '../rows/row.js';
import { convert, unitInName } from '../values/amounts.js';
import { amountReader } from '../values/times.js';
import { bringsBack, isBlank, takesOut, usualMeaningOf } from '../values/words.js';

interface Columns {
  readonly start: Moment;
  readonly end?: Moment;
  readonly duration?: Column;
}

type EndReader = (row: Row, startTime: number) => number | undefined;

const isFailure: Fits = ({ plain }) => !ENTERS_SERVICE.test(plain);

function pickEnds(picks: Picks): Columns | undefined {
  if (picks.given.get('duration')?.length) return undefined;
  const hasDown = picks.peek('down') !== undefined;
  const end = peekMoment(picks, ['up', 'end'], (column) => hasDown || !column.isFlags);
  if (end === undefined) return undefined;
  // Beside a date, a small number is a length and not a moment.
  const isAlike: Fits = (column) =>
    !/\d/.test(end.column.values.join()) ||
    column.isEmpty ||
    isStamps(column) === isStamps(end.column) ||
    column.isClocks ||
    end.column.isClocks;
  const fits: Fits = (column) => column !== end.column && isFailure(column) && isAlike(column);
  const start =
    peekMoment(picks, ['down', 'start'], fits) ??
    (end.rank > 2 && !end.column.isFlags ? peekMoment(picks, ['time'], fits) : undefined);
  return start && { start: takeMoment(picks, start), end: takeMoment(picks, end) };
}

function pickDuration(picks: Picks): Columns {
  const duration = picks.pick('duration', (column) => column.isAmounts && !isStamps(column));
  const start =
    peekMoment(picks, ['down', 'start'], isFailure) ??
    peekMoment(
      picks,
      ['time', 'elapsed'],
      (column) =>
        column.rank('elapsed') > 0 ||
        !column.isAmounts ||
        isStamps(column) ||
        column.isClocks ||
        column.plain !== 'time' ||
        duration?.rank('duration') === 4,
    );
  if (start === undefined) return picks.lack('the start of an outage', 'down');
  const moment = takeMoment(picks, start);
  return { start: moment, duration: duration ?? picks.lack('the end of an outage', 'up', 'duration') };
}

/** Some tables list the times between the outages too. A ticket's state is another matter: it is down until it ends. */
function pickState(
  picks: Picks,
  { start, end }: Columns,
  modules: Modules | undefined,
  table: Table,
): Column | undefined {
  const { survey, words } = table;
  const isSaid: Fits = ({ values }) => values.some((cell) => words.of(cell));
  const isMixed: Fits = (column) =>
    start.column.rank('down') === 0 &&
    column.values.some((cell) => /^(up|online|available|running|ok|healthy)$/i.test(cell)) &&
    survey.sample.some((row) => takesOut(usualMeaningOf(column.of(row))) && /\d/.test(end?.column.of(row) ?? '0'));
  const isFilled: Fits = (column) =>
    isSwitches(column) &&
    end !== undefined &&
    start.column.rank('down') === 0 &&
    coverageOf(table, modules, start, end) >= 0.5;
  const named = picks.pick('event', (column) => isSaid(column) || isMixed(column) || isFilled(column));
  const other = named
    ? undefined
    : picks.free.find((column) => isSaid(column) || (MEANS_UP.test(column.plain) && isFilled(column)));
  return named ?? (other && picks.use('event', other));
}

function endReader({ start, end, duration }: Columns, moments: Moments, table: Table): EndReader {
  if (duration === undefined) return (row, startTime) => moments.readEnd(end as Moment, row, start, startTime);
  const { isStamp, unit: startUnit } = moments.reader;
  const bareUnit = unitInName(duration.name)?.[1] ?? table.options.timeUnit ?? startUnit;
  const { unit, read } = amountReader(table.survey.timesIn([duration]), table, bareUnit);
  if (unit === undefined)
    throw new InputError(`${quote(duration.name)} holds bare numbers. Give their unit with --time-unit.`);
  return (row, startTime) => {
    const cell = duration.of(row);
    if (cell !== '0' && moments.isNoEnd(cell)) return undefined;
    return startTime + convert(read(cell) ?? notATime(duration, row), unit, isStamp ? 'ms' : (startUnit ?? unit));
  };
}

function read(columns: Columns, modules: Modules, state: Column | undefined, table: Table): EventLog {
  const { start, end } = columns;
  const { notes, survey } = table;
  const moments = new Moments(table, start, end);
  const endOf = endReader(columns, moments, table);
  const stateOf = state && stateReader([state], table, { isPolled: false });
  const skipBackwards = backwardsSkipper(table, 'outage');
  const isCopy = survey.copies.finder();
  const marks = new Marks();
  for (const [row, id] of modules.rows(start.column)) {
    if (isBlank(start.column.of(row)) && !/\d/.test((end?.column ?? columns.duration)?.of(row) ?? '')) {
      notes.skip('rows with no times', row.place);
      continue;
    }
    const from = moments.read(start, row);
    const to = endOf(row, from);
    const meaning = state && stateOf?.(state.of(row));
    if (to !== undefined && to < from) skipBackwards(row);
    else if (isCopy(row)) notes.skip('duplicate rows', row.place);
    else if (
      meaning === 'ignore' ||
      (bringsBack(meaning) && !/^(resolved|cleared|fixed|re[a-z]+ed)$/i.test(state?.of(row) ?? ''))
    )
      for (const time of [from, to ?? from]) marks.see(time);
    else if ((meaning === 'transient' || meaning === 'fatal') && table.words.of(state?.of(row) ?? ''))
      marks.add(row, id, from, meaning);
    else {
      marks.add(row, id, from, 'start');
      if (to !== undefined) marks.add(row, id, to, 'end');
    }
  }
  return eventLogOf(marks, moments.axis, { isPaired: true, style: table.options.shape && 'events' }, table);
}

export const outages: Shape = {
  names: ['outages'],
  row: 'an outage',
  fields: ['module', 'down', 'up', 'start', 'end', 'time', 'elapsed', 'duration', 'date', 'event'],
  weigh(picks, table) {
    const modules = Modules.pick(picks, table);
    const columns = pickEnds(picks) ?? pickDuration(picks);
    const { start, end, duration } = columns;
    const state = pickState(picks, columns, modules, table);
    // A time with an event that brings a module back is a row of a table of events.
    const isEventTime = start.column.rank('down') + start.column.rank('start') === 0;
    const hasReturns = table.survey.columns.some(
      (column) => column.rank('event') > 0 && holdsReturns(column, table.words),
    );
    const isGiven = picks.given.has('duration');
    return {
      weight: (end || isGiven ? 7 : duration?.plain === '' ? 4 : 6) - (isEventTime && hasReturns ? 3 : 0),
      heeds: ['count', 'failures', 'date', ...(end ? [] : (['up', 'end'] as const))],
      read: () => read(columns, modules ?? picks.lack("the module's id", 'module'), state, table),
    };
  },
};
