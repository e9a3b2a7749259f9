/** The connection to the broker comes and goes, and probes test it while it is there. */

import { alarmLine } from '../log/index.js';
import { modulesWhere } from '../mission/index.js';
import { Checkpoints, isSameTerm, readingOf, type Term } from '../state/index.js';
import { progressOf } from './handover-progress.js';
import type { Surroundings } from './inputs.js';
import { sayAllAgain } from './outbox.js';
import type { Turn } from './turn.js';

/** So many probes in the shortest takeover time, so that a standby needs no knowledge of our own timing. */
const PROBES_IN_A_TAKEOVER = 5;

/**
 * A term has come in between that published nothing. Our own last entries may not have been published either, and then
 * take effect only now, after all that its host knows.
 */
function renewPutBacks(turn: Turn, { count }: Term): void {
  for (const module of modulesWhere(turn.state.mission.health, ({ putBackIn = -1 }) => putBackIn >= count))
    turn.notePutBack(module);
}

export function connected(
  turn: Turn,
  term: Term | undefined,
  { hasPeers, isBrokerBlank, storedTerm }: Surroundings,
): void {
  const { mission, outbox, detector, knownStandbys, settings } = turn.state;
  if (term && !isSameTerm(term, mission.term)) turn.add({ type: 'term', term });
  if (term && storedTerm && term.count > storedTerm.count + 1) renewPutBacks(turn, storedTerm);
  if (hasPeers && settings.takeoverAfterMs !== undefined) knownStandbys.expectOne(settings.takeoverAfterMs);
  [outbox.link, outbox.checkpoints] = ['up', term && new Checkpoints(term)];
  detector.foreignEpochs.isBrokerBlank ||= isBrokerBlank === true;
  const progress = isBrokerBlank ? progressOf(turn.state) : undefined;
  if (progress) [progress.doubt, progress.isDue] = ['possible', true];
  detector.probes.start(turn.nowMs);
  sayAllAgain(turn.state);
}

export function disconnected({ state: { outbox, detector }, nowMs, effects }: Turn): void {
  [outbox.link, outbox.checkpoints] = ['down', undefined];
  detector.disconnected(nowMs, effects.lines);
}

export function probeIfDue(turn: Turn): void {
  const { state, nowMs } = turn;
  const { mission, outbox, knownStandbys, settings } = state;
  const { probes } = state.detector;
  if (nowMs < probes.nextMs) return;
  const takeoverMs = Math.min(knownStandbys.shortestTakeoverMs, settings.takeoverAfterMs ?? Number.POSITIVE_INFINITY);
  probes.pace(takeoverMs / PROBES_IN_A_TAKEOVER);
  const wasLost = probes.isLost;
  probes.sent(nowMs);
  turn.effects.messages.push({
    type: 'probe',
    sentMs: nowMs,
    reading: readingOf(mission, nowMs),
    table: mission.tableId,
    term: outbox.checkpoints && mission.term,
    isLeaving: turn.isLeaving,
  });
  if (probes.isLost && !wasLost) turn.log(alarmLine('probe-lost', true));
}
