/** Time in service, from a table that lists it. */
import { plural } from '../../tables/io/format.js';
import type { TimeUnit } from '../../tables/io/time.js';
import type { ServiceLog } from '../logs/log.js';
import type { Notes } from '../logs/notes.js';
import { isDate } from '../logs/values/dates.js';
import { type Bounds, Lifetimes, type Observation, Window } from './observation.js';

/** Ages can be bounded by ages, and lengths by nothing. */
function windowOf(log: ServiceLog, options: Bounds, notes: Notes): Window | undefined {
  if (log.ends === 'moments') return new Window(log, options, notes);
  const [start, end] = (['start', 'end'] as const).map((flag) => {
    const bound = options[flag];
    if (bound === undefined || (log.ends === 'ages' && !isDate(bound))) return bound;
    notes.warnings.push(`--${flag} has no effect, since the table says how long and not when.`);
    return undefined;
  });
  return (start ?? end) === undefined ? undefined : new Window(log, { start, end }, notes);
}

export function observeService(log: ServiceLog, options: Bounds, notes: Notes): Observation {
  const { units, outages, isSummary } = log;
  const window = windowOf(log, options, notes);
  const lifetimes = new Lifetimes();
  const span = window?.span ?? Number.POSITIVE_INFINITY;
  let outside = 0;
  log.spans.forEach((from, to, failures, count) => {
    const [first, last] = window ? [window.since(from), window.since(to)] : [from, to];
    const isInside = last >= 0 && last <= span;
    if (!isInside) outside += failures * count;
    lifetimes.add(Math.max(0, Math.min(last, span) - Math.max(first, 0)), isInside ? failures : 0, count);
  });
  if (outside > 0) notes.warnings.push(`Did not count ${plural(outside, 'failure')} outside the observation.`);

  const listed = units === undefined ? plural(log.spans.to.length, 'row') : plural(units, 'unit');
  notes.notes.push(`The table lists ${listed}.`);
  const unlisted = (options.modules ?? units ?? 0) - (units ?? 0);
  const knowsEnd = log.ends === 'moments' || (options.end !== undefined && !isDate(options.end));
  if (unlisted > 0 && window && knowsEnd) {
    lifetimes.add(window.span, 0, unlisted);
    notes.warnings.push(
      `Counted ${plural(unlisted, 'module')} that the table does not list as in service throughout (--modules).`,
    );
  } else if (unlisted !== 0) {
    const cure =
      log.ends === 'ages' && unlisted > 0 ? ' If the others ran without failing, say how long with --end.' : '';
    notes.warnings.push(
      `--modules ${options.modules} has no effect: the table lists ${listed}, with their time in service.${cure}`,
    );
  }
  return { unit: window?.unit ?? (log.unit as TimeUnit), lifetimes, outages, isSummary };
}
