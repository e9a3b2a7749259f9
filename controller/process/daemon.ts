/** The life of a command that stays up until a signal comes. */
import type { Log } from '../log/index.js';
import { createLogger } from './logger.js';

export async function asDaemon(logLevel: string, work: (log: Log) => Promise<void>): Promise<void> {
  const logger = createLogger(logLevel);
  try {
    await work(logger.log);
  } finally {
    await logger.close();
    // A stalled reader of the log, or a name lookup that hangs, must not keep the process alive.
    setTimeout(() => process.exit(), 100).unref();
  }
}

export function onStopSignal(stop: () => void): void {
  process.on('SIGTERM', stop).on('SIGINT', stop);
}
