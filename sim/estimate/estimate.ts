/** Failure and repair rates from a log: counts over the time at risk, which is their maximum-likelihood estimate. */
import { figure, plural } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import type { TimeUnit } from '../../tables/io/time.js';
import { eventsOfJournal } from '../logs/journal.js';
import { type EventLog, type Lifetime, Notes, type ReadOptions } from '../logs/log.js';
import { ModuleIds } from '../logs/module-ids.js';
import { withLog } from '../logs/read-log.js';
import { convert } from '../logs/times.js';
import { rateInterval, trendScore, weibullFit } from './statistics.js';

export interface EstimateOptions extends ReadOptions {
  /** How many modules were watched, those that never failed included. */
  modules?: number;
  /** When the observation ended, written as the log writes its times. Default: at the last record. */
  end?: string;
}

export interface Estimate {
  readonly failures: number;
  /** Time in service, summed over the modules. */
  readonly exposure: number;
  readonly timeUnit: TimeUnit;
  readonly failureRate: number;
  /** 95%. */
  readonly interval: readonly [low: number, high: number];
  /** These five are for logs of events. The last two need at least one repair. */
  readonly repairs?: number;
  readonly downtime?: number;
  readonly mostDown?: number;
  readonly repairRate?: number;
  readonly repairInterval?: readonly [low: number, high: number];
  /** How the log was read. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

interface Observation {
  readonly unit: TimeUnit;
  readonly lifetimes: readonly Lifetime[];
  readonly outages?: { repairs: number; downtime: number; mostDown: number };
  /** The exposure so far, at each failure. */
  readonly exposures?: readonly number[];
}

/** Each of the two tests is at 2.5%, so that a constant rate draws a warning one time in twenty. */
const CRITICAL_SCORE = 2.2414;
const FEWEST_FAILURES_TO_TEST = 5;

function windowOf(log: EventLog, options: EstimateOptions, { notes, warnings }: Notes): { start: number; end: number } {
  const start =
    options.start !== undefined ? log.timeOf(options.start, '--start') : log.axis === 'elapsed' ? 0 : log.first;
  const end = options.end !== undefined ? log.timeOf(options.end, '--end') : log.axis === 'remaining' ? 0 : log.last;
  const show = (time: number): string => (log.axis === 'stamp' ? new Date(time).toISOString() : figure(time, 9));
  notes.push(`Observed from ${show(start)} to ${show(end)} (--start, --end).`);
  if (options.start === undefined && log.axis !== 'elapsed' && log.modules === undefined) {
    warnings.push(
      'The observation starts at the first record. If it began earlier the rate is too high: give --start.',
    );
  }
  return { start, end };
}

function observe(log: EventLog, options: EstimateOptions, notes: Notes): Observation {
  const unit = log.unit ?? options.timeUnit ?? (log.axis === 'stamp' ? 'h' : undefined);
  if (unit === undefined) throw new InputError('the log does not say what unit its times are in. Give --time-unit.');
  const failedBefore = log.flown?.inheritance?.failed ?? [];
  const named = new Set([
    ...failedBefore,
    ...[...log.events].flatMap(({ event }) => ('module' in event ? event.module : [])),
  ]);
  const modules = options.modules ?? log.modules;
  if (modules === undefined || modules < named.size) {
    throw new InputError(
      `the log names ${named.size} modules, and cannot show those that never failed. Give the total with --modules.`,
    );
  }
  const { start, end } = windowOf(log, options, notes);
  const since = (time: number): number =>
    log.axis === 'stamp' ? convert(time - start, 'ms', unit) : log.axis === 'remaining' ? start - time : time - start;
  const span = since(end);
  if (!(span > 0)) throw new InputError('the log covers no time. Give --start and --end.');

  const out = new Set(failedBefore);
  const inServiceSince = new Map<string, number>();
  const lifetimes: Lifetime[] = [];
  const exposures: number[] = [];
  const outages = { repairs: 0, downtime: 0, mostDown: 0 };
  let [now, outside] = [0, 0];
  const advance = (time: number): void => {
    outages.downtime += out.size * (time - now);
    now = time;
  };
  for (const { time, event } of log.events) {
    if (event.type === 'set-remaining' || (event.type === 'fault' && event.kind === 'transient')) continue;
    const at = since(time);
    if (at < 0 || at > span) outside++;
    if (at > span) continue;
    const isReturn = event.type === 'restore' || event.type === 'rejoin';
    if (isReturn !== out.has(event.module)) continue;
    advance(Math.max(0, at));
    if (isReturn) {
      out.delete(event.module);
      inServiceSince.set(event.module, now);
      if (at >= 0) outages.repairs++;
    } else {
      out.add(event.module);
      if (at < 0) continue;
      lifetimes.push({ duration: now - (inServiceSince.get(event.module) ?? 0), hasFailed: true, count: 1 });
      exposures.push(modules * now - outages.downtime);
      outages.mostDown = Math.max(outages.mostDown, out.size);
    }
  }
  advance(span);
  if (outside > 0) notes.warnings.push(`Did not count ${plural(outside, 'event')} outside the observation.`);
  const running = [...inServiceSince].filter(([module]) => !out.has(module));
  for (const [, time] of running) lifetimes.push({ duration: span - time, hasFailed: false, count: 1 });
  lifetimes.push({ duration: span, hasFailed: false, count: modules - out.size - running.length });
  return { unit, lifetimes, outages, exposures };
}

function doubtsAbout({ lifetimes, exposures }: Observation, exposure: number): string[] {
  const doubts: string[] = [];
  const { shape, chiSquare } = weibullFit(lifetimes.filter(({ count }) => count > 0));
  if (chiSquare > CRITICAL_SCORE ** 2) {
    const pattern = shape < 1 ? 'fail early, or soon again after a repair' : 'wear out';
    doubts.push(
      `modules ${pattern} (Weibull shape ${figure(shape, 3)}; try simulate --weibull-shape ${figure(shape, 3)})`,
    );
  }
  const trend = exposures ? trendScore(exposures.map((soFar) => soFar / exposure)) : 0;
  if (Math.abs(trend) > CRITICAL_SCORE)
    doubts.push(`failures grow ${trend > 0 ? 'more' : 'less'} frequent over time (Laplace score ${figure(trend, 3)})`);
  return doubts;
}

/** Estimates the rates from the log at `path`. Throws an InputError for one that cannot be read. */
export function estimate(path: string, options: EstimateOptions = {}): Estimate {
  const notes = new Notes();
  const ids = new ModuleIds(undefined);
  return withLog(path, ids, options, notes, (log) => {
    const observation: Observation =
      log.kind === 'lifetimes'
        ? log
        : observe(log.kind === 'journal' ? eventsOfJournal(log, ids, notes) : log, options, notes);
    ids.report(notes);
    const { lifetimes, outages, unit: timeUnit } = observation;
    const failures = lifetimes.reduce((sum, { hasFailed, count }) => sum + (hasFailed ? count : 0), 0);
    const exposure = lifetimes.reduce((sum, { duration, count }) => sum + duration * count, 0);
    if (!(exposure > 0)) throw new InputError('the log shows no time in service, so there is no rate to estimate.');
    if (failures === 0)
      notes.warnings.push('No failure was seen. Plan with the upper end of the interval, not with 0.');
    const doubts = failures >= FEWEST_FAILURES_TO_TEST ? doubtsAbout(observation, exposure) : [];
    if (doubts.length > 0) {
      notes.warnings.push(
        `The data speak against a constant failure rate, which the planner assumes: ${doubts.join(', and ')}.`,
      );
    }
    const repair =
      outages?.repairs && outages.downtime > 0
        ? {
            repairRate: outages.repairs / outages.downtime,
            repairInterval: rateInterval(outages.repairs, outages.downtime),
          }
        : {};
    const interval = rateInterval(failures, exposure);
    return {
      failures,
      exposure,
      timeUnit,
      failureRate: failures / exposure,
      interval,
      ...outages,
      ...repair,
      ...notes,
    };
  });
}
