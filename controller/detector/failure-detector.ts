/** What heartbeats, levels and probes say beside the signs of life, which are the judge's. */

import { forgetOldest } from '../../tables/io/bounded.js';
import { LIMITS } from '../../tables/io/limits.js';
import { alarmLine, type LogLine } from '../log/index.js';
import { isOut, isOver, type RackChange, recordOf } from '../mission/index.js';
import type { BothSigns } from '../state/index.js';
import type { ControllerState } from '../step/index.js';
import type { Beat } from './evidence.js';
import type { Evidence, LivenessView } from './verdicts.js';

/** Each is left a retained message, and anyone may beat under any number of ids. */
const MOST_REMOVED = 2 * LIMITS.modules;

/** When a cluster takes clients again, one may have two attempts to finish first, each of 5 s with a pause of 1 s. */
const MOVE_MS = 12_000;

/** Without `--watch` there are no levels, and a heartbeat need not pay for the look. */
function watchedSignsOf({ settings, judge }: ControllerState, module: string): LivenessView | undefined {
  return settings.watchId === undefined ? undefined : judge.signs.get(module);
}

/** Must come before the judge hears the same heartbeat. */
export function hearBeat(state: ControllerState, module: string, beat: Beat, nowMs: number, lines: LogLine[]): void {
  const { mission, judge, listeningClock, instances, confirmations } = state;
  const clockMs = listeningClock.clockAt(nowMs);
  if (!watchedSignsOf(state, module)?.lacksAvailability) listeningClock.forget(module);
  if (judge.isSuspect(module)) confirmations.giveChance(clockMs, module);
  const isNewInstance = beat.instance !== undefined && instances.hear(module, beat.instance, clockMs);
  if (confirmations.hear(module, beat, isNewInstance, mission, clockMs)) {
    lines.push(['assignment-confirmed', `${module} has now confirmed its assignment.`, { module }]);
  }
}

/** Must come after the judge has heard a heartbeat or a level. Returns what the journal must be told, if anything. */
export function reviewSigns(state: ControllerState, module: string): BothSigns | undefined {
  const { mission, listeningClock } = state;
  const signs = watchedSignsOf(state, module);
  if (signs?.availability === undefined) return undefined;
  if (signs.restsOnAvailability) listeningClock.forget(module);
  return signs.beats && !recordOf(mission.health, module).needsBoth && !isOver(mission)
    ? { type: 'both-signs', module }
    : undefined;
}

/** One that confirms an assignment has it from another mission, and would keep that role for ever. */
export function hearUnknownModule(
  state: ControllerState,
  module: string,
  beat: Beat,
  nowMs: number,
  lines: LogLine[],
): void {
  const { removed, outbox, strangers, mission } = state;
  if (mission.table.hasModule(module)) return;
  strangers.hear(module, beat, nowMs);
  if (removed.has(module)) hearBeat(state, module, beat, nowMs, lines);
  else if (beat.epoch !== undefined && removed.size < MOST_REMOVED) {
    removed.add(module);
    outbox.assignments.add(module);
  }
}

/** Returns the evidence for the judge. */
export function hearProbe(state: ControllerState, sentMs: number, nowMs: number, lines: LogLine[]): Evidence {
  const { mission, judge, probes, listeningClock, instances, confirmations, knownStandbys, nodes } = state;
  const wasBehind = probes.isBehind;
  if (probes.isLost) lines.push(['probe-back', 'Probes are coming back. Every timeout starts afresh.']);
  probes.returned(sentMs, nowMs);
  if (probes.isBehind !== wasBehind) lines.push(alarmLine('falling-behind', probes.isBehind));
  if (judge.isListening(nowMs)) listeningClock.extendStretch(nowMs);
  else {
    listeningClock.beginStretch(
      mission.table.moduleIds.filter(
        (module) => !isOut(mission.health, module) && !judge.signs.get(module)?.restsOnAvailability,
      ),
      nowMs,
    );
    confirmations.giveChance(listeningClock.clockAt(nowMs));
    knownStandbys.listenAfresh(nowMs);
  }
  const clockMs = listeningClock.clockAt(nowMs);
  const heardUpToMs = Math.min(sentMs, nodes?.heardUpToMs ?? sentMs);
  const movingSinceMs = nodes && nowMs < nodes.settledMs + MOVE_MS ? nodes.settledMs : undefined;
  const isNodeInDoubt = sentMs - heardUpToMs > judge.settings.heartbeatTimeoutMs / 2;
  if (isNodeInDoubt || movingSinceMs !== undefined) confirmations.giveChance(clockMs);
  knownStandbys.review(sentMs, lines);
  confirmations.review(clockMs);
  instances.review(clockMs);
  state.strangers.review(nowMs);
  const lagOf = (module: string): number => confirmations.lagOf(module, clockMs);
  const isStrict = state.settings.unconfirmed === 'fail';
  return { type: 'probe', ageMs: nowMs - heardUpToMs, movingSinceMs, lagOf: isStrict ? lagOf : undefined };
}

/** After a change of table or of mission: watches the modules that it has, and has the others told that they are out. */
export function followRack(state: ControllerState, { added = [], removed = [] }: RackChange, nowMs: number): void {
  const { mission, judge, listeningClock, strangers } = state;
  judge.follow(mission.health, mission.table.moduleIds, nowMs);
  for (const module of added) {
    state.removed.delete(module);
    strangers.forget(module);
  }
  for (const module of removed) {
    state.removed.add(module);
    listeningClock.forget(module);
  }
  forgetOldest(state.removed, MOST_REMOVED);
}
