/** What the active controller makes of other controllers: standbys, newcomers and rivals. */

import type { KnownStandbys, Peer } from '../election/index.js';
import { naming, someOf } from '../log/index.js';
import { isOver } from '../mission/index.js';
import { EPOCH_GAP, isAbove, type Overruling } from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import type { Effects } from './effects.js';
import { alarmChanges, alarmInput, type Input, type RivalProbe } from './inputs.js';
import { sayAllAgain } from './outbox.js';

/** So many probes in the shortest takeover time, so that a standby needs no knowledge of our own timing. */
const PROBES_IN_A_TAKEOVER = 5;

export function paceProbes({ probes, knownStandbys, settings }: ControllerState): void {
  probes.pace(
    Math.min(knownStandbys.shortestTakeoverMs, settings.takeoverAfterMs ?? Number.POSITIVE_INFINITY) /
      PROBES_IN_A_TAKEOVER,
  );
}

export function hearPeer(state: ControllerState, peer: Peer, nowMs: number, { lines }: Effects): void {
  const isNews = state.knownStandbys.hear(peer, nowMs, lines);
  // A newcomer is listening for a sign of life, and need not wait for it.
  if (isNews || peer.takeoverAfterMs === undefined) state.probes.hasten(nowMs);
}

/**
 * The halves of a cluster that was split may each have had an active controller. The lower term gives way. Its
 * assignments may be later than ours, and modules would ignore ours, so the higher term makes them all anew.
 */
export function hearRival(state: ControllerState, rival: RivalProbe, effects: Effects): Overruling | undefined {
  const { mission, outbox } = state;
  effects.lines.push(['other-controller', 'Another controller is using this prefix.', { name: rival.name }]);
  if (outbox.checkpoints === undefined || rival.term === undefined) return undefined;
  effects.isOutranked ||= isAbove(rival.term, mission.term);
  const { epoch = 0 } = rival;
  const spell = `${rival.term.run} ${epoch}`;
  if (effects.isOutranked || spell === state.overruled) return undefined;
  state.overruled = spell;
  sayAllAgain(state);
  if (rival.mission !== mission.id || isOver(mission)) return undefined;
  return { type: 'overrule', epoch: Math.max(epoch, mission.current.epoch) + EPOCH_GAP };
}

/** The alarms about standbys and takeovers that have begun, changed or ended. */
export function peerAlarmChanges({ knownStandbys, mission, alarms, settings }: ControllerState): Input[] {
  const isActive = !isOver(mission);
  const changes: Input[] = [];
  for (const [alarm, names] of [
    ['standby-table-differs', knownStandbys.withOtherTable(mission.tableId)],
    ['standby-watch-differs', knownStandbys.withOtherWatch(settings.watchId)],
    ['standby-unfit', knownStandbys.unfit],
  ] as const) {
    const reason = isActive && names.length > 0 ? naming(names) : undefined;
    if (reason !== alarms.get(alarm)) changes.push(alarmInput(alarm, reason));
  }
  const due = {
    'standby-lost': isActive && knownStandbys.isMissingAll,
    'time-in-doubt': isActive && mission.isTimeInDoubt,
  };
  return [...changes, ...alarmChanges(alarms, due)];
}

/** For an operator who has just changed the table. */
export function standbyWarning(knownStandbys: KnownStandbys, tableId: string): string | undefined {
  const names = knownStandbys.withOtherTable(tableId);
  if (names.length === 0) return undefined;
  return `A standby takes this table up once its own file is the same. Copy it to ${someOf(names)}, if you have not.`;
}
