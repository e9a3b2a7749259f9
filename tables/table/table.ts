import { tidy } from '../io/format.js';
import type { Model } from '../model/model-schema.js';
import { type Configuration, crashWeight, phaseAbove, rewardRate, type System, systemOf } from '../model/system.js';
import type { Strategy } from './strategy.js';

export type Method = 'exact' | 'enumerate' | 'greedy';

export interface Figures {
  /** Earned while running. The model's survivalReward is left out. */
  readonly expectedReward: number;
  /** The probability of reaching the end with no crash and never too few modules. */
  readonly survival: number;
}

export interface Evaluation extends Figures {
  /** 1 − survival, with digits of its own however small it is. */
  readonly risk: number;
}

/** How a table was made, and what it achieves as written. */
export interface Summary extends Figures {
  readonly method: Method;
  /** 1 − survival, with digits of its own. Older tables do not have it. */
  readonly risk?: number;
  readonly minSurvival?: number;
  /** If the floor was given as a risk. */
  readonly maxRisk?: number;
  /** With a floor: no table that holds it earns more. */
  readonly rewardBound?: number;
  readonly maxLoss?: number;
  /** With maxLoss: the table before entries were dropped. */
  readonly optimum?: Figures & { readonly risk?: number; readonly entries: number };
}

export interface RunningEntry extends Configuration {
  readonly from: number;
  readonly rewardRate: number;
  /** The chance that the next failure ends the mission. */
  readonly crashProbability: number;
  readonly lost?: undefined;
}

/** Too few modules are healthy for the classes' minimum clusters. */
export interface LostEntry {
  readonly from: number;
  readonly lost: true;
}

export type Entry = RunningEntry | LostEntry;

/** A model with its strategy. Made by `plan`, `readTable` or `decodeTable`. */
export class Table {
  readonly model: Model;
  readonly summary: Summary;
  /** @internal */
  readonly system: System;
  /** @internal */
  readonly strategy: Strategy;
  /** @internal Set if the table was read from a file. */
  fileId: string | undefined;

  /** @internal */
  constructor(model: Model, strategy: Strategy, summary: Summary) {
    this.model = model;
    this.summary = summary;
    this.system = systemOf(model);
    this.strategy = strategy;
  }

  get moduleIds(): readonly string[] {
    return this.system.ids;
  }

  get entryCount(): number {
    return this.strategy.from.length;
  }

  /** The entry j, counted from 1, that holds with m healthy modules at this remaining time. Allocates nothing. */
  indexAt(m: number, remaining: number): number {
    this.#checkRow(m);
    if (!(remaining >= 0 && remaining <= this.system.missionTime)) {
      throw new RangeError(`remaining must be from 0 to ${this.system.missionTime}, not ${remaining}`);
    }
    return this.strategy.indexAt(m, remaining);
  }

  lookup(m: number, remaining: number): Entry & { readonly m: number; readonly j: number } {
    const j = this.indexAt(m, remaining);
    return { m, j, ...this.entry(m, j) };
  }

  /** Row m, by ascending switch time. */
  row(m: number): Entry[] {
    this.#checkRow(m);
    const entries: Entry[] = [];
    this.strategy.walkRow(m, (from, configuration) => entries.push(this.#describe(m, from, configuration)));
    return entries;
  }

  /** @internal */
  entry(m: number, j: number): Entry {
    return this.#describe(m, this.strategy.switchTime(m, j), this.strategy.configuration(m, j));
  }

  #checkRow(m: number): void {
    if (!Number.isInteger(m) || m < 0 || m > this.system.modules) {
      throw new RangeError(`m must be a whole number from 0 to ${this.system.modules}, not ${m}`);
    }
  }

  #describe(m: number, from: number, configuration: Configuration | undefined): Entry {
    if (configuration === undefined) return { from, lost: true };
    const { classes } = phaseAbove(this.system, from);
    return {
      from,
      n: [...configuration.n],
      r: [...configuration.r],
      ...(configuration.sizes && { sizes: configuration.sizes.map((sizes) => [...sizes]) }),
      rewardRate: tidy(rewardRate(classes, configuration)),
      crashProbability: tidy((crashWeight(classes, configuration) + this.system.crashOffset) / m),
    };
  }
}
