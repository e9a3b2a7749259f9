/**
 * The paper's on-line rule. The mission walks along row m of the table as time runs down, switching at each switch
 * time (active reconfiguration), and changes row when m changes (passive). Time is an argument, in the model's unit.
 * The live controller, recovery and replay all make their decisions here.
 */
import type { Table } from '../../tables/table/table.js';
import { type Cause, endsMission, type Inheritance, type MissionEvent, type State } from './events.js';
import { Health } from './health.js';
import { type Placement, place } from './placement.js';

export interface Decision extends Placement {
  readonly epoch: number;
  readonly state: State;
  readonly cause: Cause;
  readonly module?: string;
  readonly remaining: number;
  /** The remaining time at which this entry gives way, if it does. */
  readonly nextSwitch: number | null;
  readonly m: number;
  readonly j: number;
  readonly n: readonly number[];
  readonly r: readonly number[];
  readonly rewardRate: number;
  readonly crashProbability: number;
  readonly failed: readonly string[];
}

export class Mission {
  readonly health = new Health();

  #table: Table;
  #remaining: number;
  #current: Decision;
  /** Earned before the current decision. */
  #earned = 0;

  constructor(table: Table, remaining: number = table.system.missionTime, inheritance?: Inheritance) {
    this.#table = table;
    this.#remaining = remaining;
    for (const module of inheritance?.failed ?? []) this.health.apply({ type: 'fault', kind: 'permanent', module });
    this.#current = this.#lookUp(inheritance?.epoch ?? 1, inheritance?.clusters ?? [], inheritance ? 'adopt' : 'start');
  }

  get table(): Table {
    return this.#table;
  }

  get current(): Decision {
    return this.#current;
  }

  get remaining(): number {
    return this.#remaining;
  }

  get isOver(): boolean {
    return endsMission(this.#current);
  }

  /** The remaining time of the next decision that needs no event. */
  get deadline(): number | undefined {
    return this.isOver ? undefined : (this.#current.nextSwitch ?? 0);
  }

  /** Earned from the start down to `remaining`, which must not be past the deadline. */
  rewardAt(remaining: number): number {
    return this.#earned + (this.isOver ? 0 : this.#current.rewardRate * (this.#current.remaining - remaining));
  }

  /** Lets time run down. Each switch is made at its own switch time, however late this is called. */
  advance(remaining: number): Decision[] {
    const decisions: Decision[] = [];
    for (let due = this.deadline; due !== undefined && remaining <= due; due = this.deadline) {
      this.#remaining = due;
      decisions.push(due > 0 ? this.#decide('switch-time') : this.#end());
    }
    if (!this.isOver) this.#remaining = Math.min(this.#remaining, remaining);
    return decisions;
  }

  /** Takes an event at the present time. */
  apply(event: MissionEvent): Decision[] {
    if (this.isOver) return [];
    if (event.type === 'set-remaining')
      return [this.#decide(event.type, undefined, event.to), ...this.advance(event.to)];
    const outBefore = this.health.outCount;
    if (!this.health.apply(event)) return [];
    const isFatal = event.type === 'fault' && event.kind === 'fatal';
    if (!isFatal && this.health.outCount === outBefore) return [];
    return [this.#decide(event.type, event.module, this.#remaining, isFatal)];
  }

  /** Flies on with another table, which must have passed `mismatch`. */
  activate(table: Table): Decision[] {
    if (this.isOver) return [];
    this.#table = table;
    return [this.#decide('table')];
  }

  /** Why this mission cannot go on with `table`, if it cannot. */
  mismatch(table: Table, remaining: number): string | undefined {
    const { model, system } = table;
    const [ours, theirs] = [new Set(this.#table.system.ids), new Set(system.ids)];
    const odd = [...ours, ...theirs].find((id) => ours.has(id) !== theirs.has(id));
    if (odd !== undefined) return `the module "${odd}" is in only one of the table and the mission`;
    const { timeUnit } = this.#table.model;
    if (model.timeUnit !== timeUnit)
      return `the table counts time in ${model.timeUnit}, and the mission in ${timeUnit}`;
    if (model.missionTime >= remaining) return undefined;
    return `the table covers ${model.missionTime} ${timeUnit}, and ${remaining} remain`;
  }

  #decide(cause: Cause, module?: string, remaining = this.#remaining, isFatal = false): Decision {
    this.#earned = this.rewardAt(this.#remaining);
    this.#remaining = remaining;
    this.#current = this.#lookUp(this.#current.epoch + 1, this.#current.clusters, cause, module, isFatal);
    return this.#current;
  }

  /** Modules stay where they are. A mission that ends with too few of them has not been completed. */
  #end(): Decision {
    const { epoch, state } = this.#current;
    this.#earned = this.rewardAt(0);
    const ending = { cause: 'end', module: undefined, remaining: 0 } as const;
    this.#current = { ...this.#current, ...ending, epoch: epoch + 1, state: state === 'running' ? 'complete' : state };
    return this.#current;
  }

  #lookUp(epoch: number, previous: Placement['clusters'], cause: Cause, module?: string, isFatal = false): Decision {
    const { system, model } = this.#table;
    const healthy: string[] = [];
    const failed: string[] = [];
    for (const id of system.ids) (this.health.conditionOf(id) === 'healthy' ? healthy : failed).push(id);
    const entry = this.#table.lookup(healthy.length, this.#remaining);
    const names = model.classes.map((taskClass) => taskClass.name);
    const none = names.map(() => 0);
    const flown = isFatal || entry.lost ? { n: none, r: none, rewardRate: 0, crashProbability: 0 } : entry;
    const { clusters, spares } = place(previous, healthy, names, flown);
    return {
      epoch,
      state: isFatal ? 'crashed' : entry.lost ? 'starved' : 'running',
      cause,
      module,
      remaining: this.#remaining,
      nextSwitch: entry.j > 1 && !isFatal ? entry.from : null,
      m: entry.m,
      j: entry.j,
      n: flown.n,
      r: flown.r,
      rewardRate: flown.rewardRate,
      crashProbability: flown.crashProbability,
      clusters,
      spares,
      failed,
    };
  }
}
