/** Failure and repair rates from a log: counts over the time at risk, which is their maximum-likelihood estimate. */
import { figure } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import type { TimeUnit } from '../../tables/io/time.js';
import { eventsOfJournal } from '../logs/journal.js';
import type { ReadOptions } from '../logs/log.js';
import { ModuleIds } from '../logs/module-ids.js';
import { Notes } from '../logs/notes.js';
import { withLog } from '../logs/read-log.js';
import { observeEvents } from './events.js';
import type { Observation } from './observation.js';
import { observeService } from './service.js';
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
  /** These five are for logs that show outages. The last two need at least one repair. */
  readonly repairs?: number;
  readonly downtime?: number;
  readonly mostDown?: number;
  readonly repairRate?: number;
  readonly repairInterval?: readonly [low: number, high: number];
  /** How the log was read. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

/** Each of the two tests is at 2.5%, so that a constant rate draws a warning one time in twenty. */
const CRITICAL_SCORE = 2.2414;
const FEWEST_FAILURES_TO_TEST = 5;

function doubtsAbout({ lifetimes, exposureAtFailures }: Observation): string[] {
  const doubts: string[] = [];
  const { shape, chiSquare } = weibullFit(lifetimes);
  if (chiSquare > CRITICAL_SCORE ** 2) {
    const pattern = shape < 1 ? 'fail early, or soon again after a repair' : 'wear out';
    doubts.push(
      `modules ${pattern} (Weibull shape ${figure(shape, 3)}; try simulate --weibull-shape ${figure(shape, 3)})`,
    );
  }
  const { failures, exposure } = lifetimes;
  const trend = exposureAtFailures === undefined ? 0 : trendScore(exposureAtFailures / failures / exposure, failures);
  if (Math.abs(trend) > CRITICAL_SCORE)
    doubts.push(`failures grow ${trend > 0 ? 'more' : 'less'} frequent over time (Laplace score ${figure(trend, 3)})`);
  return doubts;
}

/** Estimates the rates from the log at `path`. Throws an InputError for one that cannot be read. */
export function estimate(path: string, options: EstimateOptions = {}): Estimate {
  const notes = new Notes();
  const ids = new ModuleIds(undefined);
  return withLog(path, { purpose: 'estimate', ids, options, notes }, (log) => {
    const observation =
      log.kind === 'service'
        ? observeService(log, options, notes)
        : observeEvents(log.kind === 'journal' ? eventsOfJournal(log, ids, notes) : log, options, notes);
    ids.report(notes);
    const { lifetimes, outages, unit: timeUnit } = observation;
    const { failures, exposure } = lifetimes;
    if (!(exposure > 0)) throw new InputError('the log shows no time in service, so there is no rate to estimate.');
    if (failures === 0)
      notes.warnings.push('No failure was seen. Plan with the upper end of the interval, not with 0.');
    const doubts = failures >= FEWEST_FAILURES_TO_TEST && !observation.isSummary ? doubtsAbout(observation) : [];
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
      notes: notes.notes,
      warnings: notes.warnings,
    };
  });
}
