/** What keeps a cluster from its target, and what is given up if an operator will wait no longer. */

import { isInSync, keyOf } from './stateful-cluster.js';
import type { ClusterDraft, HandoverWait, StepPlan } from './step-plan.js';

/** A functioning member that starts afresh is taken at its word, so that others may join it. */
function takeAsPromoted(draft: ClusterDraft): void {
  const { now } = draft;
  const member = now.members.find(({ module }) => module === now.functioning);
  if (member) member.joiningIn = now.promotedIn = undefined;
  draft.isChanged = true;
}

/** Power is left to power.ts. */
export function force(plan: StepPlan, wait: HandoverWait): void {
  const draft = plan.drafts.get(keyOf(wait));
  if (draft === undefined || wait.for === 'power') return;
  const { now } = draft;
  if (wait.for === 'stand-down') {
    now.standingDown = now.standingDown.filter(([module]) => module !== wait.module);
    draft.isChanged = true;
  } else if (wait.for === 'promotion') {
    if (now.functioning === wait.module) takeAsPromoted(draft);
  } else {
    now.keptFor = undefined;
    plan.dismiss(draft, ({ module }) => !plan.isWanted(module, draft));
  }
}

/** The confirmations that a further step depends on. A copy that only adds redundancy holds nothing up. */
export function noteWaits(plan: StepPlan, draft: ClusterDraft): void {
  const { now, target } = draft;
  const goesOn = target.length > 0 || now.keptFor !== undefined;
  if (now.keptFor !== undefined) plan.wait(now, { for: 'no-place', module: now.keptFor });
  for (const [module] of now.standingDown)
    if (goesOn || plan.isWantedByStateful(module)) plan.wait(now, { for: 'stand-down', module });
  if (now.promotedIn !== undefined) plan.wait(now, { for: 'promotion', module: now.functioning as string });
  const hasLeavers = now.members.some(({ module }) => !plan.isWanted(module, draft));
  const holdsUp = (module: string): boolean => hasLeavers || module === target[0];
  for (const member of now.members) {
    const { module } = member;
    if (!isInSync(member) && module !== now.functioning && holdsUp(module)) plan.wait(now, { for: 'copy', module });
  }
  for (const module of target)
    if (holdsUp(module) && !plan.situation.reports.of(module)) plan.wait(now, { for: 'heard', module });
}
