/**
 * A class's own hulls when its clusters may have any sizes.
 *
 * With n fixed, both β and the sum of the efficiencies add up over the clusters. So the best ways to cut u modules into
 * n clusters are a smallest cluster, and one of the best ways to cut the rest into n − 1.
 */
import { rewardOfOutput, type TaskClass } from '../../tables/model/system.js';
import { type ClassHulls, type Frontier, frontierOf, type Share, verticesOf } from './hull.js';

interface Partition {
  readonly n: number;
  /** Of its smallest cluster. */
  readonly size: number;
  /** The id of the partition that its other clusters make. */
  readonly rest: number;
  /** The sum of the efficiencies. */
  readonly output: number;
  readonly beta: number;
  /** Its place among all that are kept. */
  id: number;
}

const EMPTY: Partition = { n: 0, size: 0, rest: 0, output: 0, beta: 0, id: 0 };

/** By the modules used, the best partitions into n clusters, from those into one fewer. */
function withOneMore(fewer: readonly Partition[][], n: number, taskClass: TaskClass): Partition[][] {
  const { minClusterSize, maxClusterSize, clusterWeight, efficiency } = taskClass;
  return fewer.map((_, used) => {
    const partitions: Partition[] = [];
    // Of equals the first is kept, which is the most even.
    for (let size = Math.min(maxClusterSize, Math.floor(used / n)); size >= minClusterSize; size--) {
      for (const rest of fewer[used - size]) {
        if (rest !== EMPTY && rest.size < size) continue;
        const output = rest.output + (efficiency?.[size] ?? 1);
        partitions.push({ n, size, rest: rest.id, output, beta: rest.beta + clusterWeight[size], id: 0 });
      }
    }
    if (partitions.length < 2) return partitions;
    const vertices = verticesOf(
      partitions.map(({ output }) => output),
      partitions.map(({ beta }) => beta),
    );
    return vertices.map((p) => partitions[p]);
  });
}

/** What outlasts the search. There may be millions of partitions, so each is two numbers in typed arrays. */
export class AnySizeHulls implements ClassHulls {
  /** By id. */
  readonly #size: Uint16Array;
  readonly #rest: Int32Array;
  /** By the modules used. */
  readonly #frontiers: (Frontier | undefined)[] = [];
  readonly #ids: Int32Array[] = [];

  constructor(taskClass: TaskClass, modules: number) {
    const kept = [EMPTY];
    const layers = [Array.from({ length: modules + 1 }, (_, used) => (used === 0 ? [EMPTY] : []))];
    for (let n = 1; n <= taskClass.maxClusters; n++) {
      layers.push(withOneMore(layers[n - 1], n, taskClass));
      for (const partitions of layers[n]) for (const partition of partitions) partition.id = kept.push(partition) - 1;
    }
    this.#size = Uint16Array.from(kept.map(({ size }) => size));
    this.#rest = Int32Array.from(kept.map(({ rest }) => rest));

    const allowed = layers.slice(taskClass.minClusters).reverse();
    for (let used = 0; used <= modules; used++) {
      const partitions = allowed.flatMap((layer) => layer[used]);
      const rho = partitions.map(({ n, output }) => rewardOfOutput(taskClass, n, output));
      const beta = partitions.map((partition) => partition.beta);
      const vertices = verticesOf(rho, beta);
      this.#frontiers.push(vertices.length > 0 ? frontierOf(rho, beta, vertices) : undefined);
      this.#ids.push(Int32Array.from(vertices.map((p) => partitions[p].id)));
    }
  }

  frontier(used: number): Frontier | undefined {
    return this.#frontiers[used];
  }

  share(used: number, vertex: number): Share {
    const sizes: number[] = [];
    for (let id = this.#ids[used][vertex]; id !== EMPTY.id; id = this.#rest[id]) sizes.push(this.#size[id]);
    return { n: sizes.length, sizes: sizes.reverse() };
  }
}
