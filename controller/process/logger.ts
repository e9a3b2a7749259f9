/** JSON lines on a stream. The journal is the record, so the log gives way: it never blocks and never piles up. */
import type { Writable } from 'node:stream';
import { pino } from 'pino';
import { LOG_EVENTS, type Log, type LogEvent } from '../log/index.js';

export const LOG_LEVELS = ['info', 'warn', 'error', 'silent'] as const;

const MAX_BUFFERED_BYTES = 4 * 1024 * 1024;
/** A batch can hold thousands of these. They get a quarter of the buffer, so that its decision and alarms still fit. */
const ONE_FOR_EACH_MESSAGE = new Set<LogEvent>([
  'fault',
  'request',
  'assignment-confirmed',
  'module-left',
  'module-down',
  'alert-delivered',
]);
/** Lines are formatted and written in batches, off the path from a fault to its configuration. */
const BATCH_MS = 20;
/** A large batch goes out in pieces, so that only what the reader has not taken counts against the buffer. */
const PIECE_BYTES = 64 * 1024;
const WINDOW_MS = 60_000;
const LINES_PER_WINDOW = 20;
/** Events that anyone on the network, or a broker that stays down, can cause without end. */
const RATE_LIMITED = new Set<LogEvent>([
  'message-rejected',
  'fault-ignored',
  'level-ignored',
  'unknown-module',
  'request-refused',
  'retained-ignored',
  'other-controller',
  'broker-unreachable',
  'module-suspect',
  'notify-failed',
  'check-failed',
  'assignment-failed',
  'assignment-stale',
  'alert-ignored',
  'alert-guessed',
  'alert-undelivered',
  'notification-refused',
]);

export interface Logger {
  readonly log: Log;
  /** Resolves when all is written, or after a short wait for a reader that has stalled. */
  close(): Promise<void>;
}

export function createLogger(level: string, output: Writable = process.stdout): Logger {
  let text = '';
  let dropped = 0;
  const handOver = (): void => {
    if (text !== '' && output.writable) output.write(text);
    text = '';
  };
  const sink = {
    write(line: string): void {
      text += line;
      if (text.length >= PIECE_BYTES) handOver();
    },
  };
  const logger = pino(
    { level, base: null, timestamp: false, formatters: { level: (name) => ({ level: name }) } },
    sink,
  );
  const ignore = (): void => {};
  output.on('error', ignore);

  let batch: [number, ...Parameters<Log>][] = [];
  let batchTimer: NodeJS.Timeout | undefined;
  const flush = (): void => {
    clearTimeout(batchTimer);
    batchTimer = undefined;
    if (dropped > 0 && output.writableLength === 0) {
      batch.push([
        Date.now(),
        'log-suppressed',
        `Dropped ${dropped} lines that were not read in time.`,
        { lines: dropped },
      ]);
      dropped = 0;
    }
    for (const [wallMs, event, message, fields] of batch) {
      const roomBytes = ONE_FOR_EACH_MESSAGE.has(event) ? MAX_BUFFERED_BYTES / 4 : MAX_BUFFERED_BYTES;
      if (!logger.isLevelEnabled(LOG_EVENTS[event])) continue;
      if (text.length + output.writableLength > roomBytes) dropped++;
      else logger[LOG_EVENTS[event]]({ time: new Date(wallMs).toISOString(), event, ...fields }, message);
    }
    handOver();
    batch = [];
  };
  // So that a loss is reported even if nothing more is logged.
  const onDrain = (): unknown => dropped > 0 && flush();
  output.on('drain', onDrain);

  const counts = new Map<string, number>();
  const log: Log = (event, message, fields) => {
    if (RATE_LIMITED.has(event)) {
      // Counted by kind of message too, so that junk heartbeats cannot hide a rejected fault.
      const key = fields?.kind ? `${event} (${fields.kind})` : event;
      const count = (counts.get(key) ?? 0) + 1;
      counts.set(key, count);
      if (count > LINES_PER_WINDOW) return;
    }
    batch.push([Date.now(), event, message, fields]);
    batchTimer ??= setTimeout(flush, BATCH_MS);
  };
  const endWindow = (): void => {
    for (const [key, count] of counts) {
      const lines = count - LINES_PER_WINDOW;
      if (lines > 0) log('log-suppressed', `Left out ${lines} more lines of ${key}.`, { lines });
    }
    counts.clear();
  };
  const windowTimer = setInterval(endWindow, WINDOW_MS).unref();

  const close = (): Promise<void> => {
    clearInterval(windowTimer);
    endWindow();
    flush();
    return new Promise((resolve) => {
      setTimeout(resolve, 300).unref();
      // The stream may be a host program's, which must not collect a listener for each controller that it starts.
      output.write('', (error) => {
        if (!error) output.off('error', ignore).off('drain', onDrain);
        resolve();
      });
    });
  };
  return { log, close };
}
