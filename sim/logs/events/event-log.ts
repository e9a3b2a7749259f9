/** Makes a log of a table's marks, and says how they were taken. */
import { figure, plural } from '../../../tables/io/format.js';
import type { EventLog, Reader, Timeline } from '../log.js';
import { changesOf, type Style } from './changes.js';
import { type Habit, habitsOf } from './habits.js';
import type { Marks } from './marks.js';
import { pollsOf } from './polls.js';

export interface Manner {
  /** Undefined leaves it to the marks. */
  readonly style?: Style;
  /** Whether each row has both ends of its outage, or has words for them, so that overlaps are no surprise. */
  readonly isPaired?: boolean;
  /** Whether a second fault with no return is the same fault again, as in the controller. */
  readonly repeatsFaults?: boolean;
}

export function showTime({ axis, unit }: Pick<Timeline, 'axis' | 'unit'>, time: number): string {
  const date = new Date(Math.round(time));
  if (axis === 'stamp' && !Number.isNaN(date.getTime())) return date.toISOString();
  return unit && axis !== 'stamp' ? `${figure(time, 9)} ${unit}` : figure(time, 9);
}

/** The times of `marks` run up. On the axis `remaining` they are negated for that. */
export function eventLogOf(
  marks: Marks,
  axis: Pick<Timeline, 'axis' | 'unit' | 'timeOf'>,
  manner: Manner,
  reader: Reader,
): EventLog {
  const { notes, warnings } = reader.notes;
  const chronicle = marks.chronicle(reader.ids);
  const habits = habitsOf(chronicle);
  const { ofModule } = habits;
  const lacksRepairs = ofModule.every(({ closes }) => closes === 0) && ofModule.some(({ opens }) => opens > 1);
  const staysOut = manner.repeatsFaults || (manner.isPaired && reader.purpose === 'replay');
  const style =
    manner.style ??
    (lacksRepairs && !staysOut ? 'failures' : habits.areStates && !manner.isPaired ? 'states' : 'events');
  const pairsUps = ({ overlaps }: Habit): boolean => style === 'events' && overlaps > 0;
  const direction = axis.axis === 'remaining' ? -1 : 1;
  const { events, tally } = changesOf(chronicle, ofModule, { style, pairsUps, direction });

  if (style === 'states') notes.push('Each row is a state, which holds until the next (--shape states).');
  if (style === 'failures') {
    const said = 'Each failure is counted, and its module taken to be back at once';
    if (manner.style) notes.push(`${said}.`);
    else
      warnings.push(
        `${said}, since modules fail again and no row says that one came back. If they stay out, give --shape events.`,
      );
  }
  if (tally.paired > 0) {
    warnings.push(
      `Paired the downs and ups of ${plural(tally.paired, 'module')} as outages that overlap. If each is a state, give --shape states.`,
    );
  }
  if (style === 'events' && tally.merged > 0) {
    const merged = `Merged ${plural(tally.merged, 'fault')} that began while the module was already out`;
    if (tally.swallowed > 0 || (!manner.isPaired && tally.paired === 0))
      warnings.push(`${merged}. If a return is missing, add it. To count every one, give --shape failures.`);
    else if (20 * tally.merged > tally.failures)
      warnings.push(`${merged}. If they are of other modules, name those with --column module=NAME+NAME.`);
    else notes.push(`${merged}.`);
  }
  if (style !== 'states' && tally.strays > 0)
    warnings.push(`Ignored ${plural(tally.strays, 'return')} with no outage before.`);

  const [first, last] = [marks.earliest, marks.latest].map((time) =>
    Number.isFinite(time) ? direction * time + 0 : 0,
  );
  const polls = style === 'states' ? pollsOf(chronicle.modules, habits, direction, reader.notes) : {};
  if (reader.purpose === 'replay' && chronicle.modules.length > 0) {
    const found = `${plural(tally.failures, 'failure')} of ${plural(chronicle.modules.length, 'module')}`;
    notes.push(`The log holds ${found}, from ${showTime(axis, first)} to ${showTime(axis, last)}.`);
  }
  return { kind: 'events', ...axis, events, first, last, ...polls };
}
