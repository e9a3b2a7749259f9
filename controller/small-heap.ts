/** V8 sizes its heap for throughput. A process that stays up for months on a small host wants it tight instead. */
import { setFlagsFromString } from 'node:v8';

/** Call this before loading anything large, since a heap that has grown does not shrink. */
export function keepHeapSmall(): void {
  // A steady stream of short-lived packets would otherwise grow the young generation to 32 MiB.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
  // Collects the old generation, in small steps, after about 1 MiB of garbage instead of 8.
  setFlagsFromString('--incremental-marking-hard-trigger=10');
  setFlagsFromString('--no-sparkplug');
}
