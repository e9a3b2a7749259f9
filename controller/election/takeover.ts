/** Failover: from the last checkpoint, the time that remains and the state that the successor opens its journal with. */
import { figure } from '../../tables/io/format.js';
import { quote } from '../../tables/io/input-error.js';
import type { TimeUnit } from '../../tables/io/time.js';
import type { Table } from '../../tables/table/table.js';
import { statefulClassesOf } from '../handover/index.js';
import type { LogLine } from '../log/index.js';
import { modulesOf, placesJust } from '../mission/index.js';
import {
  type Checkpoint,
  type CheckpointState,
  type Condition,
  EPOCH_GAP,
  isAbove,
  isSameBoot,
  type Now,
  type Opening,
  openingAfter,
  type ProcessStart,
  runDown,
} from '../state/index.js';
import { type ClockSample, isComplete, type Observations, type RetainedCheckpoint } from './observations.js';

export interface Takeover {
  readonly remaining: number;
  readonly opening: Pick<Opening, 'mission' | 'replaces' | 'previous' | 'removed' | 'inheritance'>;
  /** What was guessed, or could not be carried over. */
  readonly lines: LogLine[];
}

export interface RemainingTime {
  readonly remaining: number;
  /** Given if there were only two wall clocks to go by: how long they say that it is since the checkpoint was left. */
  readonly guessedMs?: number;
  readonly isCounted?: boolean;
}

/** Wall clocks that are further apart than this, ahead or behind, need a person's look. */
const LIKELY_GAP_MS = { least: -60_000, most: 3_600_000 };

/** An earlier term may have reached a higher epoch, in decisions that it never published. */
function isSince({ mission, term, epoch }: RetainedCheckpoint, sample: ClockSample): boolean {
  return sample.mission === mission && sample.epoch >= epoch && !isAbove(term, sample.term);
}

export function timeOf(
  retained: RetainedCheckpoint,
  observed: Observations,
  unit: TimeUnit,
  now: Now & Pick<ProcessStart, 'boot'>,
): RemainingTime {
  const { mission, epoch } = retained;
  if (retained.outcome && retained.remaining === 0) return { remaining: 0 };
  const checkpoint = isComplete(retained) ? retained : undefined;
  const samples = observed.samples.filter(
    (sample) => isSince(retained, sample) || (sample.mission === mission && sample.timeSetIn === checkpoint?.timeSetIn),
  );
  if (samples.length > 0) {
    const followed = samples.map((sample) => runDown(sample, now.monotonicMs - sample.heardMs, unit));
    return { remaining: Math.min(...followed, ...(samples[0].timeSetIn > epoch ? [] : [retained.remaining])) };
  }
  const isHere = checkpoint && isSameBoot(checkpoint, now.boot, now.monotonicMs);
  const leftMs = checkpoint && (observed.checkpointHeardMs ?? (isHere ? checkpoint.monotonicMs : undefined));
  if (leftMs !== undefined) return { remaining: runDown(retained, now.monotonicMs - leftMs, unit) };
  const guessedMs = now.wallMs - retained.wallMs;
  const remaining = runDown(retained, guessedMs, unit);
  // Either clock may be wrong. The end of a mission cannot be undone, and the time of a service cannot be set.
  const isCounted = guessedMs >= 0 && (retained.horizon.hasEnd ? remaining > 0 : guessedMs <= LIKELY_GAP_MS.most);
  return { remaining: isCounted ? remaining : retained.remaining, guessedMs, isCounted };
}

/** A successor's file may be out of date, and must not stand down the modules that have been added since. */
export const OTHER_MODULES = 'its modules differ';

/** Why the mission cannot go on with `table`, if it cannot. */
export function misfitOf(retained: RetainedCheckpoint, table: Table, remaining: number): string | undefined {
  const { model } = table;
  if (!placesJust(retained, table.moduleIds)) return OTHER_MODULES;
  const { timeUnit = model.timeUnit } = retained;
  if (timeUnit !== model.timeUnit) return `it counts time in ${quote(timeUnit)}`;
  if (retained.horizon !== table.kind.horizon) return `it has ${retained.horizon.hasEnd ? 'an' : 'no'} end`;
  return remaining > model.missionTime ? 'more time remains than the table covers' : undefined;
}

function guessLine({ guessedMs = 0, isCounted }: RemainingTime, { horizon }: RetainedCheckpoint): LogLine {
  const gap = Number.isNaN(guessedMs) ? 'an unknown time' : `${figure(guessedMs / 1000)} s`;
  const fate = isCounted
    ? 'That is counted.'
    : guessedMs > 0 && horizon.hasEnd
      ? 'That would end it, so none is counted.'
      : 'None is counted.';
  const message = `By two hosts' wall clocks, the last word on the mission is ${gap} old. ${fate}`;
  return ['time-guessed', message, { guessedMs, isCounted }];
}

function detailsOf(
  checkpoint: Checkpoint & RetainedCheckpoint,
  observed: Observations,
  isLatest: boolean,
  lines: LogLine[],
): CheckpointState['estate'] {
  const { term, transients, crashes, conditions, spares, assignedIn } = checkpoint;
  const caches = observed.cachesOf(checkpoint);
  if (checkpoint.isShort) {
    const lost = 'modules may move, those out for an alert wait for restore, and reasons and fault ids are lost';
    lines.push(['checkpoint-missing', `The checkpoint was too large for the broker, so ${lost}.`]);
  } else if (!caches) {
    lines.push(['checkpoint-missing', 'The broker has lost a part of the checkpoint: the older fault ids.']);
  }
  const keepsAssignments = isLatest && observed.hasFollowed(term) && assignedIn.length === modulesOf(checkpoint).length;
  return {
    conditions,
    transients,
    crashes,
    memories: caches ?? [checkpoint.news],
    seats: keepsAssignments ? { spares, assignedIn } : undefined,
  };
}

/** The modules have gone on in the last configuration. */
function earnedBy(
  { reward, rewardRate = 0, remaining: since }: RetainedCheckpoint,
  remaining: number,
): number | undefined {
  return reward === undefined ? undefined : Math.max(0, reward + rewardRate * Math.max(0, since - remaining));
}

/** Only a whole checkpoint has these, and heartbeats cannot make up for them. */
export function lostHandoverLines(retained: RetainedCheckpoint, table: Table): LogLine[] {
  const isWhole = !retained.isShort && isComplete(retained);
  if (isWhole || statefulClassesOf(table).length === 0) return [];
  const message = 'A module that was still draining stops at once, and an earlier alarm cluster-lost is forgotten.';
  return [['checkpoint-missing', message]];
}

/** `misfitOf` must have found nothing. */
export function takeoverOf(
  retained: RetainedCheckpoint,
  observed: Observations,
  time: RemainingTime,
  speed: number,
  table: Table,
): Takeover {
  const { mission, failed, silent, clusters } = retained;
  const checkpoint = isComplete(retained) ? retained : undefined;
  const { remaining, guessedMs } = time;
  const lines: LogLine[] = guessedMs === undefined ? [] : [guessLine(time, retained)];
  const heard = observed.samples.findLast((sample) => isSince(retained, sample));
  const epoch = heard?.epoch ?? retained.epoch;
  if (epoch > retained.epoch) {
    lines.push([
      'checkpoint-missing',
      `Epoch ${epoch} was decided, and the broker has only ${retained.epoch}. Check: regroup ctl status`,
    ]);
  }
  if (!checkpoint) {
    const lost = retained.reward === undefined ? 'fault ids and reward' : 'fault ids';
    const waiting = silent
      ? 'The checkpoint is out of date, so failed modules that were not just silent'
      : 'There is no checkpoint, so failed modules';
    lines.push(['checkpoint-missing', `${waiting} wait for restore, and ${lost} start afresh.`]);
  }
  lines.push(...lostHandoverLines(retained, table));
  // Without an end, no decision depends on the time.
  const isUnlikely =
    retained.horizon.hasEnd &&
    guessedMs !== undefined &&
    !(guessedMs >= LIKELY_GAP_MS.least && guessedMs <= (time.isCounted ? LIKELY_GAP_MS.most : 0));
  const inheritance = {
    epoch: epoch + EPOCH_GAP,
    earned: earnedBy(retained, remaining),
    outcome: retained.outcome,
    hasOvertime: retained.hasOvertime,
    failed,
    silent,
    clusters,
    follows: checkpoint && { term: checkpoint.term, entries: checkpoint.entries },
    estate: checkpoint && detailsOf(checkpoint, observed, epoch === retained.epoch, lines),
    timeSetIn: guessedMs === undefined && speed === retained.speed ? checkpoint?.timeSetIn : undefined,
    isTimeInDoubt: isUnlikely || checkpoint?.isTimeInDoubt,
    unmatched: checkpoint?.unmatched,
    suspectClasses: checkpoint?.suspectClasses,
    handover: checkpoint?.handover,
  };
  const { replaces, previous, removed } = checkpoint ?? {};
  return { remaining, opening: { mission, replaces, previous, removed, inheritance }, lines };
}

/** What the next mission takes from another controller's, which is over and had the same modules. */
export function openingAfterRetained(
  retained: RetainedCheckpoint,
  observed: Observations,
  table: Table,
  now: Now,
): ReturnType<typeof openingAfter> {
  const silent = new Set(retained.silent);
  const guessed = (module: string): Condition => ({ module, out: [silent.has(module) ? 'silence' : 'adoption'] });
  const { conditions = retained.failed.map(guessed) } = retained;
  const caches = isComplete(retained) ? (observed.cachesOf(retained) ?? [retained.news]) : [];
  return openingAfter({ ...retained, conditions }, caches, table, {}, now);
}
