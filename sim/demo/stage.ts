/** What the demos share. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type ControllerHandle, type StartOptions, startController } from '../../controller/index.js';
import type { Table } from '../../tables/index.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';

// Two folders up from here and from the bundled command alike.
export const EXAMPLES = fileURLToPath(new URL('../../examples/', import.meta.url));
export const HEARTBEAT_MS = 40;
export const TIMEOUT_MS = 600;

export const say = (text = ''): boolean => process.stdout.write(`${text}\n`);

export const rowWriter = (widths: readonly number[]) => (cells: readonly string[]) =>
  say(`  ${cells.map((cell, c) => cell.padEnd(widths[c])).join(' ')}`.trimEnd());

export function temporaryState(): string {
  const folder = mkdtempSync(join(tmpdir(), 'regroup-demo-'));
  // Also when the reader of the output goes away, which ends the process at once.
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return join(folder, 'state');
}

/** Runs the table's mission in so long, on an embedded broker. Resolves at its end, or after a signal. */
export async function runBriefly(
  table: Table,
  durationMs: number,
  options: Pick<StartOptions, 'state' | 'log' | 'onDecision' | 'confirmTimeout'>,
  onStarted?: (controller: ControllerHandle) => Promise<void>,
): Promise<void> {
  const { missionTime, timeUnit } = table.model;
  const speed = (missionTime * MS_PER_UNIT[timeUnit]) / durationMs;
  const common = { table, speed, listen: 0, http: 0, heartbeatTimeout: TIMEOUT_MS, exitOnEnd: true };
  const starting = startController({ ...common, ...options });
  const stop = (): void => void starting.then((controller) => controller.stop()).catch(() => {});
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    const controller = await starting;
    await Promise.all([controller.stopped, onStarted?.(controller)]);
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    stop();
  }
}
