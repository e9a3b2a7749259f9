/**
 * One mission run by a map's own lookups, with most of its luck summed instead of drawn. A failure that may be fatal
 * ends that share of the mission, and the rest carries on. So does the share in which nothing more happens.
 */
import type { Payoff } from '../../tables/model/payoff.js';
import type { System } from '../../tables/model/system.js';
import type { GoalMap } from '../../tables/table/goal-map.js';
import { fatalWeight } from '../solve/chain.js';
import type { Lattice } from './lattice.js';
import { MapRunner } from './map-runner.js';

/** A quiet end that is less likely than this is drawn like any other, which spares running to it. */
const WORTH_SUMMING = 0.02;
/** So is one that is left to less than this share of the risk so far. */
const NEGLIGIBLE = 0.01;

/** Over missions, each part weighed by its chance. */
export class Sums {
  /** The payoff above the least, and below the most. */
  gain = 0;
  shortfall = 0;
  shortfallSquared = 0;
  reward = 0;
  risk = 0;
  survival = 0;
  switches = 0;
}

export class Trial {
  /** How many lookups have been made, as a measure of work that is the same on every machine. */
  lookups = 0;

  readonly #system: System;
  readonly #payoff: Payoff;
  readonly #runner: MapRunner;
  #sums = new Sums();

  constructor(system: System, payoff: Payoff, map: GoalMap) {
    this.#system = system;
    this.#payoff = payoff;
    this.#runner = new MapRunner(map);
  }

  /** The lattice's present point decides when each event comes, and which it is. */
  run(lattice: Lattice, sums: Sums): void {
    const { modules, missionTime, repairRate, phases } = this.#system;
    this.#sums = sums;
    const riskBefore = sums.risk;
    let m = modules;
    let remaining = missionTime;
    let earned = 0;
    let switches = 0;
    let weight = 1;
    let p = phases.length - 1;
    for (let k = 0; weight > 0; ) {
      // With no event, the mission goes on to its end, or to a phase that needs more modules.
      const repairs = (modules - m) * repairRate;
      let last = p;
      let hazard = 0;
      let end = remaining;
      for (; last >= 0 && m >= phases[last].minModules; end = phases[last--].from) {
        hazard += (m * phases[last].failureRate + repairs) * (end - phases[last].from);
      }
      const eventful = -Math.expm1(-hazard);
      let luck = lattice.coordinate(k++);
      const isSummed = 1 - eventful >= WORTH_SUMMING && weight > NEGLIGIBLE * (sums.risk - riskBefore);
      if (isSummed || luck >= eventful) {
        this.#run(m, remaining, end, earned, switches);
        this.#finish(isSummed ? weight * Math.exp(-hazard) : weight, last < 0);
        if (!isSummed || eventful === 0) return;
        weight *= eventful;
        luck *= eventful;
      }

      let wear = -Math.log1p(-luck);
      let now = remaining;
      let rate = m * phases[p].failureRate + repairs;
      while (p > last + 1 && wear >= rate * (now - phases[p].from)) {
        wear -= rate * (now - phases[p].from);
        now = phases[p--].from;
        rate = m * phases[p].failureRate + repairs;
      }
      now = Math.max(phases[p].from, rate > 0 ? now - wear / rate : 0);
      this.#run(m, remaining, now, earned, switches);
      remaining = now;
      earned = this.#runner.reward;
      switches = this.#runner.switches;
      if (repairs > 0 && lattice.coordinate(k++) * rate < repairs) m++;
      else {
        const fatal = fatalWeight(m, this.#runner.crashWeight, phases[p].minModules) / m;
        this.#finish(weight * fatal, false);
        weight *= 1 - fatal;
        m--;
      }
    }
  }

  /** Leaves the flyer at `to`. */
  #run(m: number, from: number, to: number, earned: number, switches: number): void {
    const runner = this.#runner;
    runner.reward = earned;
    runner.switches = switches;
    runner.enter(m, from);
    runner.runTo(to);
    this.lookups += 1 + runner.switches - switches;
  }

  #finish(weight: number, hasSurvived: boolean): void {
    const sums = this.#sums;
    const worth = this.#payoff.of(this.#runner.reward, hasSurvived);
    const shortfall = this.#payoff.most - worth;
    sums.gain += weight * (worth - this.#payoff.least);
    sums.shortfall += weight * shortfall;
    sums.shortfallSquared += weight * shortfall * shortfall;
    sums.reward += weight * this.#runner.reward;
    sums.switches += weight * this.#runner.switches;
    if (hasSurvived) sums.survival += weight;
    else sums.risk += weight;
  }
}
