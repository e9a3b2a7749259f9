/** From what a log says about each module to the moments at which it went out and came back. */

import type { MissionEvent } from '../../controller/for-sim/mission.js';
import { plural } from '../../tables/io/format.js';
import type { Notes, TimedEvent } from './log.js';

/**
 * `fault` and `restore` set a state, as in the controller. `start` and `end` come in pairs that may overlap, and the
 * module is out while any is open. `down` and `up` are written both ways.
 */
export type Meaning = 'fault' | 'restore' | 'start' | 'end' | 'down' | 'up' | 'transient' | 'fatal';

export interface Mark {
  readonly time: number;
  readonly module: string;
  readonly meaning: Meaning;
  /** Whether the same row has come before. */
  readonly isDuplicate: boolean;
}

const opens = ({ meaning }: Mark): boolean => meaning === 'fault' || meaning === 'start' || meaning === 'down';
const closes = ({ meaning }: Mark): boolean => meaning === 'restore' || meaning === 'end' || meaning === 'up';

/** Within one instant: modules that come back, then those that go out, then outages of no length end. */
type Ranked = TimedEvent & { rank: number; module: string };

function eventsOfModule(all: readonly Mark[], tally: { overlaps: number; strays: number }): Ranked[] {
  const distinct = all.filter((mark) => !mark.isDuplicate);
  // Two outages that end together leave two rows alike, and neither is a copy.
  const lacksEnds = distinct.filter(opens).length > distinct.filter(closes).length;
  const marks = all.filter((mark) => !mark.isDuplicate || (lacksEnds && mark.meaning === 'end'));
  const changes = marks.filter((mark) => opens(mark) || closes(mark));
  const areUpsPaired = changes.some(
    (mark, k) =>
      mark.meaning === 'up' &&
      changes[k - 1]?.meaning === 'up' &&
      changes[k - 2]?.meaning === 'down' &&
      changes[k - 3]?.meaning === 'down',
  );

  const events: Ranked[] = [];
  let open = 0;
  for (let k = 0; k < marks.length; ) {
    const { time, module } = marks[k];
    const emit = (rank: number, event: MissionEvent): number => events.push({ time, event, rank, module });
    const together: Mark[] = [];
    while (marks[k]?.time === time) together.push(marks[k++]);
    const wasOut = open > 0;
    const opened = together.filter(opens).length;
    if (!wasOut && opened > 0) emit(1, { type: 'fault', kind: 'permanent', module });
    tally.overlaps += wasOut ? opened : Math.max(0, opened - 1);
    open += opened;
    for (const mark of together) {
      if (mark.meaning === 'transient' || mark.meaning === 'fatal')
        emit(1, { type: 'fault', kind: mark.meaning, module });
      if (!closes(mark)) continue;
      if (open === 0 && !mark.isDuplicate) tally.strays++;
      const isPaired = mark.meaning === 'end' || (mark.meaning === 'up' && areUpsPaired);
      open = isPaired ? Math.max(0, open - 1) : wasOut ? opened : 0;
    }
    if (open === 0 && (wasOut || opened > 0)) emit(wasOut ? 0 : 2, { type: 'restore', module });
  }
  return events;
}

/** `marks` are in the order of time, and `direction` is −1 if that runs down. The order of rows has no effect. */
export function eventsOf(marks: readonly Mark[], direction: number, { notes, warnings }: Notes): TimedEvent[] {
  const byModule = new Map<string, Mark[]>();
  for (const mark of marks) byModule.get(mark.module)?.push(mark) ?? byModule.set(mark.module, [mark]);
  const tally = { overlaps: 0, strays: 0 };
  const events = [...byModule.values()].flatMap((ofModule) => eventsOfModule(ofModule, tally));
  if (tally.overlaps > 0)
    notes.push(`Merged ${plural(tally.overlaps, 'fault')} that began while the module was already out.`);
  if (tally.strays > 0) warnings.push(`Ignored ${plural(tally.strays, 'return')} with no outage before.`);
  const { compare } = new Intl.Collator('en', { numeric: true });
  return events.sort((a, b) => direction * (a.time - b.time) || a.rank - b.rank || compare(a.module, b.module));
}
