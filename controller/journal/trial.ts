/** A standby writes nothing until the worst moment. So it tries its state folder, as a takeover would use it. */
import * as fs from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../../tables/io/input-error.js';
import { ARCHIVE, JOURNAL, TABLES, TRIAL } from './layout.js';

const INTERVAL_MS = 2000;
/** Only one trial in so many is synced, to spare a flash card. The others are gone before they reach the disk. */
const TRIALS_TO_A_SYNC = 30;
const PATIENCE_MS = 10_000;
const BLOCK = Buffer.alloc(4096);
/** Room for the opening of a journal, with the longest ids, and for the first faults. */
const ROOM = { bytes: 64 * 1024, bytesPerModule: 768 };

function unlessMissing(error: unknown): void {
  if (codeOf(error) !== 'ENOENT') throw error;
}

async function tryWriting(folder: string, flush: boolean): Promise<void> {
  const path = join(folder, TRIAL);
  try {
    await fs.writeFile(path, BLOCK, { flush });
  } finally {
    await fs.rm(path, { force: true });
  }
}

async function tryFolder(path: string, modules: number, flush: boolean): Promise<void> {
  await tryWriting(path, flush);
  for (const inner of [TABLES, ARCHIVE]) await tryWriting(join(path, inner), false).catch(unlessMissing);
  await fs.access(join(path, JOURNAL), fs.constants.W_OK).catch(unlessMissing);
  const { blocks, bavail, bsize } = await fs.statfs(path);
  // Some file systems give no figures.
  if (blocks > 0 && bavail * bsize < ROOM.bytes + modules * ROOM.bytesPerModule)
    throw new Error('its disk is nearly full');
}

export interface Trials {
  readonly signal: AbortSignal;
  /** An active controller's own writes are trial enough. */
  isDue(): boolean;
  moduleCount(): number;
  onOutcome(problem: string | undefined): void;
}

/** Resolves after the signal. No trial blocks the process, so a slow disk does not keep it from listening. */
export async function keepTryingFolder(path: string, { signal, isDue, moduleCount, onOutcome }: Trials): Promise<void> {
  const fail = (why: string): void => onOutcome(`Its state folder ${path} cannot be written: ${why}.`);
  for (let sinceFailure = 0; !signal.aborted; await sleep(INTERVAL_MS, 0, { signal }).catch(() => {})) {
    if (!isDue()) continue;
    const stall = setTimeout(fail, PATIENCE_MS, 'its disk does not answer').unref();
    try {
      await tryFolder(path, moduleCount(), sinceFailure++ % TRIALS_TO_A_SYNC === 0);
      onOutcome(undefined);
    } catch (error) {
      sinceFailure = 0;
      fail(messageOf(error));
    } finally {
      clearTimeout(stall);
    }
  }
}
