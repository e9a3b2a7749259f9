/**
 * The exact hulls, one class at a time. The hull of classes 1…i on at most m modules is the hull of the union, over
 * u, of the Minkowski sums of the hull of classes 1…i−1 on m − u modules and class i's own hull on u modules.
 * This needs neither concave rewards nor convex crash curves.
 */
import { type Configuration, classCrashWeight, classRewardRate, type TaskClass } from '../../tables/model/system.js';
import { type Frontier, frontierOf, type HullMethod, verticesOf } from './hull.js';
import { HullMerger } from './hull-merge.js';

interface ClassHull extends Frontier {
  readonly clusters: number[];
}

function classHull(taskClass: TaskClass, used: number): ClassHull | undefined {
  const fewest = Math.max(taskClass.minClusters, Math.ceil(used / taskClass.maxClusterSize));
  const most = Math.min(taskClass.maxClusters, used);
  if (fewest > most) return undefined;
  const rho: number[] = [];
  const beta: number[] = [];
  for (let n = most; n >= fewest; n--) {
    rho.push(classRewardRate(taskClass, n, used - n));
    beta.push(classCrashWeight(taskClass, n, used - n));
  }
  const vertices = verticesOf(rho, beta);
  return { ...frontierOf(rho, beta, vertices), clusters: vertices.map((p) => most - p) };
}

/** Two words a vertex: the class's clusters and modules, and the vertex of the earlier classes that it builds on. */
type Trail = Uint32Array;

function configurationAt(trails: readonly Trail[][], m: number, vertex: number): Configuration {
  const n = new Array<number>(trails.length);
  const r = new Array<number>(trails.length);
  for (let i = trails.length - 1; i >= 0; i--) {
    const trail = trails[i][m];
    const used = trail[2 * vertex] & 0xffff;
    n[i] = trail[2 * vertex] >>> 16;
    r[i] = used - n[i];
    vertex = trail[2 * vertex + 1];
    m -= used;
  }
  return { n, r };
}

export const exactHulls: HullMethod = (classes, modules, progress) => {
  const trails: Trail[][] = [];
  let frontiers = new Array<Frontier | undefined>(modules + 1).fill(frontierOf([0], [0], [0]));
  for (const [i, taskClass] of classes.entries()) {
    const own = frontiers.map((_, used) => classHull(taskClass, used));
    const merger = new HullMerger(frontiers, own);
    trails.push([]);
    frontiers = frontiers.map((_, m) => {
      progress((i + (m / modules) ** 2) / classes.length);
      merger.merge(m);
      const vertices = verticesOf(merger.rho, merger.beta, merger.count);
      const trail = new Uint32Array(2 * vertices.length);
      for (let v = 0; v < vertices.length; v++) {
        const used = merger.split[vertices[v]];
        trail[2 * v] = ((own[used] as ClassHull).clusters[merger.ownVertex[vertices[v]]] << 16) | used;
        trail[2 * v + 1] = merger.earlierVertex[vertices[v]];
      }
      trails[i].push(trail);
      return vertices.length > 0 ? frontierOf(merger.rho, merger.beta, vertices) : undefined;
    });
  }
  return frontiers.map(
    (frontier, m) => frontier && { ...frontier, configuration: (vertex) => configurationAt(trails, m, vertex) },
  );
};
