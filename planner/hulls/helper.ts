/**
 * A second thread for merging hulls. The planner never waits for it: any row that has not come back when it is needed,
 * it merges itself. So a helper that is slow, dies or cannot start changes nothing but the time.
 */
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { MergedRows } from './helper-thread.js';
import type { MergedRow, Stage } from './stage.js';

export class Helper {
  readonly #worker: Worker;
  readonly #port: MessagePort;

  private constructor(script: URL) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    // The program's own flags, such as a module to preload, are not meant for this thread.
    this.#worker = new Worker(script, { workerData: port2, transferList: [port2], execArgv: [] });
    this.#worker.on('error', () => {}).unref();
  }

  /** Undefined with one core, in a bundle that left the thread's file out, or where threads are forbidden. */
  static start(): Helper | undefined {
    try {
      const script = new URL('./helper-thread.js', import.meta.url);
      return availableParallelism() > 1 && existsSync(script) ? new Helper(script) : undefined;
    } catch {
      return undefined;
    }
  }

  offer(stage: Stage): void {
    this.#port.postMessage(stage);
  }

  /** Puts the rows of this stage that have come back in their places. */
  collect(stage: Stage, rows: (MergedRow | undefined)[]): void {
    for (let mail = receiveMessageOnPort(this.#port); mail; mail = receiveMessageOnPort(this.#port)) {
      const delivery: MergedRows = mail.message;
      if (delivery.stageId === stage.id) for (const row of delivery.rows) rows[row.m] = row;
    }
  }

  stop(): void {
    this.#port.close();
    void this.#worker.terminate();
  }
}
