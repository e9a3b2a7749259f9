/**
 * Integrates the values through one phase, with each row choosing among a few candidates. As in the paper's solver, a
 * step holds the configurations fixed, finds the crossings on its dense output, and adds what the switches would gain.
 */
import { Quartic } from '../solve/quartic.js';
import { march, Sdirk } from '../solve/sdirk.js';
import { LatticeChain } from './lattice-chain.js';
import {
  advantageOf,
  bestOf,
  marginOf,
  newPrices,
  type PoolCandidate,
  type PoolPrices,
  rewardGap,
  setPrices,
} from './prices.js';
import type { PoolStage } from './stage.js';

/** The candidate takes over at `from`, where the row has these prices. */
export interface Switch {
  readonly from: number;
  readonly candidate: PoolCandidate;
  readonly prices: PoolPrices;
}

export interface Integration {
  /** By row, in order of time. A lost row has none. */
  readonly switches: Switch[][];
  /** W by row, at each of the times that were asked for. */
  readonly values: Float64Array[];
}

/** The most that the advantage of `a` over `b` changes when every value changes by up to 1. */
function sensitivityOf(a: PoolCandidate, b: PoolCandidate, { phase }: PoolStage): number {
  let sum = 0;
  for (let k = 0; k < a.beta.length; k++) {
    const wear = 2 * (1 - phase.dormancies[k]) * Math.abs(a.used[k] - b.used[k]);
    sum += phase.failureRates[k] * (Math.abs(a.beta[k] - b.beta[k]) + wear);
  }
  return sum;
}

function addTo(curve: Quartic, weight: number, { c0, c1, c2, c3, c4 }: Quartic): void {
  curve.c0 += weight * c0;
  curve.c1 += weight * c1;
  curve.c2 += weight * c2;
  curve.c3 += weight * c3;
  curve.c4 += weight * c4;
}

class Integrator {
  readonly chain: LatticeChain;
  readonly switches: Switch[][];
  readonly values: Float64Array;

  readonly #stage: PoolStage;
  readonly #menus: readonly (readonly PoolCandidate[])[];
  readonly #sdirk: Sdirk;
  readonly #current: PoolCandidate[] = [];
  /** By row: how far the values may still move before another candidate can win. The second is for the step being tried. */
  #room: Float64Array;
  #nextRoom: Float64Array;
  readonly #moved: Float64Array;
  readonly #gain: Float64Array;
  /** Found in the step being tried. Each `from` is a share of the step. */
  readonly #found: (Switch & { readonly row: number })[] = [];
  readonly #prices: PoolPrices;
  /** Across the step: the prices of one row, its own value, and the advantage of one of its candidates. */
  readonly #curves: Quartic[];
  readonly #value = new Quartic();
  readonly #advantage = new Quartic();

  constructor(stage: PoolStage, menus: readonly (readonly PoolCandidate[])[], start: Float64Array) {
    const vector = (): Float64Array => new Float64Array(start.length);
    this.#stage = stage;
    this.#menus = menus;
    this.chain = new LatticeChain(stage);
    this.values = start.slice();
    this.#sdirk = new Sdirk(this.chain, 'values');
    [this.#room, this.#nextRoom, this.#moved, this.#gain] = [vector(), vector(), vector(), vector()];
    this.#prices = newPrices(stage);
    this.#curves = Array.from(this.#prices, () => new Quartic());
    this.switches = menus.map(() => []);
    for (const [row, menu] of menus.entries()) {
      if (menu.length === 0) continue;
      const prices = setPrices(newPrices(stage), stage, row, start);
      this.#switchTo(row, { from: stage.phase.from, candidate: bestOf(menu[0], menu, prices), prices });
    }
  }

  /** Returns the error of a step of h, as a share of what `looseness` times the tolerance allows. */
  attempt(h: number, looseness: number): number {
    const { values, chain } = this;
    const { strides } = this.#stage.system.lattice;
    const { counts } = this.#stage;
    const [sdirk, moved, gain, room, nextRoom] = [this.#sdirk, this.#moved, this.#gain, this.#room, this.#nextRoom];
    let error = sdirk.attempt(values, h) / looseness;
    this.#found.length = 0;
    for (let row = 0; row <= chain.last && error <= 1; row++) {
      let reach = Math.abs(sdirk.next[row] - values[row]) + sdirk.bend[row];
      moved[row] = reach;
      gain[row] = 0;
      if (this.#menus[row].length < 2) continue;
      for (let k = 0; k < strides.length; k++) {
        if (counts[row][k] > 0 && moved[row - strides[k]] > reach) reach = moved[row - strides[k]];
      }
      // Nearly all rows are too far from a switch to need a closer look.
      nextRoom[row] = room[row] - reach;
      if (nextRoom[row] > 0) continue;
      gain[row] = h * this.#findSwitches(row, reach);
      const neglected = Math.abs(gain[row]) * Math.min(1, Math.max(0.01, h * chain.leaving[row]));
      error = Math.max(error, neglected / (looseness * sdirk.allowedError(row)));
    }
    return error;
  }

  /** The values at the share s of the step that was tried last. */
  valuesAt(s: number): Float64Array {
    return this.values.map((_, row) => {
      if (row > this.chain.last) return 0;
      this.#sdirk.interpolate(this.values, row, 1, this.#value);
      return this.#value.at(s);
    });
  }

  keep(done: number, h: number): void {
    for (let row = 0; row <= this.chain.last; row++) this.values[row] = this.#sdirk.next[row] + this.#gain[row];
    [this.#room, this.#nextRoom] = [this.#nextRoom, this.#room];
    for (const { row, from, candidate, prices } of this.#found) {
      this.#switchTo(row, { from: this.#stage.phase.from + (done + from * h), candidate, prices });
    }
  }

  #switchTo(row: number, change: Switch): void {
    this.switches[row].push(change);
    this.#current[row] = change.candidate;
    this.chain.configure(row, change.candidate);
  }

  /** Notes the row's switches within the step, in which no value moves by more than `reach`. Returns their mean gain in dW/dt. */
  #findSwitches(row: number, reach: number): number {
    const stage = this.#stage;
    const prices = setPrices(this.#prices, stage, row, this.values);
    let current = this.#current[row];
    let room = Number.POSITIVE_INFINITY;
    const rivals: PoolCandidate[] = [];
    for (const candidate of this.#menus[row]) {
      if (candidate === current) continue;
      const own = advantageOf(current, candidate, prices) / sensitivityOf(current, candidate, stage) - reach;
      if (own <= 0) rivals.push(candidate);
      if (own < room) room = own;
    }
    this.#nextRoom[row] = room;
    if (rivals.length === 0) return 0;

    this.#interpolate(row);
    rivals.push(current);
    let [gain, s] = [0, 0];
    // Across so short a time, no candidate wins twice.
    for (let left = rivals.length; left > 0; left--) {
      let [next, earliest] = [current, Number.POSITIVE_INFINITY];
      for (const rival of rivals) {
        const at = rival === current ? earliest : this.#overtaking(rival, current, s);
        if (at < earliest) [next, earliest] = [rival, at];
      }
      if (next === current) break;
      const advantage = this.#advantageAcross(next, current);
      gain += advantage.integral(1) - advantage.integral(earliest);
      [current, s] = [next, earliest];
      this.#found.push({
        row,
        from: s,
        candidate: next,
        prices: Float64Array.from(this.#curves, (curve) => curve.at(s)),
      });
    }
    return gain;
  }

  /** The first share of the step from s on at which the rival is ahead, if it then gets clear of a tie. */
  #overtaking(rival: PoolCandidate, current: PoolCandidate, s: number): number {
    const advantage = this.#advantageAcross(rival, current);
    const turn = advantage.turningPoint();
    const peak = turn > s && advantage.at(turn) > advantage.at(1) ? turn : 1;
    if (!(advantage.at(peak) > 0)) return Number.POSITIVE_INFINITY;
    for (let d = 0; d < this.#curves.length; d++) this.#prices[d] = this.#curves[d].at(peak);
    if (advantage.at(peak) <= marginOf(rival, current, this.#prices)) return Number.POSITIVE_INFINITY;
    return advantage.crossing(0, 1, turn > s && turn < peak && advantage.at(turn) < 0 ? turn : s, peak);
  }

  #advantageAcross(a: PoolCandidate, b: PoolCandidate): Quartic {
    const advantage = this.#advantage;
    const { length } = a.beta;
    advantage.c0 = advantage.c1 = advantage.c2 = advantage.c3 = advantage.c4 = 0;
    for (let k = 0; k < length; k++) {
      addTo(advantage, b.beta[k] - a.beta[k], this.#curves[k]);
      addTo(advantage, b.used[k] - a.used[k], this.#curves[length + k]);
    }
    advantage.c0 += rewardGap(a.rho, b.rho);
    return advantage;
  }

  #interpolate(row: number): void {
    const { system, phase, counts } = this.#stage;
    const { pools, lattice } = system;
    for (let k = 0; k < pools.length; k++) {
      const [crash, wear] = [this.#curves[k], this.#curves[pools.length + k]];
      const [rate, below] = counts[row][k] > 0 ? [phase.failureRates[k], row - lattice.strides[k]] : [0, row];
      this.#sdirk.interpolate(this.values, below, rate, crash);
      this.#sdirk.interpolate(this.values, row, rate * (1 - phase.dormancies[k]), wear);
      addTo(wear, phase.dormancies[k] - 1, crash);
    }
  }
}

export interface IntegrationRequest {
  /** By row. A lost row has no candidates. */
  readonly menus: readonly (readonly PoolCandidate[])[];
  readonly start: Float64Array;
  /** Ascending, from the start of the phase to its end. */
  readonly times: readonly number[];
  /** A multiple of the integrator's own tolerance. */
  readonly looseness: number;
  progress(fraction: number): void;
}

export function integrate(
  stage: PoolStage,
  { menus, start, times, looseness, progress }: IntegrationRequest,
): Integration {
  const integrator = new Integrator(stage, menus, start);
  const { from, to } = stage.phase;
  const values = [start];
  march(integrator.chain, to - from, (done, h) => {
    const error = integrator.attempt(h, looseness);
    if (!(error <= 1)) return error;
    while (values.length < times.length - 1 && times[values.length] - from <= done + h) {
      values.push(integrator.valuesAt((times[values.length] - from - done) / h));
    }
    integrator.keep(done, h);
    progress(done / (to - from));
    return error;
  });
  while (values.length < times.length) values.push(integrator.values);
  return { switches: integrator.switches, values };
}
