/** The mission that follows another. Only the clock, the reward and the counts start afresh. */
import type { Table } from '../../tables/table/table.js';
import { Confirmations, followRack } from '../detector/index.js';
import { alarmLine, type LogLine } from '../log/index.js';
import { awaitedBy, type Cluster, isOver, type RackChange, removedAfter } from '../mission/index.js';
import {
  type AppliedEntry,
  type Condition,
  cacheOf,
  conditionsOf,
  type DuplicateCache,
  type JournalEntry,
  type MissionState,
  type Now,
  type Opening,
  openMission,
} from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import type { Delivery, NamedTable, RequestInput } from './inputs.js';
import { nextMissionLine } from './log-lines.js';
import { sayAllAgain } from './outbox.js';

/** What a mission leaves to the next. */
export interface Remains extends Pick<MissionState, 'removed'> {
  readonly mission: string;
  readonly clusters: readonly Cluster[];
  /** Has every module that is out. */
  readonly conditions: readonly Condition[];
  readonly memories: readonly DuplicateCache[];
}

function remainsOf(mission: MissionState, nowMs: number): Remains {
  const { id, removed, current } = mission;
  const conditions = conditionsOf(mission, nowMs);
  return { mission: id, removed, clusters: current.clusters, conditions, memories: [cacheOf(mission)] };
}

export function openingAfter(
  remains: Remains,
  table: Table,
  change: RackChange,
  { wallMs }: Now,
): Pick<Opening, 'replaces' | 'removed' | 'inheritance'> {
  const conditions = [
    ...remains.conditions.filter(({ module }) => table.hasModule(module)),
    ...awaitedBy(change).map((module): Condition => ({ module, out: ['added'], sinceMs: wallMs })),
  ];
  const memories = remains.memories.map((memory) => ({
    ...memory,
    faultIds: memory.faultIds.filter(([kindAndModule]) => table.hasModule(kindAndModule.split('/')[1])),
  }));
  const failed = conditions.flatMap(({ module, out }) => (out ? module : []));
  return {
    replaces: remains.mission,
    removed: removedAfter(remains.removed, change),
    inheritance: { epoch: 1, failed, clusters: remains.clusters, estate: { conditions, memories, transients: 0 } },
  };
}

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
  const nextMission = openingAfter(remainsOf(old, now.monotonicMs), table, change, now);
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
