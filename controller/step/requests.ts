/** An operator's requests: which are refused, how the rest are carried out, and what the operator is told. */
import { figure } from '../../tables/io/format.js';
import { quote } from '../../tables/io/input-error.js';
import type { ClusterName } from '../handover/index.js';
import { someOf } from '../log/index.js';
import {
  type FaultEvent,
  horizonOf,
  isAlertEvent,
  isFinal,
  isInOvertime,
  isOut,
  isOver,
  type Restoration,
  recordOf,
} from '../mission/index.js';
import { takeAlert } from './alerts.js';
import { type ControllerState, isJudging } from './controller-state.js';
import { earlierOutcomeOf, remember } from './deliveries.js';
import { reviewSigns, weighFault } from './evidence.js';
import { weigh } from './findings.js';
import { blockedWaitsOf } from './handover-progress.js';
import { drainProgressOf } from './handover-status.js';
import { nameOf } from './handover-text.js';
import type { Delivery, RequestInput, Result } from './inputs.js';
import { requestLine } from './log-lines.js';
import { type ControllerStatus, statusOf } from './status.js';
import { planNextMission, reloadTable } from './table-reload.js';
import type { Turn } from './turn.js';
import { settleUnmatched } from './unmatched.js';

/** The table file is judged apart from this. */
function refusalOf(
  state: ControllerState,
  { verb, event, lapsesMs, isForced }: RequestInput,
  nowMs: number,
): string | undefined {
  const { mission, detector } = state;
  const { missionTime, timeUnit } = mission.table.model;
  if (verb === 'status') return undefined;
  if (nowMs > (lapsesMs ?? nowMs))
    return 'the request has lapsed: it came late, or the controller has restarted since.';
  if (verb === 'new-mission') {
    return isForced || isOver(mission) ? undefined : 'a mission is running. To abandon it, give --force.';
  }
  if (isAlertEvent(event)) return undefined;
  if (verb === 'release' && (mission.handover?.lost.length || blockedWaitsOf(state).length > 0)) return undefined;
  const isAboutModules = verb === 'fail' || verb === 'drain' || verb === 'restore' || verb === 'release';
  if (isAboutModules ? !isJudging(state) : isFinal(mission.current)) return 'the mission is over.';
  if (verb === 'release' && !detector.isHolding)
    return `no verdicts are being held${mission.handover ? ', no handover is blocked, and no cluster is lost' : ''}.`;
  if (event === undefined) return undefined;
  if (event.type === 'restore' && mission.unmatched?.some(({ name }) => name === event.module)) return undefined;
  if (event.type !== 'set-remaining') {
    return mission.table.hasModule(event.module) ? undefined : `the table has no module ${quote(event.module)}.`;
  }
  if (!horizonOf(mission).hasEnd) return 'this mission has no end.';
  if (isInOvertime(mission.current)) return 'the mission is over, and in overtime.';
  return event.to > missionTime ? `the table covers only ${missionTime} ${timeUnit}.` : undefined;
}

function warningOf(
  { detector, settings }: ControllerState,
  { event }: RequestInput,
  nowMs: number,
): string | undefined {
  if (event?.type !== 'restore') return undefined;
  const { heartbeatTimeoutMs } = settings.liveness;
  const liveness = detector.livenessOf(event.module);
  const fate = `It is in now, and will be out for silence in ${figure(heartbeatTimeoutMs / 1000)} s unless it starts.`;
  if (liveness?.isDoubted)
    return `${event.module} is now taken to be up, by a retained word that may be older than its death.`;
  if (liveness?.availability === 'down') return `${event.module} is down: ${liveness.whySilent}. ${fate}`;
  const isHeard = liveness?.availability === 'up' || liveness?.hasBeaten(nowMs, heartbeatTimeoutMs);
  if (!isHeard) return `${event.module} is not beating. ${fate}`;
  if (liveness?.isAlive(nowMs, heartbeatTimeoutMs)) return undefined;
  return `${event.module} ${liveness?.availability === 'up' ? 'no longer beats' : 'no longer has an availability'}, and is judged without.`;
}

function takeRestore(turn: Turn, event: Restoration): void {
  const { doubt, needsBoth } = recordOf(turn.state.mission.health, event.module);
  // A module that is in has nothing to be restored from, but these two.
  if (!weigh(turn, event) && (doubt || needsBoth)) turn.add(event);
  reviewSigns(turn, event.module);
}

function takeRelease(turn: Turn): Result {
  const { state } = turn;
  const { handover } = state.mission;
  const said = (text: string, clusters: readonly ClusterName[] = []): string[] =>
    clusters.length > 0 ? [`${text} ${someOf([...new Set(clusters.map(nameOf))])}.`] : [];
  const texts = [
    ...(state.detector.isHolding ? ['Released the held verdicts.'] : []),
    ...said('Forced the handover of', blockedWaitsOf(state)),
    ...said('Acknowledged the loss of', handover?.lost),
  ];
  weigh(turn, { type: 'release' });
  turn.isReleased = true;
  return { outcome: handover && texts.join(' ') };
}

/** A drain of a module that is out already changes nothing. `fail` does not wait, even for a module that is draining. */
function takeOut(turn: Turn, verb: string, fault: FaultEvent): void {
  const wasOut = isOut(turn.state.mission.health, fault.module);
  if (verb === 'fail') turn.failedAtOnce = (turn.failedAtOnce ?? new Set()).add(fault.module);
  else if (!wasOut) turn.drained = (turn.drained ?? new Set()).add(fault.module);
  weighFault(turn, fault);
}

function carryOut(turn: Turn, request: RequestInput, delivery: Delivery | undefined): Result {
  const { verb, event } = request;
  if (verb === 'reload') return reloadTable(turn);
  if (verb === 'release') return takeRelease(turn);
  if (verb === 'new-mission') return planNextMission(turn, { request, delivery });
  if (isAlertEvent(event)) return takeAlert(turn, event, request.instance);
  if (
    event?.type === 'restore' &&
    settleUnmatched(turn, 'name', event.module) &&
    !turn.state.mission.table.hasModule(event.module)
  )
    return { outcome: `Dismissed the fault of ${quote(event.module)}, which is no module.` };
  const warning = warningOf(turn.state, request, turn.nowMs);
  if (event?.type === 'set-remaining') turn.add(event);
  else if (event?.type === 'restore') takeRestore(turn, event);
  else if (event) takeOut(turn, verb, event);
  return { warning };
}

/** Each request is answered, and all but a ping are journaled, accepted or not. */
export function takeRequest(turn: Turn, request: RequestInput, delivery: Delivery | undefined): void {
  const { state, nowMs, answers, effects } = turn;
  const { verb, id, senderVersion, watched } = request;
  const earlier = request.isPing ? { nowMs } : earlierOutcomeOf(state, delivery);
  if (earlier) {
    answers.push({ verb, id, senderVersion, watched, ...earlier });
    return;
  }
  const firstLine = effects.lines.length;
  const refusal = refusalOf(state, request, nowMs);
  turn.openEntry();
  const result = refusal === undefined ? carryOut(turn, request, delivery) : { error: refusal };
  effects.lines.splice(firstLine, 0, requestLine(request, result, state.detector.probes.isAwaitingFirst));
  // The next mission's first entry holds the request for it.
  if (turn.nextMission?.request === request) return;
  const { error } = result;
  answers.push({ verb, id, senderVersion, watched, ...result });
  turn.requests.push({ verb, id, error, fingerprint: delivery?.fingerprint });
  remember(state, delivery, error);
}

/** A status shows the state after the whole batch. It promises nothing, so it never waits for a checkpoint. */
export function sendAnswers({ state, effects, answers, nowMs }: Turn): void {
  const { checkpoints } = state.outbox;
  let ready = answers;
  if (checkpoints) {
    const released = checkpoints.release(
      effects.acknowledgements,
      answers.filter(({ verb }) => verb !== 'status'),
    );
    effects.acknowledgements = released.acknowledgements;
    ready = released.answers.concat(answers.filter(({ verb }) => verb === 'status'));
  }
  let status: ControllerStatus | undefined;
  for (const answer of ready) {
    const wantsStatus = answer.verb === 'status' && answer.error === undefined && answer.nowMs === undefined;
    if (wantsStatus) status ??= statusOf(state, nowMs);
    const { watched, error } = answer;
    const whole = watched === undefined || error ? answer : { ...answer, drain: drainProgressOf(state, watched) };
    effects.messages.push({ type: 'answer', answer: whole, status: wantsStatus ? status : undefined });
  }
}
