/** Puts a log's events on the mission's own clock. */
import { plural } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import { LIMITS } from '../../tables/io/limits.js';
import { FINITE, INFINITE } from '../../tables/table/horizon.js';
import type { Table } from '../../tables/table/table.js';
import type { EventLog, TimedEvent } from '../logs/log.js';
import type { Notes } from '../logs/notes.js';
import { convert } from '../logs/values/amounts.js';
import type { DatedEvent, Scenario } from './history.js';

function isPossible({ to }: { to: number }, { model, kind }: Table): boolean {
  return kind.horizon.hasEnd && to <= model.missionTime;
}

/** For a mission that had an end and a table that has none, or the reverse. Only the time between events carries over. */
function transposed({ from, to, startingPoint, events }: Scenario, table: Table): Scenario {
  let shift = table.kind.start - from;
  const moved: DatedEvent[] = [];
  for (const dated of events) {
    if (dated.event.type === 'set-remaining') shift += dated.remaining - dated.event.to;
    else moved.push({ ...dated, remaining: dated.remaining + shift });
  }
  return { from: table.kind.start, to: to + shift, startingPoint, events: moved };
}

type RecordedEvent = DatedEvent & Pick<TimedEvent, 'rank'>;

/** Among the events of one moment, those with a rank change places with each other, and the rest stay where they are. */
function inControllersOrder(events: RecordedEvent[]): DatedEvent[] {
  const byTime = (a: DatedEvent, b: DatedEvent): number => b.remaining - a.remaining;
  const ranked = events.filter(({ rank }) => rank !== undefined);
  ranked.sort((a, b) => byTime(a, b) || Number(a.rank) - Number(b.rank));
  let next = 0;
  return events.sort(byTime).map((event) => (event.rank === undefined ? event : ranked[next++]));
}

function recordedScenario(table: Table, log: EventLog, recorded: NonNullable<EventLog['recorded']>): Scenario {
  const { missionTime, timeUnit } = table.model;
  if ((recorded.unit ?? timeUnit) !== timeUnit) {
    throw new InputError(
      `the mission counted time in ${recorded.unit}, and the table counts it in ${timeUnit}. Plan one in ${recorded.unit}.`,
    );
  }
  if (recorded.from > missionTime)
    throw new InputError(
      `the mission began with ${recorded.from} ${timeUnit} left, and the table covers ${missionTime}.`,
    );
  // Events that the controller saw in another order than the log did are put right, between changes of the clock.
  const stretches: RecordedEvent[][] = [[]];
  for (const { remaining, event, batch, rank, isRackChange } of log.events) {
    const dated = { remaining: remaining as number, event, batch, rank, isRackChange };
    if (event.type === 'set-remaining') stretches.push([dated], []);
    else stretches[stretches.length - 1].push(dated);
  }
  const events = stretches.flatMap(inControllersOrder);
  // Only the clock of a mission without end runs below 0.
  const horizon = recorded.to < 0 ? INFINITE : FINITE;
  return horizon === table.kind.horizon ? { ...recorded, events } : transposed({ ...recorded, events }, table);
}

function loggedScenario(table: Table, log: EventLog, start: string | undefined, speed: number, notes: Notes): Scenario {
  const { missionTime, timeUnit } = table.model;
  const unit = log.axis === 'stamp' ? 'ms' : (log.unit ?? timeUnit);
  if (log.axis !== 'stamp' && log.unit === undefined)
    notes.notes.push(`Times are read in the model's unit, ${timeUnit}.`);
  const { horizon } = table.kind;
  const countsDown = log.axis === 'remaining' && horizon.hasEnd;
  const hasOwnStart = log.axis === 'elapsed' || countsDown;
  const origin = start !== undefined ? log.timeOf(start, '--start') : hasOwnStart ? 0 : log.first;
  if (!hasOwnStart && start === undefined) {
    const when = log.axis === 'stamp' ? new Date(origin).toISOString() : `at ${origin}`;
    notes.warnings.push(`The mission starts at the first record, ${when}. Give --start to change that.`);
  }
  const from = countsDown && start !== undefined ? convert(origin, unit, timeUnit) : table.kind.start;
  const between = (earlier: number, later: number): number =>
    log.axis === 'remaining'
      ? convert(earlier - later, unit, timeUnit)
      : speed * convert(later - earlier, unit, timeUnit);
  if (!(from >= 0 && from <= missionTime))
    throw new InputError(`--start must be from 0 to ${missionTime} ${timeUnit}.`);

  function* dated(): Generator<DatedEvent> {
    let [anchorTime, anchorRemaining] = [origin, table.kind.start];
    for (const { time, event } of log.events) {
      const remaining = countsDown ? convert(time, unit, timeUnit) : anchorRemaining - between(anchorTime, time);
      if (event.type === 'set-remaining' && isPossible(event, table) && remaining <= missionTime)
        [anchorTime, anchorRemaining] = [time, event.to];
      // A controller with domains answers the loss of one in a single decision.
      yield { remaining, event, batch: table.domains && time };
    }
  }
  let [early, inside] = [0, 0];
  for (const { remaining } of dated()) {
    if (remaining > from) early++;
    else if (remaining > horizon.end && ++inside > LIMITS.replayEvents)
      throw new InputError(
        `more than ${LIMITS.replayEvents / 1e6} million events in the mission, the limit. Keep fewer with --where.`,
      );
  }
  if (early > 0)
    notes.warnings.push(
      `Ignored ${plural(early, 'event')} outside the mission, before its start. Every module starts healthy.`,
    );
  function* events(): Generator<DatedEvent> {
    for (const event of dated()) if (event.remaining <= from) yield event;
  }
  return { from, to: horizon.hasEnd ? horizon.end : Math.min(0, -between(origin, log.last)), events: events() };
}

/** The scenario's events can be gone through once, and what was ignored is said at their end. */
export function scenarioOf(
  table: Table,
  log: EventLog,
  options: { start?: string; speed?: number },
  notes: Notes,
): Scenario {
  const scenario = log.recorded
    ? recordedScenario(table, log, log.recorded)
    : loggedScenario(table, log, options.start, options.speed ?? 1, notes);
  function* possible(): Generator<DatedEvent> {
    let impossible = 0;
    for (const dated of scenario.events) {
      if (dated.event.type === 'set-remaining' && !isPossible(dated.event, table)) impossible++;
      else yield dated;
    }
    const asked = table.kind.horizon.hasEnd
      ? 'for more time than the table covers'
      : 'to set the time, which has no end';
    if (impossible > 0) notes.warnings.push(`Ignored ${plural(impossible, 'request')} ${asked}.`);
  }
  return { ...scenario, events: possible() };
}
