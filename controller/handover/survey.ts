/**
 * After a start with no record of the clusters, or with one that may be out of date, the modules know best. So no step
 * is taken until each has been heard or is silent, and their heartbeats' word then mends the record. Until then a module
 * that may hold state is told nothing, since `spare` would make it drop that.
 */
import type { HandoverState } from './handover-state.js';
import type { Holding, Reports } from './reports.js';
import { isInSync } from './stateful-cluster.js';
import type { ClusterDraft, StepPlan } from './step-plan.js';

const QUESTION = 'survey';
/** With no sign of an earlier mission, a board that is dead must not hold up the start for a long timeout. */
const BRIEF_MS = 2000;
/** A record that is out of date lacks the numbers that were given out after it. */
const SERIAL_GAP = 1000;

interface Claim extends Holding {
  readonly module: string;
}

/** Whether the module's assignment must wait for the survey's end. `isMember` is by the record. */
export function isWithheld(state: HandoverState, reports: Reports, module: string, isMember: boolean): boolean {
  if (state.survey === undefined) return false;
  return isMember || !reports.hasAnswered(QUESTION, module) || reports.of(module)?.holds !== undefined;
}

function isComplete(plan: StepPlan): boolean {
  const { table, reports, isSilent } = plan.situation;
  const atMostMs = plan.survey === 'brief' ? BRIEF_MS : undefined;
  const asked = table.moduleIds.filter((module) => !plan.failed.has(module) || plan.memberOf.has(module));
  return asked.filter((module) => !reports.hasAnswered(QUESTION, module) && !isSilent(module, atMostMs)).length === 0;
}

function takeAsMember(plan: StepPlan, draft: ClusterDraft, { module, joined }: Claim): void {
  const old = plan.memberOf.get(module);
  const isDraining = old?.now.members.find((member) => member.module === module)?.isDraining;
  if (old) plan.dismiss(old, (member) => member.module === module);
  const { instance } = plan.situation.reports.of(module) ?? {};
  draft.now.members.push({ module, instance, joined, stateFrom: module, isDraining });
  draft.now.hasState = true;
  plan.memberOf.set(module, draft);
  plan.reissue(draft);
}

/** `knownUpTo` is the highest number that the record has given out. */
function takeClaims(plan: StepPlan, draft: ClusterDraft, claims: readonly Claim[], knownUpTo: number): void {
  const { now } = draft;
  const holders = claims.filter(
    ({ module, inSync }) => inSync && (!plan.failed.has(module) || plan.memberOf.has(module)),
  );
  const newest = Math.max(now.generation, ...holders.map(({ generation }) => generation));
  const isAhead = newest > now.generation;
  const news = holders.filter(({ generation, joined }) => generation === newest && (isAhead || joined > knownUpTo));
  for (const claim of news) takeAsMember(plan, draft, claim);
  if (isAhead) {
    plan.dismiss(draft, ({ module }) => !news.some((claim) => claim.module === module));
    plan.demote(draft);
    now.generation = newest;
  }
  const head = now.functioning === undefined ? news.find(({ functioning }) => functioning) : undefined;
  if (head) {
    now.functioning = head.module;
    now.standingDown = now.standingDown.filter(([module]) => module !== head.module);
  }
  for (const { module, functioning } of claims)
    if (functioning && module !== now.functioning) plan.awaitStandDown(draft, module);
}

/** The record may have a module in sync that has since begun another copy, or was only to join. */
function dismissIfRefuted(plan: StepPlan, { module, inSync, joined }: Claim): void {
  const draft = plan.memberOf.get(module);
  if (draft === undefined) return;
  plan.dismiss(
    draft,
    (member) => member.module === module && isInSync(member) && !(inSync && member.joined === joined),
  );
}

/** A member that was only presumed has had no number and no instance. */
function settlePresumed(plan: StepPlan, draft: ClusterDraft): void {
  const { now } = draft;
  const { reports } = plan.situation;
  if (now.generation > 0 || !now.members.some(isInSync)) return;
  plan.dismiss(draft, ({ module }) => !reports.of(module));
  for (const member of now.members)
    [member.instance, member.joined] = [reports.of(member.module)?.instance, plan.serial];
  now.generation = plan.serial;
  plan.reissue(draft);
}

/** Ends the survey if it can. */
export function continueSurvey(plan: StepPlan, knownUpTo: number): void {
  if (!isComplete(plan)) return;
  const { table, reports } = plan.situation;
  const claimsOn = new Map<ClusterDraft, Claim[]>();
  plan.raiseSerial(knownUpTo + SERIAL_GAP);
  for (const module of table.moduleIds) {
    const holds = reports.hasAnswered(QUESTION, module) ? reports.of(module)?.holds : undefined;
    if (holds === undefined) continue;
    plan.raiseSerial(Math.max(holds.generation, holds.joined) + SERIAL_GAP);
    if (!plan.classes.includes(holds.class)) continue;
    const draft = plan.draftOf(holds);
    claimsOn.set(draft, [...(claimsOn.get(draft) ?? []), { ...holds, module }]);
  }
  for (const [draft, claims] of claimsOn) takeClaims(plan, draft, claims, knownUpTo);
  for (const claim of [...claimsOn.values()].flat()) dismissIfRefuted(plan, claim);
  for (const draft of plan.drafts.values()) settlePresumed(plan, draft);
  plan.survey = undefined;
}
