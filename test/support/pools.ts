/** Models with pools, and the naive twin of their planner, which tries every pool for every place in every cluster. */
import fc from 'fast-check';
import { readModel, readTable } from '../../tables/index.js';
import { optionsOf, rungeKutta } from './brute-force.js';

export const observatory = readModel('examples/observatory.yaml');
/** The vector `draining-battery`: 3 gpu, 4 arm and 2 mcu, with three budgets. It is read to save planning it. */
export const poolTable = readTable('test/fixtures/table-v5.table');

export const worthOf = ({ summary, model }) =>
  summary.averageReward ?? summary.expectedReward + (model.survivalReward ?? 0) * summary.survival;

/** Every vector of healthy counts. */
export const rowsOf = ({ pools }) =>
  Object.entries(pools).reduce(
    (rows, [name, { modules }]) =>
      rows.flatMap((row) => Array.from({ length: (modules.length ?? modules) + 1 }, (_, m) => ({ ...row, [name]: m }))),
    [{}],
  );

/** From the end of the mission to its start, each with all that holds in it. */
export function phasesOf(model) {
  let to = 0;
  return (model.phases ?? [{ duration: model.missionTime }]).toReversed().map((phase) => {
    to += phase.duration;
    const rateOf = (name) =>
      phase.pools?.[name]?.failureRate ?? model.pools[name].failureRate ?? phase.failureRate ?? model.failureRate;
    const classes = model.classes.map((own) => ({
      runsOn: Object.keys(model.pools),
      ...own,
      ...phase.classes?.[own.name],
    }));
    return {
      to,
      duration: phase.duration,
      rateOf,
      classes,
      budget: phase.powerBudget ?? model.powerBudget ?? Infinity,
    };
  });
}

/** What a decision breaks of its model, judged from the placed modules alone. */
export function breachesOf(model, { remaining, clusters, failed, pools }) {
  const { classes, budget } = phasesOf(model).find(({ to }) => !(remaining > to));
  const poolOf = (id) => Object.keys(model.pools).find((name) => model.pools[name].modules.includes(id));
  const power = clusters
    .flatMap(({ modules }) => modules)
    .reduce((sum, id) => sum + (model.pools[poolOf(id)].power ?? 0), 0);
  return [
    ...clusters.flatMap(({ class: name, modules }) =>
      modules
        .filter((id) => failed.includes(id) || !classes.find((own) => own.name === name).runsOn.includes(poolOf(id)))
        .map((id) => `${id} runs ${name}`),
    ),
    ...(power > budget ? [`${power} is over ${budget}`] : []),
    ...Object.entries(model.pools)
      .filter(([name, { modules }]) => pools[name] !== modules.filter((id) => !failed.includes(id)).length)
      .map(([name]) => `the count of ${name} is wrong`),
  ];
}

/** Every (ρ, β, u) with all modules healthy, by pool. */
function allLoads(model, { classes, budget }) {
  const names = Object.keys(model.pools);
  const fits = ({ used }) =>
    names.every((name, k) => used[k] <= model.pools[name].modules) &&
    names.reduce((sum, name, k) => sum + used[k] * (model.pools[name].power ?? 0), 0) <= budget;
  const distinct = (loads) => [...new Map(loads.filter(fits).map((load) => [JSON.stringify(load), load])).values()];
  const total = names.reduce((sum, name) => sum + model.pools[name].modules, 0);
  let loads = [{ rho: 0, beta: names.map(() => 0), used: names.map(() => 0) }];
  for (const taskClass of classes) {
    const seat = (some, size) =>
      distinct(
        some.flatMap(({ rho, beta, used }) =>
          taskClass.runsOn
            .map((name) => names.indexOf(name))
            .map((k) => ({
              rho,
              beta: beta.with(k, beta[k] + taskClass.crash[size - 1]),
              used: used.with(k, used[k] + 1),
            })),
        ),
      );
    loads = optionsOf(model, taskClass, total).flatMap(({ rho, sizes }) =>
      sizes
        .flatMap((size) => new Array(size).fill(size))
        .reduce(
          seat,
          loads.map((load) => ({ ...load, rho: load.rho + rho })),
        ),
    );
  }
  return loads;
}

/** The worth of a model whose pools are counts and whose rewards are lists, with so many steps in each phase. */
export function bruteForceWorth(model, steps) {
  const names = Object.keys(model.pools);
  const rows = rowsOf(model).map((row) => names.map((name) => row[name]));
  const beside = (change) =>
    rows.map((row) => row.map((m, k) => rows.findIndex((other) => `${other}` === `${row.with(k, m + change)}`)));
  const [below, above] = [beside(-1), beside(1)];
  let w = rows.map(() => model.survivalReward ?? 0);
  for (const phase of phasesOf(model)) {
    const all = allLoads(model, phase);
    const loads = rows.map((row, at) => (at === 0 ? [] : all.filter(({ used }) => used.every((u, k) => u <= row[k]))));
    const pools = names.map((name) => ({
      dormancy: 1,
      repairRate: model.repairRate ?? 0,
      ...model.pools[name],
      rate: phase.rateOf(name),
    }));
    const slope = (values) =>
      values.map((value, at) => {
        let best = loads[at].length > 0 ? -Infinity : 0;
        for (const { rho, beta, used } of loads[at]) {
          let sum = rho;
          for (const [k, { rate, dormancy, repairRate, modules }] of pools.entries()) {
            const [m, less] = [rows[at][k], values[below[at][k]] ?? 0];
            sum -= rate * (beta[k] * less + (used[k] + dormancy * (m - used[k])) * (value - less));
            sum += repairRate * (modules - m) * ((values[above[at][k]] ?? 0) - value);
          }
          best = Math.max(best, sum);
        }
        return best;
      });
    w = rungeKutta(
      w.map((value, at) => (loads[at].length > 0 ? value : 0)),
      slope,
      phase.duration,
      steps,
    );
  }
  return w.at(-1);
}

const tenths = (most, maxLength) =>
  fc.array(
    fc.nat(most).map((k) => k / 10),
    { minLength: 1, maxLength },
  );
const optional = (keys, requiredKeys = []) => fc.record(keys, { requiredKeys });
const rates = fc.constantFrom(0.001, 0.1, 0.3, 1);

/** Each can run with every module healthy. Nothing makes a reward or a crash list monotone. */
export const smallPoolModels = fc
  .constantFrom([3], [2, 2], [3, 2], [1, 4], [2, 1, 2], [1, 1, 1, 2])
  .chain((sizes) => {
    const names = ['p', 'q', 'r', 's'].slice(0, sizes.length);
    const runsOn = fc.subarray(names, { minLength: 1 });
    const pool = (modules) =>
      optional(
        {
          modules: fc.constant(modules),
          failureRate: rates,
          repairRate: fc.constantFrom(0, 0, 0.5, 4),
          dormancy: fc.constantFrom(0, 0.2, 0.5),
          power: fc.constantFrom(0, 1, 2, 3.5),
        },
        ['modules', 'power'],
      );
    const taskClass = optional({ reward: tenths(30, 3), crash: tenths(10, 3), efficiency: tenths(10, 3), runsOn }, [
      'reward',
      'crash',
    ]);
    const powerBudget = fc.integer({ min: 4, max: 10 });
    return optional(
      {
        pools: fc.record(Object.fromEntries(names.map((name, k) => [name, pool(sizes[k])]))),
        classes: fc.array(taskClass, { minLength: 1, maxLength: 3 }),
        minClusters: fc.constant(1),
        survivalReward: fc.constantFrom(1, 20),
        powerBudget,
        middle: optional({
          powerBudget,
          failureRate: rates,
          pools: fc.record({ p: fc.record({ failureRate: rates }) }),
          classes: fc.record({ c0: fc.record({ runsOn }) }),
        }),
      },
      ['pools', 'classes'],
    );
  })
  .map(({ classes, minClusters = 0, middle, ...rest }) =>
    structuredClone({
      ...rest,
      missionTime: 2,
      timeUnit: 'h',
      failureRate: 0.2,
      classes: classes.map((own, i) => ({
        ...own,
        name: `c${i}`,
        minClusters: i === 0 ? minClusters : 0,
        minClusterSize: i === 2 ? Math.min(2, own.crash.length, own.efficiency?.length ?? 2) : 1,
      })),
      ...(middle && {
        phases: [
          { name: 'a', duration: 0.5 },
          { name: 'b', duration: 1, ...middle },
          { name: 'c', duration: 0.5 },
        ],
      }),
    }),
  );

/** The same modules in two pools that are alike. */
export function split({ modules, ...model }, first = modules >> 1) {
  const ids = Array.from({ length: modules }, (_, k) => `m${k + 1}`);
  return { ...model, pools: { a: { modules: ids.slice(0, first) }, b: { modules: ids.slice(first) } } };
}

export function asService({ missionTime, phases, survivalReward, pools, ...model }) {
  const repaired = Object.entries(pools).map(([name, pool]) => [name, { ...pool, repairRate: pool.repairRate || 1 }]);
  return {
    ...model,
    pools: Object.fromEntries(repaired),
    continuous: { restartTime: 0.5, crashCost: survivalReward ?? 0 },
  };
}
