/**
 * A model made ready for arithmetic: defaults filled in, formulas expanded, and each phase with its own classes.
 * Time is the remaining mission lifetime throughout, as in the paper.
 */
import { tidy } from '../io/format.js';
import type { ModelClass, RewardFormula, StoredModel, Totals } from './model-schema.js';
import { Payoff } from './payoff.js';

/** The paper's ω. Class i has n[i] clusters and r[i] redundant modules, spread evenly unless `sizes` is given. */
export interface Configuration {
  readonly n: readonly number[];
  readonly r: readonly number[];
  /** With `clusterSizes: any`: by class, the size of each cluster, largest first. */
  readonly sizes?: readonly (readonly number[])[];
}

export interface TaskClass {
  readonly name: string;
  readonly minClusters: number;
  readonly maxClusters: number;
  readonly minClusterSize: number;
  readonly maxClusterSize: number;
  readonly hasAnySizes: boolean;
  /** By number of clusters, from 0. */
  readonly reward: readonly number[];
  /** What one cluster adds to β, by its size, from 0. */
  readonly clusterWeight: readonly number[];
  /** By cluster size, from 0. */
  readonly efficiency: readonly number[] | undefined;
}

/** Holds while from < remaining ≤ to. */
export interface Phase {
  readonly name: string;
  readonly from: number;
  readonly to: number;
  /** A module's own, and its domain's. */
  readonly failureRate: number;
  /** The same array in all phases whose classes are alike. */
  readonly classes: readonly TaskClass[];
  /** With fewer healthy modules the mission is lost. */
  readonly minModules: number;
}

export interface System {
  readonly ids: readonly string[];
  /** The paper's m₀. */
  readonly modules: number;
  /** Infinity for a service without end. */
  readonly missionTime: number;
  /** Given for such a service: D and C, the price of a failure that is not covered. */
  readonly continuous: { readonly restartTime: number; readonly crashCost: number } | undefined;
  readonly repairRate: number;
  readonly survivalReward: number;
  readonly crashOffset: number;
  /** Given if the model has a goal. */
  readonly payoff: Payoff | undefined;
  /** By ascending remaining time, so the first is run last. A model with no phases has one. */
  readonly phases: readonly Phase[];
}

/** The keys of every class, and those that each phase overrides. */
export function classKeysOf({ classes, phases = [] }: StoredModel): Partial<ModelClass>[] {
  return [...classes, ...phases.flatMap((phase) => Object.values(phase.classes ?? {}))];
}

function expandFormula(reward: RewardFormula, modules: number): number[] {
  // Amdahl's law and linear growth are the universal scalability law with terms left out.
  const { base = 1, coherency = 0, maxClusters = modules } = reward;
  const contention = reward.serial ?? reward.contention ?? 0;
  return Array.from(
    { length: Math.min(maxClusters, modules) },
    (_, others) => (base * (others + 1)) / (1 + contention * others + coherency * others * (others + 1)),
  );
}

function taskClassOf(source: ModelClass, modules: number, model: StoredModel): TaskClass {
  const reward = Array.isArray(source.reward) ? source.reward : expandFormula(source.reward, modules);
  const weights = source.crash.map((crash, i) => (model.crashBasis === 'cluster' ? crash : (i + 1) * crash));
  return {
    name: source.name,
    minClusters: source.minClusters ?? 0,
    maxClusters: Math.min(reward.length, modules),
    minClusterSize: source.minClusterSize ?? 1,
    maxClusterSize: Math.min(weights.length, source.efficiency?.length ?? modules, modules),
    hasAnySizes: model.clusterSizes === 'any',
    reward: [0, ...reward.slice(0, modules)],
    clusterWeight: [0, ...weights.slice(0, modules)],
    efficiency: source.efficiency && [0, ...source.efficiency.slice(0, modules)],
  };
}

export function systemOf(model: StoredModel & Totals): System {
  const ids = Array.isArray(model.modules)
    ? model.modules
    : Array.from({ length: model.modules }, (_, i) => `m${i + 1}`);
  const classSets = new Map<string, TaskClass[]>();
  const { missionTime = Number.POSITIVE_INFINITY, repairRate = 0, survivalReward = 0, crashOffset = 0 } = model;
  let from = 0;
  const listed = model.phases ?? [{ name: 'mission', duration: missionTime }];
  const phases = listed.toReversed().map((phase, p): Phase => {
    const overrides = new Map(Object.entries(phase.classes ?? {}));
    const key = JSON.stringify([...overrides]);
    const classes =
      classSets.get(key) ??
      model.classes.map((source) => taskClassOf({ ...source, ...overrides.get(source.name) }, ids.length, model));
    classSets.set(key, classes);
    const start = from;
    // Tidied, so that a boundary is where the user put it.
    from = p === listed.length - 1 ? missionTime : tidy(from + phase.duration);
    const required = classes.reduce((sum, taskClass) => sum + taskClass.minClusters * taskClass.minClusterSize, 0);
    const failureRate = (phase.failureRate ?? model.failureRate) + (model.domainFailureRate ?? 0);
    return { name: phase.name, from: start, to: from, failureRate, classes, minModules: Math.max(1, required) };
  });
  const continuous = model.continuous && { ...model.continuous, crashCost: model.continuous.crashCost ?? 0 };
  const payoff = model.goal && new Payoff(model.goal, survivalReward);
  return { ids, modules: ids.length, missionTime, continuous, repairRate, survivalReward, crashOffset, payoff, phases };
}

/** The phase that holds just above `from`, which is the phase of a table entry with that switch time. */
export function phaseAbove<P extends Phase>(system: { readonly phases: readonly P[] }, from: number): P {
  return system.phases.findLast((phase) => phase.from <= from) ?? system.phases[0];
}

/** The phase that holds at this remaining time. */
export function phaseAt<P extends Phase>(system: { readonly phases: readonly P[] }, remaining: number): P {
  return system.phases.findLast((phase) => phase.from < remaining) ?? system.phases[0];
}

/** The chance that one failure in a cluster of this size is fatal. */
export function crashOf({ clusterWeight }: TaskClass, size: number): number {
  return clusterWeight[size] / size;
}

/** So many clusters of one size. */
export interface Run {
  readonly size: number;
  readonly count: number;
}

/** The clusters of class i, largest first. */
export function runsOf({ n, r, sizes }: Configuration, i: number): Run[] {
  if (sizes) {
    const runs: { size: number; count: number }[] = [];
    for (const size of sizes[i]) {
      if (runs.at(-1)?.size === size) runs[runs.length - 1].count++;
      else runs.push({ size, count: 1 });
    }
    return runs;
  }
  const [size, larger] = [1 + Math.floor(r[i] / n[i]), r[i] % n[i]];
  const runs = [
    { size: size + 1, count: larger },
    { size, count: n[i] - larger },
  ];
  return runs.filter(({ count }) => count > 0);
}

/** Sums a figure over n clusters, which share r redundant modules evenly unless their sizes are given. */
function sumOverClusters(bySize: readonly number[], n: number, r: number, sizes?: readonly number[]): number {
  if (sizes) return sizes.reduce((sum, size) => sum + bySize[size], 0);
  if (n === 0) return 0;
  const size = 1 + Math.floor(r / n);
  const larger = r % n;
  return (n - larger) * bySize[size] + (larger > 0 ? larger * bySize[size + 1] : 0);
}

/** The reward rate of n clusters whose efficiencies add up to `output`. */
export function rewardOfOutput({ reward, efficiency }: TaskClass, n: number, output: number): number {
  return efficiency && n > 0 ? (reward[n] * output) / n : reward[n];
}

export function classRewardRate(taskClass: TaskClass, n: number, r: number, sizes?: readonly number[]): number {
  const { efficiency } = taskClass;
  return rewardOfOutput(taskClass, n, efficiency ? sumOverClusters(efficiency, n, r, sizes) : n);
}

export function classCrashWeight(taskClass: TaskClass, n: number, r: number, sizes?: readonly number[]): number {
  return sumOverClusters(taskClass.clusterWeight, n, r, sizes);
}

/** The paper's ρ. */
export function rewardRate(classes: readonly TaskClass[], { n, r, sizes }: Configuration): number {
  return classes.reduce((sum, taskClass, i) => sum + classRewardRate(taskClass, n[i], r[i], sizes?.[i]), 0);
}

/** β without the model's crashOffset. A failure among m modules is fatal with probability α = (β + offset) / m. */
export function crashWeight(classes: readonly TaskClass[], { n, r, sizes }: Configuration): number {
  return classes.reduce((sum, taskClass, i) => sum + classCrashWeight(taskClass, n[i], r[i], sizes?.[i]), 0);
}
