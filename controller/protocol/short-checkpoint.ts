/**
 * A fault is acknowledged only once a successor could learn of it. Where the broker will not take a whole checkpoint,
 * this one says who is out in about a kilobyte, whatever the number of modules and the length of their ids.
 */
import { crc32 } from 'node:zlib';
import { type Cluster, modulesOf, type Why, whyOutFor } from '../mission/index.js';
import type { Checkpoint } from '../state/index.js';
import { endingForOldStandbys } from './old-peers.js';
import { VERSION } from './peer-messages.js';
import type { CheckpointMessage, ShortCheckpointMessage } from './peer-schemas.js';

function bitsOf(ids: readonly string[], chosen: readonly string[]): string {
  const [bytes, members] = [Buffer.alloc(Math.ceil(ids.length / 8)), new Set(chosen)];
  for (const [k, id] of ids.entries()) if (members.has(id)) bytes[k >> 3] |= 1 << (k & 7);
  return bytes.toString('base64');
}

function chosenBy(ids: readonly string[], bits: string): Set<string> {
  const bytes = Buffer.from(bits, 'base64');
  return new Set(ids.filter((_, k) => bytes[k >> 3] & (1 << (k & 7))));
}

export function shortCheckpointText(checkpoint: Checkpoint): string {
  const {
    removed,
    unmatched,
    suspectClasses,
    clusters,
    spares,
    failed,
    assignedIn,
    conditions,
    putBacks,
    handover,
    news,
    isWhole,
    horizon,
    ...plain
  } = checkpoint;
  const ids = modulesOf(checkpoint).sort();
  const outFor = (why: Why): string[] =>
    conditions.flatMap(({ module, out }) => (whyOutFor(out) === why ? module : []));
  const silent = outFor('silent');
  const short = {
    modules: crc32(ids.join('\n')),
    failed: bitsOf(ids, [...outFor('fault'), ...silent]),
    silent: bitsOf(ids, silent),
  };
  return JSON.stringify({
    version: VERSION,
    ...plain,
    ...endingForOldStandbys(checkpoint),
    ...horizon.show(plain.remaining),
    short,
  });
}

/** `moduleIds` are the reader's own. If they are others, the result has no modules, and so fits no table. */
export function lengthened(
  { short, ...plain }: ShortCheckpointMessage,
  moduleIds: readonly string[],
  lastClusters: readonly Cluster[],
): CheckpointMessage {
  const sorted = moduleIds.toSorted();
  const ids = crc32(sorted.join('\n')) === short.modules ? sorted : [];
  const [failed, silent] = [chosenBy(ids, short.failed), chosenBy(ids, short.silent)];
  const unplaced = new Set(ids.filter((id) => !failed.has(id)));
  const clusters = lastClusters
    .map((cluster) => ({ ...cluster, modules: cluster.modules.filter((id) => unplaced.delete(id)) }))
    .filter(({ modules }) => modules.length > 0);
  return {
    ...plain,
    clusters,
    spares: [...unplaced],
    failed: [...failed],
    assignedIn: [],
    conditions: Array.from(failed, (module) => ({ module, out: [silent.has(module) ? 'silence' : 'adoption'] })),
    news: { faultIds: [], handled: [], refusals: [] },
    isWhole: false,
  };
}
