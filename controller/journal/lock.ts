/** A lock that the kernel holds, so that it ends with the process however that dies, and works across containers. */
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { codeOf } from '../../tables/io/input-error.js';

const O_EXLOCK_ON_MACOS = 0x20;

/** Returns the descriptor that holds the lock, or undefined if another process has it. */
export function tryLock(path: string): number | undefined {
  const { O_CREAT, O_RDWR, O_NONBLOCK } = fs.constants;
  if (process.platform === 'darwin') {
    try {
      return fs.openSync(path, O_CREAT | O_RDWR | O_NONBLOCK | O_EXLOCK_ON_MACOS);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') return undefined;
      throw error;
    }
  }
  // Node has no flock(2). The lock belongs to the open file, so one that a child takes on our descriptor stays ours.
  const fd = fs.openSync(path, O_CREAT | O_RDWR);
  const { status, error, stderr } = spawnSync('flock', ['-n', '3'], { stdio: ['ignore', 'ignore', 'pipe', fd] });
  if (status === 0) return fd;
  fs.closeSync(fd);
  if (status === 1 && stderr.length === 0) return undefined;
  throw new Error(`locking needs the flock command of util-linux or BusyBox: ${error?.message ?? stderr}`);
}
