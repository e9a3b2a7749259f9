/** What a log of states shows that one of changes cannot: who was watched, and when. */
import { figure, plural } from '../../../tables/io/format.js';
import type { EventLog } from '../log.js';
import type { Notes } from '../notes.js';
import type { Habits } from './habits.js';

/** `direction` is −1 if the log's own time runs down. */
export function pollsOf(
  modules: readonly string[],
  { ofModule, step, longestQuiet }: Habits,
  direction: number,
  { notes, warnings }: Notes,
): Pick<EventLog, 'modules' | 'foundOut' | 'partlyPolled'> {
  const polled = ofModule.flatMap((habit, k) => (Number.isNaN(habit.first) ? [] : { id: modules[k], ...habit }));
  const first = polled.reduce((least, habit) => Math.min(least, habit.first), Number.POSITIVE_INFINITY);
  const last = polled.reduce((most, habit) => Math.max(most, habit.last), Number.NEGATIVE_INFINITY);
  // Unless all report together or by the clock, a module's first row may be the news that it failed.
  if (step === undefined && (polled.length < 2 || polled.some((habit) => habit.first > first))) return {};

  const foundOut = new Set(polled.flatMap(({ id, beginsOut }) => (beginsOut ? id : [])));
  if (foundOut.size > 0)
    notes.push(`Did not count a failure for ${plural(foundOut.size, 'module')} that the first poll found out.`);
  if (step === undefined) return { modules: modules.length, foundOut };
  if (longestQuiet > 3.5 * step) {
    const polls = figure(longestQuiet / step, 3);
    warnings.push(`A state is taken to hold until the next poll, though one gap is as long as ${polls} polls.`);
  }
  const partly = polled.filter((habit) => habit.first > first + 1.5 * step || habit.last < last - 1.5 * step);
  const partlyPolled = new Map(
    partly.map((habit) => [habit.id, [direction * habit.first, direction * habit.last] as const]),
  );
  return { modules: modules.length, foundOut, partlyPolled };
}
