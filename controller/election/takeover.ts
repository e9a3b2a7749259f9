/** What a successor makes of a legacy: the time that remains, and what its own flight inherits. */
import { figure } from '../../tables/io/format.js';
import { quote } from '../../tables/io/input-error.js';
import type { TimeUnit } from '../../tables/io/time.js';
import type { Table } from '../../tables/table/table.js';
import type { LogLine } from '../log/index.js';
import { modulesOf, numberedClusters, placesJust } from '../protocol/configuration.js';
import type { Legacy, Observer, Sample } from '../protocol/observer.js';
import type { CheckpointMessage } from '../protocol/peer-schemas.js';
import {
  type CheckpointState,
  EPOCH_GAP,
  isAbove,
  isSameBoot,
  type Now,
  type Opening,
  type ProcessStart,
  runDown,
} from '../state/index.js';
import type { Remains } from '../step/index.js';

export interface Takeover {
  readonly remaining: number;
  readonly opening: Pick<Opening, 'mission' | 'replaces' | 'removed' | 'inheritance'>;
  /** What was guessed, or could not be carried over. */
  readonly lines: LogLine[];
}

export interface Time {
  readonly remaining: number;
  /** Given if there were only two wall clocks to go by: how long they say that it is since the legacy was left. */
  readonly guessedMs?: number;
  readonly isCounted?: boolean;
}

/** Wall clocks that are further apart than this, ahead or behind, need a person's look. */
const LIKELY_GAP_MS = { least: -60_000, most: 3_600_000 };

/** An earlier term may have reached a higher epoch, in decisions that it never published. */
function isSince({ mission, term, epoch }: Legacy, sample: Sample): boolean {
  return sample.mission === mission && sample.epoch >= epoch && !isAbove(term, sample.term);
}

export function timeOf(
  legacy: Legacy,
  observer: Observer,
  unit: TimeUnit,
  now: Now & Pick<ProcessStart, 'boot'>,
): Time {
  const { mission, epoch, checkpoint } = legacy;
  const samples = observer.samples.filter(
    (sample) => isSince(legacy, sample) || (sample.mission === mission && sample.timeSetIn === checkpoint?.timeSetIn),
  );
  if (samples.length > 0) {
    const followed = samples.map((sample) => runDown(sample, now.monotonicMs - sample.heardMs, unit));
    return { remaining: Math.min(...followed, ...(samples[0].timeSetIn > epoch ? [] : [legacy.remaining])) };
  }
  const isHere = checkpoint && isSameBoot(checkpoint, now.boot, now.monotonicMs);
  const leftMs = checkpoint && (observer.checkpointHeardMs ?? (isHere ? checkpoint.monotonicMs : undefined));
  if (leftMs !== undefined) return { remaining: runDown(legacy, now.monotonicMs - leftMs, unit) };
  const guessedMs = now.wallMs - legacy.wallMs;
  const remaining = runDown(legacy, guessedMs, unit);
  // Either clock may be wrong. The end of a mission cannot be undone, and the time of a service cannot be set.
  const isCounted = guessedMs >= 0 && (legacy.horizon.hasEnd ? remaining > 0 : guessedMs <= LIKELY_GAP_MS.most);
  return { remaining: isCounted ? remaining : legacy.remaining, guessedMs, isCounted };
}

/** A successor's file may be out of date, and must not stand down the modules that have been added since. */
export const OTHER_MODULES = 'its modules differ';

/** What a mission that is over has left to the next. */
export function remainsOf(legacy: Legacy, observer: Observer): Remains {
  const { mission, failed, checkpoint } = legacy;
  return {
    mission,
    removed: checkpoint?.removed,
    clusters: numberedClusters(legacy),
    conditions: checkpoint?.conditions ?? failed.map((module) => ({ module, out: ['adoption'] })),
    memories: checkpoint ? (observer.cachesOf(checkpoint) ?? [checkpoint.news]) : [],
  };
}

/** Why the mission cannot go on with `table`, if it cannot. */
export function misfitOf(legacy: Legacy, table: Table, remaining: number): string | undefined {
  const { model } = table;
  if (!placesJust(legacy, table.moduleIds)) return OTHER_MODULES;
  const { timeUnit = model.timeUnit } = legacy;
  if (timeUnit !== model.timeUnit) return `it counts time in ${quote(timeUnit)}`;
  if (legacy.horizon !== table.kind.horizon) return `it has ${legacy.horizon.hasEnd ? 'an' : 'no'} end`;
  return remaining > model.missionTime ? 'more time remains than the table covers' : undefined;
}

function guessLine({ guessedMs = 0, isCounted }: Time, { horizon }: Legacy): LogLine {
  const gap = Number.isNaN(guessedMs) ? 'an unknown time' : `${figure(guessedMs / 1000)} s`;
  const fate = isCounted
    ? 'That is counted.'
    : guessedMs > 0 && horizon.hasEnd
      ? 'That would end it, so none is counted.'
      : 'None is counted.';
  const message = `By two hosts' wall clocks, the last word on the mission is ${gap} old. ${fate}`;
  return ['time-guessed', message, { guessedMs, isCounted }];
}

function estateOf(
  checkpoint: CheckpointMessage,
  observer: Observer,
  isLatest: boolean,
  lines: LogLine[],
): CheckpointState['estate'] {
  const { term, transients, crashes, conditions, spares, assignedIn } = checkpoint;
  const memories = observer.cachesOf(checkpoint);
  if (!memories)
    lines.push(['checkpoint-missing', 'The broker has lost a part of the checkpoint: the older fault ids.']);
  const keepsAssignments = isLatest && observer.hasFollowed(term) && assignedIn.length === modulesOf(checkpoint).length;
  return {
    conditions,
    transients,
    crashes,
    memories: memories ?? [checkpoint.news],
    seats: keepsAssignments ? { spares, assignedIn } : undefined,
  };
}

/** The modules have gone on in the last configuration. */
function earnedBy({ reward, rewardRate = 0, remaining: since }: Legacy, remaining: number): number | undefined {
  return reward === undefined ? undefined : Math.max(0, reward + rewardRate * Math.max(0, since - remaining));
}

/** `misfitOf` must have found nothing. */
export function takeoverOf(legacy: Legacy, observer: Observer, time: Time, speed: number): Takeover {
  const { mission, failed, checkpoint } = legacy;
  const { remaining, guessedMs } = time;
  const lines: LogLine[] = guessedMs === undefined ? [] : [guessLine(time, legacy)];
  const heard = observer.samples.findLast((sample) => isSince(legacy, sample));
  const epoch = heard?.epoch ?? legacy.epoch;
  if (epoch > legacy.epoch) {
    lines.push([
      'checkpoint-missing',
      `Epoch ${epoch} was flown, and the broker has only ${legacy.epoch}. Check: regroup ctl status`,
    ]);
  }
  if (!checkpoint) {
    const lost = legacy.reward === undefined ? 'fault ids and reward' : 'fault ids';
    lines.push([
      'checkpoint-missing',
      `There is no checkpoint, so failed modules wait for restore, and ${lost} start afresh.`,
    ]);
  }
  // Without an end, no decision depends on the time.
  const isUnlikely =
    legacy.horizon.hasEnd &&
    guessedMs !== undefined &&
    !(guessedMs >= LIKELY_GAP_MS.least && guessedMs <= (time.isCounted ? LIKELY_GAP_MS.most : 0));
  const inheritance = {
    epoch: epoch + EPOCH_GAP,
    earned: earnedBy(legacy, remaining),
    failed,
    clusters: numberedClusters(legacy),
    follows: checkpoint && { term: checkpoint.term, entries: checkpoint.entries },
    estate: checkpoint && estateOf(checkpoint, observer, epoch === legacy.epoch, lines),
    timeSetIn: guessedMs === undefined && speed === legacy.speed ? checkpoint?.timeSetIn : undefined,
    isTimeInDoubt: isUnlikely || checkpoint?.isTimeInDoubt,
  };
  const opening = { mission, replaces: checkpoint?.replaces, removed: checkpoint?.removed, inheritance };
  return { remaining, opening, lines };
}
