/** Puts the failure detector's findings into the mission. */

import { type Evidence, type Finding, isNotice, type WorkFinding } from '../detector/index.js';
import {
  type FaultEvent,
  type HealthEvent,
  horizonOf,
  isFatal,
  isInOvertime,
  isOfCheck,
  isOut,
  whyOut,
} from '../mission/index.js';
import { isJudging } from './controller-state.js';
import { crashLine, downLine, excusedLine, faultLine, noticeLine, putBackLine } from './log-lines.js';
import type { Turn } from './turn.js';

/** A module that stays out for another reason is told so, though no decision is made. */
export function takeEvent(turn: Turn, event: HealthEvent): void {
  const { mission, outbox, detector } = turn.state;
  const why = whyOut(mission.health, event.module);
  turn.add(event);
  if (why === 'fault' && whyOut(mission.health, event.module) !== 'fault') turn.notePutBack(event.module);
  if (event.type === 'fault' && event.by !== 'operator') turn.log(faultLine(event));
  if (event.type === 'silence' && event.reason) turn.log(downLine(event.module, event.reason));
  if (isFatal(event)) turn.effects.fatalFaults++;
  if (isFatal(event) && (!horizonOf(mission).hasEnd || isInOvertime(mission.current)))
    turn.log(crashLine(event.module, mission.health.crashes));
  if (isOut(mission.health, event.module)) detector.stopAwaiting(event.module);
  if (why !== undefined && why !== whyOut(mission.health, event.module)) outbox.assignments.add(event.module);
}

/** The module is told, so that it stops repeating the fault, and starts its work again if that has died. */
export function excuse({ state: { outbox } }: Turn, { module, id }: FaultEvent): void {
  if (id === undefined) return;
  outbox.excused.set(module, id);
  outbox.assignments.add(module);
}

export function takeWorkFindings(turn: Turn, findings: readonly WorkFinding[]): void {
  for (const finding of findings) {
    if (finding.type === 'fault') takeEvent(turn, finding);
    else if (finding.type === 'restore') {
      weigh(turn, finding);
      turn.log(putBackLine(finding.module));
    } else turn.add(finding);
    turn.isReviewDue ||= finding.type === 'suspect-classes';
  }
}

/** For a fault that is news, and that the module's work may have caused. */
function takeOwnFault(turn: Turn, fault: FaultEvent): void {
  const findings = turn.state.detector.weighAgainstWork(fault, turn.nowMs);
  takeWorkFindings(turn, findings);
  if (findings.includes(fault)) return;
  turn.log(excusedLine(fault));
  excuse(turn, fault);
}

/** A fault that a probe brings, and that is no alert's, is the verdict on a module that has not confirmed. */
export function takeFindings(turn: Turn, findings: readonly Finding[], isOfProbe = false): void {
  for (const finding of findings) {
    if (finding.type === 'fault' && (isOfProbe ? !finding.by : isOfCheck(finding)) && isJudging(turn.state))
      takeOwnFault(turn, finding);
    else if (!isNotice(finding)) takeEvent(turn, finding);
    else if (finding.type !== 'refiring') turn.log(noticeLine(finding));
    else {
      turn.add({ type: 'refiring', module: finding.modules[0], alerts: finding.alerts });
      turn.isReviewDue = true;
    }
  }
}

/** Returns whether the evidence was news. */
export function weigh(turn: Turn, evidence: Evidence): boolean {
  const findings = turn.state.detector.weigh(evidence, turn.nowMs);
  // After the end no module is judged, but what is reported still counts for the next mission.
  const isReported = evidence.type === 'resolve' || (evidence.type === 'fault' && evidence.kind !== 'transient');
  if (!isReported && !isJudging(turn.state)) return false;
  takeFindings(turn, findings);
  return findings.length > 0;
}
