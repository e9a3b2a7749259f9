/**
 * A power budget holds on the way to the target too. A module draws power from when it is given a place until it has
 * confirmed that it has none, and is given one only when that fits. Without a budget, everything fits.
 */

import { phaseAt } from '../../tables/model/system.js';
import { mostPowerIn } from '../../tables/pools/pool-system.js';
import type { PowerState } from './handover-state.js';
import type { StepPlan } from './step-plan.js';

export class Power {
  readonly #plan: StepPlan;
  readonly #hasBudget: boolean;
  readonly #most: number = Number.POSITIVE_INFINITY;
  readonly #on: Set<string>;
  readonly #stopping: Map<string, number>;

  constructor(plan: StepPlan, before: PowerState | undefined) {
    const { table, remaining, previous, reports, forced, isSilent, doubt, epoch } = plan.situation;
    const system = table.poolRows?.system;
    this.#plan = plan;
    this.#hasBudget = plan.classes.length > 0 && system?.phases.some((p) => Number.isFinite(p.powerBudget)) === true;
    if (system && this.#hasBudget) this.#most = mostPowerIn(phaseAt(system, remaining));
    const running = this.#hasBudget ? previous.flatMap((c) => (plan.classes.includes(c.class) ? [] : c.modules)) : [];
    this.#on = new Set(before?.on ?? running);
    this.#stopping = new Map(before?.stopping.map(([module, own]) => [module, doubt === 'overruled' ? epoch : own]));
    for (const [module, since] of this.#stopping)
      if ((reports.of(module)?.epoch ?? 0) >= since || isSilent(module)) this.#stopping.delete(module);
    for (const wait of forced) if (wait.for === 'power') this.#stopping.delete(wait.module);
    if (this.#hasBudget) for (const module of plan.memberOf.keys()) this.#on.add(module);
  }

  get stopping(): string[] {
    return [...this.#stopping.keys()];
  }

  /** Whether the budget has room for these modules too, once all that are stopping have stopped. */
  willFit(modules: readonly string[]): boolean {
    return !this.#hasBudget || this.#drawOf([...this.#on, ...modules]) <= this.#most;
  }

  isOn(module: string): boolean {
    return !this.#hasBudget || this.#on.has(module);
  }

  /** Returns whether the module may be given a place. */
  grant(module: string): boolean {
    if (this.isOn(module)) return true;
    const isFree = this.#stopping.delete(module) || this.#drawOf([module]) === 0;
    if (!isFree && this.#drawOf([...this.#on, ...this.#stopping.keys(), module]) > this.#most) return false;
    this.#on.add(module);
    return true;
  }

  /** For the modules that have no place any more. One that is granted a place in the same step never stops. */
  switchOffUnplaced(): void {
    const { memberOf, wantedIn, situation } = this.#plan;
    for (const module of this.#on) {
      if (memberOf.has(module) || (wantedIn.has(module) && !this.#plan.isWantedByStateful(module))) continue;
      this.#on.delete(module);
      // Firmware that never confirms would hold its power for ever.
      if (situation.reports.of(module)?.confirms !== false && !situation.isSilent(module))
        this.#stopping.set(module, situation.epoch);
    }
  }

  get state(): PowerState | undefined {
    return this.#hasBudget ? { on: [...this.#on], stopping: [...this.#stopping] } : undefined;
  }

  #drawOf(modules: readonly string[]): number {
    const { system, names, poolOf } = this.#plan.situation.table.poolRows ?? {};
    const powerOf = (module: string): number => system?.pools[names?.indexOf(poolOf?.(module) ?? '') ?? -1]?.power ?? 0;
    return modules.reduce((sum, module) => sum + powerOf(module), 0);
  }
}
