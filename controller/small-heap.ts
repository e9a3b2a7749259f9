/** V8 sizes its heap for throughput. A process that stays up for months on a small host wants it tight instead. */
import { setFlagsFromString } from 'node:v8';

/** Call this before loading anything large, since a heap that has grown does not shrink. */
export function keepHeapSmall(): void {
  // A steady stream of short-lived packets would otherwise grow the young generation to 32 MiB.
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--optimize-for-size');
  // Collects the old generation, in small steps, long before 8 MiB of garbage have gathered there.
  setFlagsFromString('--incremental-marking-hard-trigger=5');
  // The middle tier of the compiler holds code that the hot path soon outgrows.
  setFlagsFromString('--no-sparkplug');
}
