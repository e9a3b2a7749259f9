/** The mission that follows another. Only the clock, the reward and the counts start afresh. */
import { Confirmations, followRack } from '../detector/index.js';
import { alarmLine, type LogLine } from '../log/index.js';
import { isOver, type RackChange } from '../mission/index.js';
import {
  type AppliedEntry,
  cacheOf,
  conditionsOf,
  type JournalEntry,
  type Now,
  openingAfter,
  openMission,
} from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import type { Delivery, NamedTable, RequestInput } from './inputs.js';
import { nextMissionLine } from './log-lines.js';
import { sayAllAgain } from './outbox.js';

export interface NextMission extends NamedTable {
  readonly mission: string;
  readonly change: RackChange;
  /** Given if an operator has asked for it. */
  readonly request?: RequestInput;
  readonly delivery?: Delivery;
}

/**
 * Puts the next mission in the place of the flight, whose last entry must be closed. The request is journaled with the
 * opening, so that no crash can leave it counted as done with nothing begun.
 */
export function beginNextMission(
  state: ControllerState,
  { mission: name, id, table, change, request, delivery }: NextMission,
  now: Now,
  lines: LogLine[],
): { opening: AppliedEntry; outcome: string } {
  const { mission: old, settings, judge, probes } = state;
  const { speed, boot } = old.clock;
  const nextMission = openingAfter(
    {
      mission: old.id,
      removed: old.removed,
      clusters: old.current.clusters,
      conditions: conditionsOf(old, now.monotonicMs),
    },
    [cacheOf(old)],
    table,
    change,
    now,
  );
  const entry: JournalEntry = {
    ...now,
    remaining: table.kind.start,
    events: [{ type: 'open', mission: name, table: id, term: old.term, speed, boot, ...nextMission }],
    requests: request && [{ verb: request.verb, id: request.id, fingerprint: delivery?.fingerprint }],
    handled: delivery && [delivery.fingerprint],
  };
  state.mission = openMission(entry, () => table);
  state.confirmations = new Confirmations(settings.confirmTimeoutMs, judge);
  [state.notedMs, state.isGoalMet] = [now.monotonicMs, false];
  followRack(state, change, now.monotonicMs);
  sayAllAgain(state);
  // A module that has died since the last mission's end is found at once.
  probes.hasten(now.monotonicMs);

  const started = nextMissionLine(state.mission, change);
  if (!isOver(old)) lines.push(['mission-abandoned', `Abandoned the mission ${old.id}.`, { mission: old.id }]);
  lines.push(started);
  if (isOver(old) && judge.isHolding) lines.push(alarmLine('mass-silence', true));
  return { opening: { entry, decisions: [state.mission.current] }, outcome: started[1] };
}
