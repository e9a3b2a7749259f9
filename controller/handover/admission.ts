/** Gives modules their places in the target, as each becomes free, has someone to copy from, and has power. */

import type { Power } from './power.js';
import { type ClusterMember, type ClusterName, isInSync } from './stateful-cluster.js';
import type { ClusterDraft, StepPlan } from './step-plan.js';
import { relaysFor, ringsIn } from './swaps.js';

/** The member that a newcomer copies from. */
export function sourceIn({ now }: ClusterDraft): ClusterMember | undefined {
  const holders = now.members.filter(isInSync);
  return holders.find(({ module }) => module === now.functioning) ?? holders[0];
}

/** Whether the cluster's state lies only on modules that are to leave it, and none of its own has begun to copy. */
export function hasNoHeir(plan: StepPlan, draft: ClusterDraft): boolean {
  const { now, target } = draft;
  return target.length > 0 && now.members.length > 0 && !now.members.some(({ module }) => plan.isWanted(module, draft));
}

export class Admission {
  /** The modules that the budget has no room for now. `isHeir` says that a cluster's state waits for one. */
  readonly refused: { readonly name: ClusterName; readonly module: string; readonly isHeir: boolean }[] = [];

  readonly #plan: StepPlan;
  readonly #power: Power;
  readonly #standingDown: ReadonlySet<string>;

  constructor(plan: StepPlan, power: Power) {
    this.#plan = plan;
    this.#power = power;
    this.#standingDown = new Set([...plan.drafts.values()].flatMap(({ now }) => now.standingDown.map(([id]) => id)));
  }

  /** One heir for each cluster that has none. These come first, since the members that they relieve then draw no power. */
  admitHeirs(): void {
    const plan = this.#plan;
    for (const draft of plan.drafts.values()) if (hasNoHeir(plan, draft)) this.#admitOne(draft, draft.target);
    for (const ring of ringsIn(plan)) {
      if (!ring.every((draft) => sourceIn(draft))) continue;
      const isBroken = ring.some((draft) => {
        const relay = this.#admitOne(draft, relaysFor(plan, draft));
        if (relay) relay.isRelay = true;
        return relay;
      });
      // To force it costs the state of one cluster, and saves the rest.
      if (!isBroken && ring.every((draft) => relaysFor(plan, draft).length === 0))
        plan.wait(ring[0].now, { for: 'swap', module: ring[0].target[0] });
    }
  }

  admitRest(): void {
    for (const draft of this.#plan.drafts.values()) {
      const { now, target } = draft;
      const source = hasNoHeir(this.#plan, draft) ? undefined : sourceIn(draft);
      if (source) {
        for (const module of target)
          if (this.#isFree(module) && this.#grant(now, module)) this.#plan.admit(draft, module, source.module);
      } else if (!now.hasState && target.length > 0) this.#startAfresh(draft);
    }
  }

  /** Other classes wait for nothing but power, and for their modules to be let go. */
  powerOthers(): void {
    const { wantedIn, memberOf } = this.#plan;
    for (const [module, cluster] of wantedIn)
      if (!memberOf.has(module) && !this.#plan.isWantedByStateful(module)) this.#grant(cluster, module);
  }

  #isReady(module: string): boolean {
    const { memberOf, situation } = this.#plan;
    return !memberOf.has(module) && situation.reports.of(module)?.isLeaving === false;
  }

  /** A copy may take long, and must not hold up the confirmation that another member's promotion waits for. */
  #isFree(module: string): boolean {
    return this.#isReady(module) && !this.#standingDown.has(module);
  }

  #grant(name: ClusterName, module: string): boolean {
    const isGranted = this.#power.grant(module);
    if (!isGranted) this.refused.push({ name, module, isHeir: false });
    return isGranted;
  }

  #admitOne(draft: ClusterDraft, candidates: readonly string[]): ClusterMember | undefined {
    const source = sourceIn(draft);
    const free = source ? candidates.filter((module) => this.#isFree(module)) : [];
    const heir = free.find((module) => this.#power.grant(module));
    if (heir !== undefined) return this.#plan.admit(draft, heir, (source as ClusterMember).module);
    if (free.length > 0) this.refused.push({ name: draft.now, module: free[0], isHeir: true });
    return undefined;
  }

  /** A module that has restarted may follow itself at once. */
  #startAfresh(draft: ClusterDraft): void {
    const { now, target } = draft;
    const [module] = target;
    const isAlone = now.standingDown.every(([other]) => other === module);
    const isFree = now.standingDown.length > 0 ? this.#isReady(module) : this.#isFree(module);
    if (isAlone && isFree && this.#grant(now, module)) this.#plan.promote(draft, this.#plan.admit(draft, module, null));
  }
}
