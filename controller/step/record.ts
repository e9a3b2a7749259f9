/** What a step leaves for the journal: an entry, a note of the time, or nothing. */

import { type Decision, horizonOf, isFinal, isInOvertime } from '../mission/index.js';
import { latenessMsOf, type Resumption } from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import { allowsOvertime } from './ending.js';
import { assumedRewardLines } from './goal.js';
import { clockBehindLine, resumedLine } from './log-lines.js';
import type { Turn } from './turn.js';

/** After a reboot with the wall clock behind, at most this much of the mission is run again. */
const NOTE_EVERY_MS = 60_000;

/** So that a journal by itself, with no note beside it, still shows how long the mission ran. */
const IDLE_ENTRY_EVERY_MS = 6 * 3_600_000;

/** When the time is next to be written down, if nothing else is. */
export function nextNoteMs({ mission, notedMs }: ControllerState): number {
  return isFinal(mission.current) ? Number.POSITIVE_INFINITY : notedMs + NOTE_EVERY_MS;
}

export function resume(turn: Turn, resumption: Resumption): void {
  const { mission } = turn.state;
  turn.add(resumption);
  // A configuration dates the clock by its own speed, so another speed needs another configuration.
  if (resumption.speed !== mission.clock.speed && !isFinal(mission.current) && !isInOvertime(mission.current))
    turn.add({ type: 'set-remaining', to: turn.remaining });
}

/** A restart takes its own flag. A successor that lacks the flag keeps the overtime that it has taken over. */
export function followOvertime(turn: Turn, isRestart = false): void {
  const { mission, settings } = turn.state;
  const isAllowed = allowsOvertime(settings, mission.table);
  if (isAllowed !== (mission.hasOvertime === true) && (isAllowed || isRestart))
    turn.add({ type: 'overtime', isAllowed });
}

function reportResumed(turn: Turn, downtimeMs: number, decisions: readonly Decision[]): void {
  const { mission, detector } = turn.state;
  detector.recallRejoins(turn.nowMs);
  if (downtimeMs < 0) turn.log(clockBehindLine(-downtimeMs));
  const time = horizonOf(mission).show(mission.remaining);
  const fields = { mission: mission.id, epoch: mission.current.epoch, ...time };
  turn.log(resumedLine({ ...fields, downtimeMs: Math.max(0, Math.round(downtimeMs)) }, isFinal(mission.current)));
  turn.effects.lines.push(...assumedRewardLines(mission, turn.held, decisions, turn.remaining));
}

function noteTime({ state, now, remaining, effects }: Turn): void {
  state.notedMs = now.monotonicMs;
  // So that a wall clock that has been put right reaches the checkpoint.
  if (state.outbox.checkpoints) state.outbox.checkpoints.isDue = true;
  effects.note = { ...now, remaining, events: [] };
}

/** Closing the entry makes the batch's decision. */
function closeEntry(turn: Turn): void {
  const { state, downtimeMs } = turn;
  const { mission, unrecorded, outbox } = state;
  const requests = turn.requests.length > 0 ? turn.requests : undefined;
  const handled = unrecorded.size > 0 ? [...unrecorded.keys()] : undefined;
  const applied = turn.openEntry().close({ requests, handled }, outbox.assignments);
  unrecorded.clear();
  state.notedMs = turn.nowMs;
  turn.effects.record = applied;
  outbox.checkpoints?.follow(applied);
  if (downtimeMs !== undefined) reportResumed(turn, downtimeMs, applied.decisions);
  let before = turn.held;
  for (const decision of applied.decisions) {
    const lateMs = downtimeMs === undefined ? latenessMsOf(mission, decision, turn.remaining) : undefined;
    turn.announce(decision, lateMs, before);
    before = decision;
  }
}

export function record(turn: Turn): void {
  const { entry, state, nowMs } = turn;
  if (entry === undefined && nowMs < nextNoteMs(state)) return;
  if (entry === undefined && nowMs - state.mission.clock.monotonicMs < IDLE_ENTRY_EVERY_MS) noteTime(turn);
  else closeEntry(turn);
}
