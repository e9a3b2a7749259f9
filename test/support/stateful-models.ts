/** Small models with stateful classes, each made to need some kind of handover. */
const base = { timeUnit: 'h', missionTime: 100, failureRate: 0.001 };
/** One cluster of just this size. */
export const single = (name, size, more) => ({
  name,
  stateful: true,
  reward: [10],
  minClusters: 1,
  crash: [0.3, 0.03, 0.003].slice(0, size),
  ...more,
});

export const oneCluster = (size, modules) => ({ ...base, modules, classes: [single('counter', size)] });

const phases = (...overrides) =>
  overrides.map((override, k) => ({ name: `phase${k}`, duration: base.missionTime / overrides.length, ...override }));

/** Clusters grow, shrink, begin and end as time passes, and take modules from a class that is not stateful. */
export const switching = {
  ...base,
  modules: 7,
  classes: [
    single('store', 3, { reward: [10, 14] }),
    single('solo', 1),
    { name: 'plain', reward: [3, 6, 9], crash: [0.1, 0.01] },
  ],
  phases: phases({}, { classes: { store: { crash: [0.3], reward: [10] } } }, { failureRate: 0.01 }, {}),
};

const on = (first, second) => ({ classes: { first: { runsOn: [first] }, second: { runsOn: [second] } } });

/** At each phase, two clusters must trade their pools. */
export const trading = (size, modules) => ({
  ...base,
  pools: { a: { modules }, b: { modules } },
  classes: [single('first', size), single('second', size)],
  phases: phases(on('a', 'b'), on('b', 'a'), on('a', 'b'), on('b', 'a')),
});

/** The budget has room for a handover only once other modules have stopped. */
export const budgeted = {
  ...base,
  pools: { big: { modules: 2, power: 3 }, small: { modules: 4, power: 1 } },
  powerBudget: 5,
  classes: [single('store', 1), { name: 'plain', reward: [1, 2, 3, 4], crash: [0.01], runsOn: ['small'] }],
  phases: phases(...['big', 'small', 'big', 'small'].map((pool) => ({ classes: { store: { runsOn: [pool] } } }))),
};

/** When a domain comes back, members move to it. */
export const housed = {
  ...base,
  modules: 6,
  domains: { left: 'm[1-3]', right: 'm[4-6]' },
  classes: [single('store', 2, { reward: [10, 20] })],
};
