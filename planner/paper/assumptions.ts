/** What the paper's algorithms need of a model: a size that they can finish, and curves of the right shape. */
import { figure } from '../../tables/io/format.js';
import { InputError, quote, type Warn } from '../../tables/io/input-error.js';
import type { System, TaskClass } from '../../tables/model/system.js';
import { TIE } from '../hulls/hull.js';
import { classSetsOf } from '../solve/problem.js';
import { countVectors } from './enumerate.js';

/** Each is at most a minute or two of work. */
const WORK_LIMIT = { enumerate: 4e10, greedy: 2e11 };

function workOf(method: keyof typeof WORK_LIMIT, classes: readonly TaskClass[], m: number): number {
  const vectors = countVectors(classes, m);
  if (method === 'enumerate') return vectors * m * (m + classes.length ** 2 / 4);
  return Math.min(vectors * m, (m * classes.length) ** 2) * m * m;
}

/** Whether the curve from `start` on never bends against `sign`: 1 for convex, −1 for concave. */
function bends(curve: readonly number[], start: number, sign: number): boolean {
  return curve.every(
    (value, k) => k < start + 2 || sign * (value - 2 * curve[k - 1] + curve[k - 2]) >= -4 * TIE * curve[k - 1],
  );
}

export function checkAssumptions(method: keyof typeof WORK_LIMIT, system: System, warn: Warn): void {
  const classSets = classSetsOf(system);
  if (classSets.flat().some(({ minClusterSize, hasAnySizes }) => hasAnySizes || minClusterSize > 1)) {
    throw new InputError(
      `--method ${method} is the paper's, and knows neither minClusterSize nor clusterSizes: any. Use --method exact.`,
    );
  }
  let work = 0;
  for (const classes of classSets) {
    work += workOf(method, classes, system.modules);
    if (work <= WORK_LIMIT[method]) continue;
    throw new InputError(
      `too large for --method ${method}: about ${figure(work / WORK_LIMIT[method], 2)} times the work that it is ` +
        'allowed. Use --method exact.',
    );
  }

  const report = (breaks: (taskClass: TaskClass) => boolean, problem: string, consequence: string): void => {
    const names = new Set(classSets.flatMap((classes) => classes.filter(breaks).map(({ name }) => quote(name))));
    if (names.size > 0) warn(`${problem} for ${[...names].join(', ')}. ${consequence}`);
  };
  const mayMiss = `So --method ${method} may miss the optimum, which --method exact finds.`;
  report((c) => !bends(c.reward, c.minClusters, -1), 'The reward is not concave, as the paper assumes,', mayMiss);
  report((c) => c.efficiency !== undefined, 'The reward depends on redundancy, which P2 ignores,', mayMiss);
  report(
    (c) => !bends(c.clusterWeight, 1, 1),
    'The crash weight is not convex in the cluster size, as the paper assumes,',
    method === 'greedy' ? mayMiss : 'Enumeration tries every split, so that alone costs nothing.',
  );
}
