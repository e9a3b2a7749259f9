/** The planner's naive twin. It shares no arithmetic with it: every configuration is listed, and time is cut into steps. */

/** Every way to cut `used` modules into n clusters of at most `largest`, largest first. */
function cuts(used, n, largest) {
  if (n === 0) return used === 0 ? [[]] : [];
  return Array.from({ length: Math.min(largest, used) }, (_, k) => k + 1).flatMap((size) =>
    cuts(used - size, n - 1, size).map((rest) => [size, ...rest]),
  );
}

/** Every way to run one class on at most m modules. */
export function optionsOf(model, { minClusters = 0, minClusterSize = 1, reward, crash, efficiency }, m) {
  const options = minClusters === 0 ? [{ rho: 0, beta: 0, used: 0, sizes: [] }] : [];
  const largest = Math.min(crash.length, efficiency?.length ?? m);
  for (let n = Math.max(1, minClusters); n <= reward.length; n++) {
    for (let used = n; used <= Math.min(m, n * largest); used++) {
      const even = Array.from({ length: n }, (_, k) => Math.floor((used + k) / n));
      for (const sizes of model.clusterSizes === 'any' ? cuts(used, n, largest) : [even]) {
        if (Math.min(...sizes) < minClusterSize) continue;
        const sum = (term) => sizes.reduce((total, size) => total + term(size), 0);
        options.push({
          rho: (reward[n - 1] * sum((size) => efficiency?.[size - 1] ?? 1)) / n,
          beta: sum((size) => (model.crashBasis === 'cluster' ? 1 : size) * crash[size - 1]),
          used,
          sizes,
        });
      }
    }
  }
  return options;
}

/** Every (ρ, β) on at most m modules, for a model with reward lists and no phases. */
export function allPoints(model, m) {
  let points = [{ rho: 0, beta: 0, used: 0 }];
  for (const taskClass of model.classes) {
    const options = optionsOf(model, taskClass, m);
    points = points
      .flatMap((a) => options.map((b) => ({ rho: a.rho + b.rho, beta: a.beta + b.beta, used: a.used + b.used })))
      .filter(({ used }) => used <= m);
  }
  return m === 0 ? [] : points;
}

/** For a model too large to list: a function from θ to the best ρ − β·θ for every m, which solves a knapsack. */
export function knapsackOf(model) {
  const classes = model.classes.map((taskClass) => optionsOf(model, taskClass, model.modules));
  return (theta) =>
    classes.reduce(
      (earlier, options) => {
        const own = earlier.map(() => -Infinity);
        for (const { rho, beta, used } of options) own[used] = Math.max(own[used], rho - beta * theta);
        return earlier.map((_, m) => Math.max(...own.slice(0, m + 1).map((value, u) => value + earlier[m - u])));
      },
      new Array(model.modules + 1).fill(0),
    );
}

export const bestValue = (points, theta) =>
  points.reduce((best, { rho, beta }) => Math.max(best, rho - beta * theta), -Infinity);

/** Wₘ(missionTime) for every m, by the classical Runge–Kutta method on Eq. 6. */
export function bruteForceValues(model, steps) {
  const { modules, failureRate, repairRate = 0, survivalReward = 0, missionTime } = model;
  const points = Array.from({ length: modules + 1 }, (_, m) => allPoints(model, m));
  const slope = (w) =>
    w.map((value, m) =>
      points[m].length === 0
        ? 0
        : bestValue(points[m], failureRate * w[m - 1]) -
          m * failureRate * (value - w[m - 1]) +
          (modules - m) * repairRate * ((w[m + 1] ?? 0) - value),
    );
  return rungeKutta(
    points.map((row) => (row.length > 0 ? survivalReward : 0)),
    slope,
    missionTime,
    steps,
  );
}

export function rungeKutta(start, slope, time, steps) {
  const h = time / steps;
  let w = start;
  for (let step = 0; step < steps; step++) {
    const moved = (k, share) => w.map((value, m) => value + share * h * k[m]);
    const k1 = slope(w);
    const k2 = slope(moved(k1, 0.5));
    const k3 = slope(moved(k2, 0.5));
    const k4 = slope(moved(k3, 1));
    w = w.map((value, m) => value + (h * (k1[m] + 2 * k2[m] + 2 * k3[m] + k4[m])) / 6);
  }
  return w;
}
