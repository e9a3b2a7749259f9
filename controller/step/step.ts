/**
 * The controller, as one function. All that has arrived or fallen due is applied as one batch, which makes one journal
 * entry and one configuration. A lone fault is a batch of one, and waits for nothing. A step changes the state that it
 * is given, and nothing else: what the world must see comes back as effects.
 */

import { isFinal, isOver } from '../mission/index.js';
import { deadlineMsOf, type Now, readingOf } from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import { reviewDomains } from './domains.js';
import type { Effects } from './effects.js';
import { endAlarmChanges } from './ending.js';
import { takeAvailability, takeFault, takeHeartbeat, takeProbe, takeRejected } from './evidence.js';
import { reviewGoal } from './goal.js';
import { handOver } from './handover.js';
import { reviewHandoverAlarms } from './handover-status.js';
import type { Input } from './inputs.js';
import { connected, disconnected, probeIfDue } from './link.js';
import { reviewModuleAlarms } from './module-alarms.js';
import { beginNextMission } from './next-mission.js';
import { drain, sayAllAgain } from './outbox.js';
import { hearPeer, hearRival, hearTerm, peerAlarmChanges, takeOutages } from './peers.js';
import { followOvertime, nextNoteMs, record, resume } from './record.js';
import { sendAnswers, takeRequest } from './requests.js';
import { planRetries } from './retries.js';
import { reviewSuspectClasses } from './suspect-classes.js';
import { reloadTable, repeatMission } from './table-reload.js';
import { Turn } from './turn.js';

export function step(state: ControllerState, inputs: readonly Input[], now: Now): Effects {
  const resumption = inputs.find((input) => input.type === 'resume');
  const turn = new Turn(state, now, resumption);
  for (const input of inputs) dispatch(turn, input);
  planRetries(turn);
  handOver(turn);
  record(turn);
  if (turn.nextMission) beginNextMission(turn, turn.nextMission);
  const mayPublish = turn.effects.outrankedBy === undefined;
  const hasMore = mayPublish && drain(state, turn.effects.messages, now);
  reviewAlarms(turn);
  if (mayPublish) {
    sendAnswers(turn);
    probeIfDue(turn);
  } else turn.effects.acknowledgements = [];
  const dueMs = Math.min(state.detector.probes.nextMs, nextNoteMs(state), deadlineMsOf(state.mission));
  turn.effects.wakeMs = hasMore || state.handover?.isDue ? turn.nowMs : dueMs;
  return turn.effects;
}

function dispatch(turn: Turn, input: Input): void {
  const { state, effects, nowMs } = turn;
  const { mission, outbox, detector } = state;
  if ('delivery' in input && input.delivery) effects.acknowledgements.push(input.delivery.messageId);
  switch (input.type) {
    case 'heartbeat':
      takeHeartbeat(turn, input.module, input.beat);
      break;
    case 'availability':
      takeAvailability(turn, input);
      break;
    case 'probe':
      takeProbe(turn, input.sentMs);
      break;
    case 'report':
      takeFault(turn, input.event, input.delivery);
      break;
    case 'request':
      takeRequest(turn, input, input.delivery);
      break;
    case 'rejected':
      takeRejected(turn, input);
      break;
    case 'peer':
      hearPeer(turn, input.peer);
      break;
    case 'recollection':
      takeOutages(turn, input);
      break;
    case 'rival-probe':
      hearRival(turn, input);
      break;
    case 'claim':
      hearTerm(turn, input.term);
      break;
    case 'open':
      turn.announce(mission.current);
      detector.recallRejoins(nowMs);
      followOvertime(turn);
      break;
    case 'resume':
      resume(turn, input);
      followOvertime(turn, true);
      break;
    case 'table-file':
      turn.tableFile = input;
      break;
    case 'reload':
      if (!input.isRoutine || !isFinal(mission.current)) reloadTable(turn, input.isRoutine);
      break;
    case 'repeat':
      if (isOver(mission)) repeatMission(turn);
      break;
    case 'connected':
      connected(turn, input.term, input);
      break;
    case 'disconnected':
      disconnected(turn);
      break;
    case 'hand-over':
      turn.isLeaving = true;
      detector.probes.hasten(nowMs);
      break;
    case 'nodes':
      detector.nodes = input;
      break;
    case 'congestion':
      outbox.link = input.isCongested ? 'congested' : 'up';
      break;
    case 'said-offline':
      outbox.hasOnline = true;
      break;
    case 'republish':
      sayAllAgain(state);
      break;
    case 'alarm':
      turn.setAlarm(input);
      break;
    case 'stop':
      if (!isFinal(mission.current)) turn.openEntry();
  }
}

/** Most alarms are read off the state, so that the log and the status cannot disagree. */
function reviewAlarms(turn: Turn): void {
  const { state, effects, isReviewDue } = turn;
  if (isReviewDue) {
    effects.lines.push(...reviewModuleAlarms(state), ...reviewSuspectClasses(state));
    for (const change of peerAlarmChanges(state)) turn.setAlarm(change);
  }
  if (turn.isHandoverReviewDue) reviewHandoverAlarms(state, effects.lines);
  if (!isReviewDue && effects.decided.length === 0) return;
  effects.lines.push(...reviewDomains(state));
  const { remaining } = readingOf(state.mission, turn.nowMs);
  for (const change of reviewGoal(state, remaining, effects.lines)) turn.setAlarm(change);
  for (const change of endAlarmChanges(state, remaining)) turn.setAlarm(change);
}
