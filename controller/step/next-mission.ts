/** The mission that follows another. Only the clock, the reward and the counts start afresh. */

import { alarmLine } from '../log/index.js';
import { isOver, rewardAt } from '../mission/index.js';
import {
  appliedOpening,
  type CheckpointState,
  cacheOf,
  conditionsOf,
  type JournalEntry,
  openingAfter,
  openMission,
  previousOf,
} from '../state/index.js';
import { followRack, isJudging } from './controller-state.js';
import { allowsOvertime } from './ending.js';
import { hasMetGoal } from './goal.js';
import { progressOf } from './handover-progress.js';
import type { NextMission } from './inputs.js';
import { nextMissionLine } from './log-lines.js';
import { sayAllAgain } from './outbox.js';
import { standbyWarning } from './peers.js';
import type { Turn } from './turn.js';

/**
 * Puts the next mission in the place of the present one, whose last entry must be closed. The request is journaled with
 * the opening, so that no crash can leave it counted as done with nothing begun.
 */
export function beginNextMission(
  turn: Turn,
  { mission: name, id, table, change, request, delivery }: NextMission,
): void {
  const { state, now, nowMs } = turn;
  const { mission: old, detector } = state;
  const { speed, boot } = old.clock;
  const wasJudging = isJudging(state);
  const last = {
    mission: old.id,
    removed: old.removed,
    unmatched: old.unmatched,
    suspectClasses: old.suspectClasses,
    handover: old.handover,
    clusters: old.current.clusters,
    conditions: conditionsOf(old, nowMs),
  };
  const carried = openingAfter(last, [cacheOf(old)], table, change, now);
  const hasOvertime = allowsOvertime(state.settings, table) || undefined;
  const inheritance = { ...(carried.inheritance as CheckpointState), hasOvertime };
  const ending = previousOf({ ...old.current, reward: rewardAt(old, old.remaining) }, now);
  const opening = { ...carried, inheritance, previous: { ...ending, goalMet: hasMetGoal(old) } };
  const entry: JournalEntry = {
    ...now,
    remaining: table.kind.start,
    events: [{ type: 'open', mission: name, table: id, term: old.term, speed, boot, ...opening }],
    requests: request && [{ verb: request.verb, id: request.id, fingerprint: delivery?.fingerprint }],
    handled: delivery && [delivery.fingerprint],
  };
  state.mission = openMission(entry, () => table);
  [state.notedMs, state.isGoalMet] = [nowMs, false];
  const progress = progressOf(state);
  progress?.reports.forgetEpochs();
  if (progress) progress.isDue = true;
  followRack(state, change, nowMs);
  sayAllAgain(state);
  // A module that has died since the last mission's end is found at once.
  detector.probes.hasten(nowMs);

  const started = nextMissionLine(state.mission, change);
  if (!isOver(old)) turn.log(['mission-abandoned', `Abandoned the mission ${old.id}.`, { mission: old.id }]);
  turn.log(started);
  if (!wasJudging && detector.isHolding) turn.log(alarmLine('mass-silence', true));
  const warning = standbyWarning(state.knownStandbys, id);
  if (request) turn.answers.push({ verb: request.verb, id: request.id, outcome: started[1], warning });
  [turn.effects.opening, turn.isReviewDue] = [appliedOpening(entry, state.mission), true];
  turn.announce(state.mission.current);
}
