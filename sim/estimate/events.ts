/** Time in service and out of it, from the moments at which modules went out and came back. */
import { percent, plural } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import type { EventLog } from '../logs/log.js';
import type { Notes } from '../logs/notes.js';
import { type Bounds, Lifetimes, type Observation, Window } from './observation.js';

const FEWEST_EVENTS_FOR_A_GAP = 4;
const SUSPECT_SHARE = 0.9;

/** Since when a module has been in service, or out of it. */
interface ServiceSpell {
  isOut: boolean;
  since: number;
  /** It is not in the table, and so is neither. */
  isAway?: boolean;
}

function countModules(log: EventLog, options: Bounds, { notes }: Notes): number {
  const named = new Set(log.recorded?.startingPoint?.failed);
  for (const { event } of log.events) if ('module' in event) named.add(event.module);
  const modules = options.modules ?? log.modules;
  if (modules === undefined || modules < named.size) {
    throw new InputError(
      `the log names ${named.size} modules, and cannot show those that never failed. Give the total with --modules.`,
    );
  }
  const shown = log.modules === undefined || log.modules === modules ? '' : `, though the log shows ${log.modules}`;
  notes.push(`Watched ${plural(modules, 'module')} (--modules)${shown}. Events name ${named.size}.`);
  return modules;
}

/** With --modules, so many were watched throughout. Without it, each polled module is watched while it is polled. */
function partlyWatched(log: EventLog, options: Bounds, window: Window, { warnings }: Notes): Map<string, number[]> {
  const polled = [...(log.partlyPolled ?? [])];
  const some = `${plural(polled.length, 'module')} had polls for only a part of the time`;
  if (polled.length > 0 && options.modules === undefined)
    warnings.push(`${some}, and only that part is counted. --modules counts it all.`);
  else if (polled.length > 0) warnings.push(`${some}, and the rest is counted too. Without --modules, it is not.`);
  const inside = (time: number): number => Math.min(window.span, Math.max(0, window.since(time)));
  return new Map(options.modules === undefined ? polled.map(([id, polls]) => [id, polls.map(inside)]) : []);
}

/** A date that is far from all the others stretches the observation, as do times that are not counted from its start. */
function warnOfStretch(log: EventLog, options: Bounds, window: Window, { warnings }: Notes): void {
  if (log.modules !== undefined || log.axis === 'remaining') return;
  let [count, previous, longest, before] = [0, 0, 0, 0];
  for (const { time } of log.events) {
    const at = window.since(time);
    if (at < 0 || at > window.span) continue;
    if (at - previous > longest) [longest, before] = [at - previous, count];
    [count, previous] = [count + 1, at];
  }
  const isBounded = (2 * before <= count ? options.start : options.end) !== undefined;
  const isLone = before === 0 || (Math.min(before, count - before) <= 2 && count > 2 * FEWEST_EVENTS_FOR_A_GAP - 2);
  if (count < FEWEST_EVENTS_FOR_A_GAP || longest < SUSPECT_SHARE * window.span || isBounded || !isLone) return;
  const cure =
    before === 0
      ? 'Give --start, or --time-format if the times are dates'
      : 'Look for a wrong date, or give --not-ended, --start or --end';
  warnings.push(
    `Nothing happens for ${percent(Number((longest / window.span).toFixed(4)))} of the observation on end. ${cure}.`,
  );
}

export function observeEvents(log: EventLog, options: Bounds, notes: Notes): Observation {
  const modules = countModules(log, options, notes);
  const window = new Window(log, options, notes);
  const { span, unit } = window;
  if (options.start === undefined && log.axis !== 'elapsed' && log.modules === undefined)
    notes.warnings.push(
      'The observation starts at the first record. If it began earlier the rate is too high: give --start.',
    );
  warnOfStretch(log, options, window, notes);

  const partly = partlyWatched(log, options, window, notes);
  const spells = new Map<string, ServiceSpell>();
  for (const [id, [first]] of partly) spells.set(id, { isOut: false, since: first });
  const wereOut = log.recorded?.startingPoint?.failed ?? [];
  for (const id of wereOut) spells.set(id, { isOut: true, since: 0, isAway: log.latecomers?.has(id) });
  const unseen = new Set(log.foundOut);
  const lifetimes = new Lifetimes();
  const outages = { repairs: 0, downtime: 0, mostDown: 0 };
  let [out, now, outside, exposureAtFailures] = [wereOut.length - (log.latecomers?.size ?? 0), 0, 0, 0];
  let isSteady = partly.size === 0 && !log.latecomers?.size;
  const leftOut = new Map<string, number>();
  for (const { time, event, isRackChange, uncounted } of log.events) {
    if (event.type === 'set-remaining' || event.type === 'resolve') continue;
    if (event.type === 'fault' && event.kind === 'transient') continue;
    if (uncounted) {
      leftOut.set(uncounted, (leftOut.get(uncounted) ?? 0) + 1);
      continue;
    }
    const at = window.since(time);
    if (at < 0 || at > span) outside++;
    if (at > span) continue;
    if (!spells.has(event.module)) spells.set(event.module, { isOut: false, since: 0 });
    const spell = spells.get(event.module) as ServiceSpell;
    const isReturn = event.type === 'restore' || event.type === 'rejoin';
    if (!isRackChange && (spell.isAway || isReturn !== spell.isOut)) continue;
    outages.downtime += out * (Math.max(0, at) - now);
    now = Math.max(0, at);
    if (isRackChange) {
      if (!spell.isOut) lifetimes.add(now - spell.since, 0);
      else if (!spell.isAway) out--;
      spells.set(event.module, { isOut: !isReturn, since: now, isAway: !isReturn });
      isSteady = false;
      continue;
    }
    out += isReturn ? -1 : 1;
    if (isReturn) outages.repairs += Number(at >= 0);
    else {
      const isSeen = !unseen.delete(event.module) && at >= 0;
      lifetimes.add(now - spell.since, Number(isSeen));
      if (isSeen) exposureAtFailures += modules * now - outages.downtime;
      if (at >= 0) outages.mostDown = Math.max(outages.mostDown, out);
    }
    spell.isOut = !isReturn;
    spell.since = now;
  }
  outages.downtime += out * (span - now);
  for (const [why, count] of leftOut) notes.notes.push(`Did not count ${plural(count, 'event')} ${why}.`);
  if (outside > 0) notes.warnings.push(`Did not count ${plural(outside, 'event')} outside the observation.`);
  for (const [id, { isOut, since }] of spells) {
    const until = partly.get(id)?.[1] ?? span;
    if (isOut) outages.downtime -= span - until;
    else lifetimes.add(until - since, 0);
  }
  lifetimes.add(span, 0, modules - spells.size);
  return { unit, lifetimes, outages, exposureAtFailures: isSteady ? exposureAtFailures : undefined };
}
