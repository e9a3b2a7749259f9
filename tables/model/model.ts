/** Checks a model that meets its schema against the rules that a schema cannot state. */
import { checkDomains } from '../domains/model-check.js';
import { quote } from '../io/input-error.js';
import { LIMITS } from '../io/limits.js';
import { type Path, suggest } from '../io/schema-errors.js';
import { checkPoolKeys, checkPoolsSuffice } from '../pools/model-check.js';
import { addTotals, poolSystemOf } from '../pools/pool-system.js';
import { checkNames, ModelError } from './model-error.js';
import type { Model, ModelClass, StoredModel } from './model-schema.js';
import { moduleIdProblem } from './names.js';
import { classKeysOf, type System, systemOf } from './system.js';

const FORMULA_KEYS = { linear: [], amdahl: ['serial'], usl: ['contention', 'coherency'] } as const;

function checkFormula(reward: ModelClass['reward'] | undefined, path: Path): void {
  if (reward === undefined || Array.isArray(reward)) return;
  const needed: readonly string[] = FORMULA_KEYS[reward.formula];
  for (const key of Object.values(FORMULA_KEYS).flat()) {
    if (needed.includes(key) && reward[key] === undefined) {
      throw new ModelError(path, `add the key "${key}", which the formula ${reward.formula} needs.`);
    }
    if (!needed.includes(key) && reward[key] !== undefined) {
      throw new ModelError([...path, key], `remove this key: the formula ${reward.formula} does not use it.`);
    }
  }
}

function checkLength({ missionTime, continuous, repairRate, pools, phases, survivalReward, goal }: StoredModel): void {
  if (continuous === undefined) {
    if (missionTime !== undefined) return;
    throw new ModelError([], 'add the key "missionTime". The length of the mission. For no end, give "continuous".');
  }
  for (const [key, value] of Object.entries({
    missionTime,
    phases,
    survivalReward: survivalReward || undefined,
    goal,
  })) {
    if (value !== undefined) throw new ModelError([key], 'remove this key: with "continuous" the service has no end.');
  }
  if (repairRate || pools) return;
  throw new ModelError(['continuous'], 'give an mttr, or a repairRate above 0. With no repair, every service ends.');
}

function checkPhases({ phases, classes, missionTime, timeUnit }: StoredModel): void {
  if (phases === undefined || missionTime === undefined) return;
  checkNames(
    phases.map((phase) => phase.name),
    (i) => ['phases', i, 'name'],
  );
  const total = phases.reduce((sum, phase) => sum + phase.duration, 0);
  if (Math.abs(total - missionTime) > 1e-9 * missionTime) {
    const [sum, whole] = [total, missionTime].map((time) => `${Number(time.toPrecision(12))} ${timeUnit}`);
    throw new ModelError(['phases'], `the durations sum to ${sum}. Make that equal missionTime, ${whole}.`);
  }
  const names = classes.map((taskClass) => taskClass.name);
  phases.forEach((phase, i) => {
    for (const [name, override] of Object.entries(phase.classes ?? {})) {
      const path = ['phases', i, 'classes', name];
      if (!names.includes(name)) throw new ModelError(path, `there is no such class. ${suggest(name, names)}`);
      checkFormula(override.reward, [...path, 'reward']);
    }
  });
}

function checkGoal({ goal }: StoredModel): void {
  if (goal === undefined) return;
  if ((goal.atLeast === undefined) === (goal.payoff === undefined)) {
    throw new ModelError(['goal'], `give either atLeast or payoff${goal.payoff ? ', not both' : ''}.`);
  }
  goal.payoff?.forEach(([reward, payoff], i, points) => {
    const path = ['goal', 'payoff', i];
    if (reward < 0) throw new ModelError(path, `the reward is ${reward}, and no mission earns less than 0.`);
    if (i === 0) return;
    const [lastReward, lastPayoff] = points[i - 1];
    if (reward < lastReward) {
      throw new ModelError(path, `the reward ${reward} follows ${lastReward}. List the points by rising reward.`);
    }
    if (payoff < lastPayoff) {
      throw new ModelError(path, `the payoff falls from ${lastPayoff} to ${payoff}. More reward must never pay less.`);
    }
  });
}

function checkFeasible(model: StoredModel, system: System): void {
  if (model.clusterSizes === 'any' && system.modules > LIMITS.anySizes.modules) {
    const problem = `any is for at most ${LIMITS.anySizes.modules} modules, and this model has ${system.modules}.`;
    throw new ModelError(['clusterSizes'], `${problem} Remove the key.`);
  }
  system.phases.toReversed().forEach((phase, p) => {
    const during = model.phases ? ` in phase ${quote(phase.name)}` : '';
    if (!(phase.to > phase.from)) throw new ModelError(['phases', p, 'duration'], 'is too short to be told from 0.');
    if (phase.minModules > system.modules) {
      const [need, cure] = phase.classes.some(({ minClusterSize }) => minClusterSize > 1)
        ? ['minClusters × minClusterSize', 'those']
        : ['minClusters', 'minClusters'];
      const problem = `${system.modules} are too few: the classes' ${need} sum to ${phase.minModules}${during}.`;
      throw new ModelError([model.pools ? 'pools' : 'modules'], `${problem} Add modules or lower ${cure}.`);
    }
    phase.classes.forEach(({ name, minClusters, maxClusters, minClusterSize }, i) => {
      if (minClusters > maxClusters) {
        const problem = `minClusters is ${minClusters}${during}, but reward allows at most ${maxClusters} clusters.`;
        throw new ModelError(['classes', i], `${problem} Lengthen reward or lower minClusters.`);
      }
      const lists = { ...model.classes[i], ...new Map(Object.entries(model.phases?.[p].classes ?? {})).get(name) };
      for (const key of ['crash', 'efficiency'] as const) {
        const largest = lists[key]?.length ?? minClusterSize;
        if (minClusterSize <= largest) continue;
        const problem = `minClusterSize is ${minClusterSize}${during}, but ${key} ends at clusters of ${largest}.`;
        throw new ModelError(['classes', i], `${problem} Lengthen ${key}: it starts at clusters of 1.`);
      }
    });
  });
}

/** A copy with sorted keys and no -0, so that one model always gives the same bytes. */
function canonical(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(canonical);
  if (typeof value !== 'object' || value === null) return value === 0 ? 0 : value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, item]) => [key, canonical(item)]));
}

/** Returns a checked copy of `data`, or throws an InputError that names the key at fault. */
export function checkModel(data: StoredModel): Model {
  if (data.name !== undefined) checkNames([data.name], () => ['name']);
  if (Array.isArray(data.modules)) checkNames(data.modules, (i) => ['modules', i], moduleIdProblem);
  checkNames(
    data.classes.map((taskClass) => taskClass.name),
    (i) => ['classes', i, 'name'],
  );
  for (const [i, { reward }] of data.classes.entries()) checkFormula(reward, ['classes', i, 'reward']);
  checkLength(data);
  checkPhases(data);
  checkGoal(data);
  checkPoolKeys(data);
  const model = canonical({ ...data, $schema: undefined, version: undefined }) as Model;
  if (data.pools) addTotals(model, Object.keys(data.pools));
  const system = systemOf(model);
  checkDomains(data, system.ids);
  // In the order in which they were written, which is that of the pages.
  if (data.domains) model.domains = structuredClone(data.domains);
  checkFeasible(model, system);
  if (model.pools) checkPoolsSuffice(model, poolSystemOf(model, system));
  // Older releases do not know these keys, and could run the table if they only state the defaults.
  if (model.clusterSizes === 'even') delete model.clusterSizes;
  for (const keys of model.classes)
    for (const key of ['stateful', 'essential'] as const) if (!keys[key]) delete keys[key];
  const classes = classKeysOf(model);
  if (classes.every(({ minClusterSize = 1 }) => minClusterSize === 1))
    for (const keys of classes) delete keys.minClusterSize;
  if (model.continuous === undefined) return model;
  // Programs count on a number here. JSON would make it null, which version 0.2 refuses in a model.
  model.missionTime = Number.POSITIVE_INFINITY;
  return Object.defineProperty(model, 'toJSON', { value: () => storedForm(model) });
}

/**
 * Leaves out what was worked out: the totals of pools, and the endless `missionTime` of a continuous model, which is
 * null in a copy that has been through JSON.
 */
export function storedForm<T>(model: T): T {
  const { missionTime, ...rest } = Object(model);
  const isEndless = rest.continuous !== undefined && (missionTime === Number.POSITIVE_INFINITY || missionTime === null);
  return isEndless ? rest : rest.pools === undefined ? model : { ...model };
}
