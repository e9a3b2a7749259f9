/** Told what is being done, and how much of that is finished, from 0 to 1. */
export type Progress = (stage: string, fraction: number) => void;

const QUIET_MS = 1000;
const REDRAW_MS = 100;
const WIDTH = 24;

/** Runs `work` with a progress bar on standard error, if that is a terminal and the work outlasts a second. */
export function withProgressBar<T>(work: (progress: Progress) => T): T {
  if (!process.stderr.isTTY) return work(() => {});
  let nextDrawMs = performance.now() + QUIET_MS;
  let isDrawn = false;
  try {
    return work((stage, fraction) => {
      const nowMs = performance.now();
      if (nowMs < nextDrawMs) return;
      nextDrawMs = nowMs + REDRAW_MS;
      isDrawn = true;
      const bar = '#'.repeat(Math.round(WIDTH * Math.min(1, fraction))).padEnd(WIDTH, '-');
      process.stderr.write(`\r[${bar}] ${String(Math.floor(100 * fraction)).padStart(3)}% ${stage}\x1b[K`);
    });
  } finally {
    if (isDrawn) process.stderr.write('\r\x1b[K');
  }
}
