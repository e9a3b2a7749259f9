/** Puts a batch's evidence before the failure detector. */

import type { AvailabilityReading, Beat, Finding } from '../detector/index.js';
import {
  awaitsOperator,
  type FaultEvent,
  hasOtherReason,
  isFinal,
  isOfCheck,
  recordOf,
  type UncountedKind,
} from '../mission/index.js';
import { hasReason, reasonIn } from '../state/index.js';
import { isJudging, MOST_REMOVED } from './controller-state.js';
import { earlierOutcomeOf, remember } from './deliveries.js';
import { excuse, takeEvent, takeFindings, takeWorkFindings, weigh } from './findings.js';
import { hearMember, hearProbe } from './handover.js';
import { type Delivery, REJECTIONS, type Rejected } from './inputs.js';
import { faultLine, foreignEpochLine, ignoredFaultLine } from './log-lines.js';
import { retriesDue } from './retries.js';
import type { Turn } from './turn.js';
import { noteUnmatched, settleUnmatched } from './unmatched.js';

function comesOfAlert(finding: Finding): boolean {
  return finding.type === 'refiring' || (finding.type === 'fault' && finding.by === 'alert');
}

export function reviewSigns(turn: Turn, module: string): void {
  const event = turn.state.detector.reviewSigns(module);
  if (event && isJudging(turn.state)) turn.add(event);
}

export function takeHeartbeat(turn: Turn, module: string, beat: Beat): void {
  hearMember(turn, module, beat);
  turn.state.detector.hearHeartbeat(module, beat, turn.nowMs, turn.effects.lines);
  reviewSigns(turn, module);
}

export function takeAvailability(turn: Turn, reading: AvailabilityReading): void {
  const { module, deaths } = reading;
  const { table, health } = turn.state.mission;
  weigh(turn, reading);
  reviewSigns(turn, module);
  if (table.hasModule(module) && String(deaths) !== String(recordOf(health, module).deaths))
    turn.add({ type: 'deaths', module, deaths });
}

/** A probe that comes back shows how far standbys have been heard, as well as modules. */
export function takeProbe(turn: Turn, sentMs: number): void {
  const { state, nowMs, effects } = turn;
  const { detector, knownStandbys } = state;
  if (!detector.isListening(nowMs)) knownStandbys.listenAfresh(nowMs);
  const foreign = isFinal(state.mission.current) ? undefined : detector.takeForeignEpoch(nowMs);
  if (foreign) {
    turn.log(foreignEpochLine(foreign));
    turn.overrule(foreign.epoch);
  }
  const findings = detector.hearProbe(sentMs, nowMs, effects.lines);
  hearProbe(turn);
  knownStandbys.review(sentMs, effects.lines);
  takeFindings(turn, isJudging(state) ? findings : findings.filter(comesOfAlert), true);
  if (isJudging(state)) takeWorkFindings(turn, detector.reviewWork(nowMs));
  if (isJudging(state)) for (const retry of retriesDue(turn)) takeEvent(turn, retry);
  for (const module of detector.takeReminders(nowMs)) state.outbox.assignments.add(module);
  effects.waits = detector.reviewWaits(nowMs) ?? effects.waits;
  turn.isReviewDue = true;
}

function noteUncounted(turn: Turn, module: string, kind: UncountedKind): void {
  const { mission } = turn.state;
  if (!isJudging(turn.state) || recordOf(mission.health, module).doubt || awaitsOperator(mission.health, module))
    return;
  turn.add({ type: 'doubt', module, kind });
  turn.isReviewDue = true;
}

/** A fault with no id, of a module that is out for one already, may be another fault. Returns whether its reason is new. */
function takeFurtherReason(turn: Turn, fault: FaultEvent): boolean {
  const record = recordOf(turn.state.mission.health, fault.module);
  const reason = fault.id === undefined && record.out ? reasonIn(fault, record) : undefined;
  if (reason === undefined || hasReason(record, reason)) return false;
  turn.add({ type: 'reason', module: fault.module, reason });
  if (fault.by !== 'operator') turn.log(faultLine(fault));
  return true;
}

/** Returns whether the fault was news. One that was not may still deserve a log line, or an alarm. */
export function weighFault(turn: Turn, fault: FaultEvent): boolean {
  const { module, kind, by } = fault;
  const { strike, out } = recordOf(turn.state.mission.health, module);
  const isDetectors = kind !== 'transient' && by === undefined && !isOfCheck(fault);
  if (strike && !strike.staysOut && isDetectors)
    turn.add({ type: 'strike', module, strike: { ...strike, staysOut: true } });
  if (weigh(turn, fault) || takeFurtherReason(turn, fault)) return true;
  if (isOfCheck(fault) && out === undefined && !hasOtherReason(turn.state.mission.health.faultIds, fault)) {
    // The module was put back before it had heard that it was out. If it is still ill, it reports a new fault.
    turn.log(ignoredFaultLine(fault));
    excuse(turn, fault);
    return false;
  }
  const weight = isJudging(turn.state) ? turn.state.detector.weighRepeat(fault, turn.nowMs) : 'usual';
  if (weight !== 'usual') turn.log(ignoredFaultLine(fault));
  if (weight === 'suspicious') noteUncounted(turn, fault.module, 'id-reused');
  return false;
}

/** A message on a module's fault topic. */
export function takeFault(turn: Turn, fault: FaultEvent, delivery: Delivery | undefined): void {
  const { state } = turn;
  // A table in this batch may have removed the module.
  if (earlierOutcomeOf(state, delivery) || !state.mission.table.hasModule(fault.module)) return;
  // A table may have brought the module since it first reported.
  settleUnmatched(turn, 'name', fault.module);
  // An agent's endless repeats are known by their id.
  if (weighFault(turn, fault) || fault.id === undefined) remember(state, delivery);
}

/** An unknown module that confirms an assignment has it from another mission, and would keep that role for ever. */
function takeUnknownHeartbeat(turn: Turn, module: string, beat: Beat): void {
  const { state, nowMs, effects } = turn;
  const { removed, outbox, detector, mission } = state;
  if (mission.table.hasModule(module)) return;
  detector.unknownModules.hear(module, beat, nowMs);
  if (removed.has(module)) {
    hearMember(turn, module, beat);
    detector.hearConfirmation(module, beat, nowMs, effects.lines);
  } else if (beat.epoch !== undefined && removed.size < MOST_REMOVED) {
    removed.add(module);
    outbox.assignments.add(module);
  }
}

/** A message that cannot be used may still be evidence of something. */
export function takeRejected(turn: Turn, { why, message, fields, answer, faultOf, unknownModule }: Rejected): void {
  turn.effects.rejected.push(why);
  turn.log([REJECTIONS[why], message, fields]);
  if (answer) turn.answers.push(answer);
  if (faultOf !== undefined && why === 'unknown-module') noteUnmatched(turn, faultOf);
  else if (faultOf !== undefined) noteUncounted(turn, faultOf, 'unreadable');
  if (unknownModule) takeUnknownHeartbeat(turn, unknownModule.module, unknownModule.beat);
}
