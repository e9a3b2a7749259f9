/** Who is still a member, and who has the state, by the modules' health and their heartbeats. */

import { essentialClassesOf } from '../mission/index.js';
import { type ClusterMember, isInSync, keyOf } from './stateful-cluster.js';
import type { ClusterDraft, StepPlan } from './step-plan.js';

/** A module that a table has removed is drained too. The failure detector judges neither, so their silence counts here. */
function isOut(plan: StepPlan, member: ClusterMember): boolean {
  const { table, isOnlyDrained, isSilent } = plan.situation;
  const { module, isDraining } = member;
  if (!table.hasModule(module)) return isSilent(module);
  return plan.failed.has(module) && !(isDraining && isOnlyDrained(module) && !isSilent(module));
}

/** Rule 4: a restart loses the state. */
function hasRestarted({ situation }: StepPlan, member: ClusterMember): boolean {
  const report = situation.reports.of(member.module);
  // A member that is only presumed has no instance yet.
  if (report === undefined || member.joined === 0) return false;
  const isAnother = report.instance !== undefined && report.instance !== member.instance;
  return isAnother || report.isLeaving || (isInSync(member) && situation.reports.hasJustStopped(member.module));
}

/** Between two missions a module goes out with no decision, so it is not yet among the failed. */
function followDrains({ situation, failed }: StepPlan, draft: ClusterDraft): void {
  for (const member of draft.now.members) {
    const { module } = member;
    const isAsked = member.isDraining || situation.drained.has(module);
    const isDraining = (isAsked && (failed.has(module) || situation.isOnlyDrained(module))) || undefined;
    if (isDraining !== member.isDraining) [member.isDraining, draft.isChanged] = [isDraining, true];
  }
}

function takeConfirmations({ situation: { reports, isSilent } }: StepPlan, draft: ClusterDraft): void {
  const { now } = draft;
  const hasConfirmed = (module: string, epoch?: number): boolean =>
    epoch !== undefined && (reports.of(module)?.epoch ?? 0) >= epoch;
  // A copy may have ended under an epoch of the controller or the mission before, which confirms nothing here.
  const claimsState = ({ module, joined }: ClusterMember): boolean => {
    const { holds } = reports.of(module) ?? {};
    return holds?.inSync === true && holds.joined === joined && keyOf(holds) === keyOf(now);
  };
  for (const member of now.members)
    if (!isInSync(member) && (hasConfirmed(member.module, member.joiningIn) || claimsState(member)))
      [member.joiningIn, draft.isChanged] = [undefined, true];
  if (hasConfirmed(now.functioning as string, now.promotedIn)) [now.promotedIn, draft.isChanged] = [undefined, true];
  const left = now.standingDown.filter(([module, epoch]) => !hasConfirmed(module, epoch) && !isSilent(module));
  if (left.length < now.standingDown.length) [now.standingDown, draft.isChanged] = [left, true];
}

export function followReports(plan: StepPlan, draft: ClusterDraft): void {
  followDrains(plan, draft);
  plan.dismiss(draft, (member) => {
    if (isOut(plan, member)) return true;
    const isGone = hasRestarted(plan, member);
    if (isGone && isInSync(member)) plan.notify(draft, { type: 'state-dropped', module: member.module });
    return isGone;
  });
  takeConfirmations(plan, draft);
  reviewKeeping(plan, draft);
  if (draft.now.members.some(({ module }) => plan.situation.concerned.has(module))) plan.reissue(draft);
}

function end(plan: StepPlan, draft: ClusterDraft, isLoss: boolean): void {
  const { now } = draft;
  plan.dismiss(draft, () => true);
  now.hasState = now.keptFor = undefined;
  draft.isChanged = true;
  plan.notify(draft, { type: isLoss ? 'lost' : 'ended' });
  if (isLoss && !plan.lost.some((name) => keyOf(name) === keyOf(now)))
    plan.lost = [...plan.lost, { class: now.class, cluster: now.cluster }];
}

/**
 * A drain is a choice, so it does not end a cluster unless the operator insists, or the module really fails. That holds
 * for a cluster that loses its place to the drain, and for one that loses it later while a member is still draining.
 */
function reviewKeeping({ situation, failed }: StepPlan, draft: ClusterDraft): void {
  const { now, target } = draft;
  const reasonsToKeep = (): (string | undefined)[] => [
    now.keptFor,
    ...(situation.previous.some((cluster) => keyOf(cluster) === keyOf(now)) ? situation.drained : []),
    ...now.members.map(({ module, isDraining }) => (isDraining ? module : undefined)),
  ];
  const stands = (module?: string): unknown => module && (!failed.has(module) || situation.isOnlyDrained(module));
  const isStopped = situation.target.state === 'crashed' && !essentialClassesOf(situation.table).includes(now.class);
  const mayKeep = now.hasState && target.length === 0 && !isStopped;
  const keptFor = mayKeep ? reasonsToKeep().find(stands) : undefined;
  if (keptFor !== now.keptFor) [now.keptFor, draft.isChanged] = [keptFor, true];
}

/** Rule 5: loss is said aloud. A cluster that the table ends is no loss, unless the whole mission has stopped. */
export function reviewState(plan: StepPlan, draft: ClusterDraft): void {
  const { now, target } = draft;
  const { reports, target: decision } = plan.situation;
  if (!now.hasState) return;
  const isHeld = now.functioning !== undefined || now.members.some(isInSync);
  if (target.length === 0 && now.keptFor === undefined)
    end(plan, draft, !isHeld || decision.state === 'starved' || decision.state === 'crashed');
  // A member that was copying may have finished, and its next heartbeat will say so.
  else if (
    !isHeld &&
    now.members.filter(({ module }) => !reports.hasAnswered(`loss ${keyOf(now)}`, module)).length === 0
  )
    end(plan, draft, true);
}
