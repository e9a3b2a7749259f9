/**
 * Which modules have yet to say that they applied their assignment, or have taken that back. Times here are on the
 * vigil's clock, so time in which nothing could have been heard does not count.
 */

import type { Assignment } from '../mission/assignments.js';
import type { Flight } from '../step/controller-state.js';
import type { Beat } from '../step/inputs.js';
import type { Verdicts } from './verdicts.js';

/** Firmware may confirm a few times over for safety, and then never again. */
const FEWEST_REPEATS = 3;

interface Wait {
  readonly sinceMs: number;
  /** Since when the module has had an unbroken chance, and made no progress. */
  chanceMs: number;
  heardMs: number | undefined;
  isOverdue: boolean;
}

class Confirmation {
  epoch = 0;
  isOut = false;
  isConfirmed = false;
  /** A module that is out has one only while it may be alive. */
  wait: Wait | undefined;
  /** The heartbeats in a row that have named an epoch. */
  run = { length: 0, sinceMs: 0, epoch: 0, isHabit: false };
}

export class Confirmations {
  readonly #timeoutMs: number;
  readonly #heartbeatTimeoutMs: number;
  readonly #judge: Verdicts;
  readonly #seats = new Map<string, Confirmation>();
  readonly #carriedMs: Map<string, number>;

  /** `carriedMs` says how long earlier processes had waited. */
  constructor(timeoutMs: number, judge: Verdicts, carriedMs = new Map<string, number>()) {
    this.#timeoutMs = timeoutMs;
    this.#heartbeatTimeoutMs = judge.settings.heartbeatTimeoutMs;
    this.#judge = judge;
    this.#carriedMs = carriedMs;
  }

  get pending(): string[] {
    return this.#modules(({ wait, isOut }) => wait !== undefined && (!isOut || wait.heardMs !== undefined));
  }

  get overdue(): string[] {
    return this.#modules(({ wait }) => wait?.isOverdue === true);
  }

  isOut(module: string): boolean {
    return this.#seats.get(module)?.isOut === true;
  }

  /** At most the timeout. */
  waitedMs(module: string, nowMs: number): number {
    const wait = this.#seats.get(module)?.wait;
    return Math.min(this.#timeoutMs, wait ? nowMs - wait.sinceMs : (this.#carriedMs.get(module) ?? 0));
  }

  /** The share of the timeout for which a module has had its chance, and not used it. */
  lagOf(module: string, nowMs: number): number {
    const seat = this.#seats.get(module);
    return seat?.wait && !seat.isOut ? (nowMs - seat.wait.chanceMs) / this.#timeoutMs : 0;
  }

  /** A module that is already behind keeps its old clock, or frequent changes would hide it for ever. */
  expect(module: string, { epoch, role }: Assignment, nowMs: number): void {
    const seat = this.#seats.get(module) ?? new Confirmation();
    const isOut = role === 'failed';
    if (isOut && seat.epoch === epoch) return;
    if (isOut !== seat.isOut) seat.wait = undefined;
    [seat.epoch, seat.isOut, seat.isConfirmed] = [epoch, isOut, false];
    seat.wait ??= waitFrom(nowMs, this.#carriedMs.get(module));
    this.#carriedMs.delete(module);
    this.#seats.set(module, seat);
  }

  /** Returns whether this ends an overdue wait. */
  hear(module: string, beat: Beat, isNewInstance: boolean, flight: Flight, nowMs: number): boolean {
    const seat = this.#seats.get(module);
    if (seat === undefined) return false;
    const { mission = flight.mission, epoch } = beat;
    const { run, wait } = seat;
    // An epoch above the latest belongs to some other mission.
    const ours = epoch !== undefined && mission === flight.mission && epoch <= flight.current.epoch ? epoch : 0;
    // No epoch means nothing from firmware that confirms once. From one that always names it, it means a restart.
    if (epoch !== undefined || isNewInstance || beat.isFenced || run.isHabit) seat.isConfirmed = ours >= seat.epoch;
    if (wait && ours > run.epoch) wait.chanceMs = nowMs;
    this.#extend(run, beat, nowMs);
    run.epoch = Math.max(run.epoch, ours);

    seat.wait = seat.isConfirmed ? undefined : (wait ?? waitFrom(nowMs));
    if (seat.wait) seat.wait.heardMs = nowMs;
    return seat.isConfirmed && wait?.isOverdue === true;
  }

  /** For one module, or for all: what kept it from confirming until now was not its fault. */
  giveChance(nowMs: number, module?: string): void {
    for (const seat of module === undefined ? this.#seats.values() : [this.#seats.get(module)]) {
      if (seat?.wait) seat.wait.chanceMs = nowMs;
    }
  }

  review(nowMs: number): void {
    for (const [module, seat] of this.#seats) {
      if (seat.wait && this.#cannotConfirm(module)) seat.wait = undefined;
      const { wait, isOut } = seat;
      if (wait === undefined) continue;
      const aliveMs = isOut ? wait.heardMs : nowMs;
      if (nowMs - (aliveMs ?? wait.chanceMs) >= this.#heartbeatTimeoutMs) seat.wait = undefined;
      else wait.isOverdue ||= aliveMs !== undefined && aliveMs - wait.sinceMs >= this.#timeoutMs;
    }
  }

  #extend(run: Confirmation['run'], { epoch, mission }: Beat, nowMs: number): void {
    if (run.length === 0) run.sinceMs = nowMs;
    run.length = epoch === undefined ? 0 : run.length + 1;
    // Every release of the agent names the mission, and repeats itself.
    const hasLasted = mission !== undefined || nowMs - run.sinceMs >= this.#heartbeatTimeoutMs;
    run.isHabit = run.length >= FEWEST_REPEATS && hasLasted;
  }

  /** A level says nothing of an assignment. */
  #cannotConfirm(module: string): boolean {
    return this.#judge.signs.get(module)?.hasOnlyAvailability === true;
  }

  #modules(matches: (seat: Confirmation) => boolean): string[] {
    const modules: string[] = [];
    for (const [module, seat] of this.#seats) if (matches(seat) && !this.#cannotConfirm(module)) modules.push(module);
    return modules;
  }
}

function waitFrom(nowMs: number, carriedMs = 0): Wait {
  return { sinceMs: nowMs - carriedMs, chanceMs: nowMs, heardMs: undefined, isOverdue: false };
}
