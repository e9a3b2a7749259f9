/** What the helper's thread runs. */
import { type MessagePort, workerData } from 'node:worker_threads';
import { classHullsOf } from './class-hulls.js';
import { claimRows, type MergedRow, rowMergerOf, type Stage } from './stage.js';

export interface MergedRows {
  readonly stageId: number;
  readonly rows: readonly MergedRow[];
}

const port: MessagePort = workerData;

port.on('message', (stage: Stage) => {
  if (Atomics.load(stage.unclaimed, 0) <= 0) return;
  const merge = rowMergerOf(stage, classHullsOf(stage.taskClass, stage.modules));
  for (let claimed = claimRows(stage); claimed.length > 0; claimed = claimRows(stage)) {
    port.postMessage({ stageId: stage.id, rows: claimed.map(merge) } satisfies MergedRows);
  }
});
