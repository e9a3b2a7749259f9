/**
 * For a stateful class the table's entry is a target, which is reached in steps that wait for confirmations. Each step
 * is worked out afresh from the target and from what has been confirmed. There is no script, so a fault or a takeover in
 * mid-change is no special case.
 *
 * 1. Never two functioning members: `chooseFunctioning`.
 * 2. Promote a member that has the state: `bestHolderOf`.
 * 3. Make before break: `releaseLeavers`, and admission.ts.
 * 4. A restart loses the state: sync.ts.
 * 5. Loss is said aloud: sync.ts.
 */
import { Admission, hasNoHeir, sourceIn } from './admission.js';
import {
  type HandoverState,
  type HandoverStep,
  NO_HANDOVER,
  newlyStateful,
  statefulClassesOf,
} from './handover-state.js';
import { Power } from './power.js';
import { type ClusterMember, isInSync, keyOf, presumed, renew } from './stateful-cluster.js';
import { type ClusterDraft, type HandoverNotice, type HandoverWait, type Situation, StepPlan } from './step-plan.js';
import { continueSurvey } from './survey.js';
import { followReports, reviewState } from './sync.js';
import { force, noteWaits } from './waits.js';

/**
 * The member that should be functioning now: the target's first, or else one that is to stay, or else one that is to
 * leave. Last comes one that another stateful cluster needs, if this cluster cannot move either. Of equals, the one that
 * is functioning stays so.
 */
function bestHolderOf(plan: StepPlan, draft: ClusterDraft): ClusterMember | undefined {
  const { now, target } = draft;
  const isHemmedIn = hasNoHeir(plan, draft) && target.every((module) => plan.memberOf.has(module));
  const rankOf = ({ module }: ClusterMember): number => {
    if (module === target[0]) return 0;
    const rank = plan.isWanted(module, draft) ? 2 : isHemmedIn && plan.isWantedByStateful(module) ? 6 : 4;
    return module === now.functioning ? rank - 1 : rank;
  };
  let best: ClusterMember | undefined;
  for (const member of now.members) if (isInSync(member) && (!best || rankOf(member) < rankOf(best))) best = member;
  return best;
}

/** The old functioning member stays as a redundant one, so the state outlives a successor that fails to start. */
function chooseFunctioning(plan: StepPlan, draft: ClusterDraft): void {
  const { now } = draft;
  const best = bestHolderOf(plan, draft);
  if (best === undefined || best.module === now.functioning) return;
  plan.demote(draft);
  if (now.standingDown.every(([module]) => module === best.module)) plan.promote(draft, best);
}

/**
 * A member that the target does not have here goes once its successors are in sync. If it is needed elsewhere, or its
 * power is, then one other member in sync is enough. In either case that one must have been heard just now.
 */
function releaseLeavers(plan: StepPlan, draft: ClusterDraft, isShortOfPower: boolean): void {
  const { now, target } = draft;
  const leaves = ({ module }: ClusterMember): boolean => !plan.isWanted(module, draft) && module !== now.functioning;
  if (target.length === 0 || !now.members.some(leaves)) return;
  const isRelaying = ({ isRelay, module }: ClusterMember): unknown =>
    isRelay && hasNoHeir(plan, draft) && !plan.wantedIn.has(module);
  // A copy may have ended unheard, as while no controller ran, and may by now be the last.
  const isCopying = (member: ClusterMember): boolean =>
    !isInSync(member) && !isRelaying(member) && plan.situation.reports.hasAnswered(`copy ${keyOf(now)}`, member.module);
  plan.dismiss(draft, (member) => leaves(member) && isCopying(member));
  if (now.functioning === undefined || now.promotedIn !== undefined) return;
  const best = bestHolderOf(plan, draft);
  const holders = now.members.filter(isInSync);
  const staying = holders.filter((member) => !leaves(member));
  const isWhole = staying.filter(({ module }) => plan.isWanted(module, draft)).length === target.length;
  const spared = holders.filter(
    (member) => leaves(member) && member !== best && (isWhole || isShortOfPower || plan.wantedIn.has(member.module)),
  );
  const isBacked = (): boolean =>
    staying.some(({ module }) => plan.situation.reports.hasAnswered(`release ${keyOf(now)}`, module));
  if (spared.length > 0 && isBacked()) plan.dismiss(draft, (member) => spared.includes(member));
}

/** A copy goes on from the same member for as long as that one is in sync. */
function updateSources(draft: ClusterDraft): void {
  const { members, functioning } = draft.now;
  const holders = new Set(members.flatMap((member) => (isInSync(member) ? member.module : [])));
  const source = sourceIn(draft)?.module;
  for (const member of members) {
    if (isInSync(member)) member.stateFrom = member.module;
    else if (source && member.module !== functioning && !holders.has(member.stateFrom as string))
      member.stateFrom = source;
  }
}

/** Fills the places that can be filled. Under a power budget, heirs go first for as long as waiting can help them. */
function fillPlaces(plan: StepPlan, power: Power): void {
  const drafts = [...plan.drafts.values()];
  const admission = new Admission(plan, power);
  const { refused } = admission;
  const hasLeavers = (draft: ClusterDraft): boolean =>
    draft.target.length > 0 &&
    draft.now.members.length > 1 &&
    draft.now.members.some(({ module }) => !plan.isWanted(module, draft));
  const mayFreePower = (): boolean => power.stopping.length > 0 || drafts.some(hasLeavers);
  admission.admitHeirs();
  if (refused.length === 0 || !mayFreePower()) {
    admission.admitRest();
    admission.powerOthers();
  }
  if (!power.willFit(refused.map(({ module }) => module))) {
    for (const draft of drafts) releaseLeavers(plan, draft, true);
    power.switchOffUnplaced();
  }
  for (const { name, module, isHeir } of refused) {
    for (const stopping of power.stopping) plan.wait(name, { for: 'power', module: stopping });
    if (isHeir && !mayFreePower()) plan.wait(name, { for: 'budget', module });
  }
}

/** For a new table, and for the news that another controller has been at work. */
function begin(before: HandoverState, situation: Situation): StepPlan {
  const { table, previous, epoch, doubt } = situation;
  const added = newlyStateful(before, table, previous);
  const needsSurvey = added.length > 0 || doubt !== undefined;
  const needsAll = needsSurvey || before.survey !== undefined || table.poolRows !== undefined;
  const plan = new StepPlan(before, statefulClassesOf(table), situation, needsAll);
  for (const cluster of added) plan.adopt(presumed(cluster, epoch)).isChanged = true;
  if (needsSurvey) plan.survey = 'full';
  for (const draft of plan.drafts.values()) {
    const { now } = draft;
    if (doubt === 'overruled') {
      renew(now, epoch);
      draft.isChanged = true;
    }
    if (!table.model.classes.some(({ name, stateful }) => name === now.class && !stateful)) continue;
    // The class is no longer stateful, so its modules go straight to their places.
    plan.dismiss(draft, () => true);
    Object.assign(now, { standingDown: [], hasState: undefined, keptFor: undefined });
    draft.isChanged = true;
  }
  return plan;
}

export function nextStep(
  before: HandoverState = NO_HANDOVER,
  situation: Situation,
): { step?: HandoverStep; waits: HandoverWait[]; notices: HandoverNotice[] } {
  const plan = begin(before, situation);
  const { drafts, waits, notices } = plan;
  situation.reports.beginStep();
  for (const draft of drafts.values()) followReports(plan, draft);
  if (plan.survey) continueSurvey(plan, before.serial);
  const power = new Power(plan, before.power);
  if (plan.survey) {
    power.switchOffUnplaced();
    new Admission(plan, power).powerOthers();
  } else {
    for (const wait of situation.forced) force(plan, wait);
    for (const draft of drafts.values()) reviewState(plan, draft);
    for (const draft of drafts.values()) releaseLeavers(plan, draft, false);
    for (const draft of drafts.values()) chooseFunctioning(plan, draft);
    power.switchOffUnplaced();
    fillPlaces(plan, power);
    for (const draft of drafts.values()) noteWaits(plan, draft);
  }
  for (const draft of drafts.values()) if (draft.now.epoch === situation.epoch) updateSources(draft);
  return { step: plan.stepWith(power.state), waits, notices };
}
