import { figure } from '../../tables/io/format.js';
import { CLI } from '../support/sandbox.js';

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
export const median = (values) => quantile(values, 0.5);
export const round = (value) => figure(value, 3);

export function report(name, measured, baseline, target = '', isMet = undefined) {
  console.log(
    `| ${name} | ${measured} | ${baseline} | ${target} | ${isMet === undefined ? '' : isMet ? 'yes' : 'NO'} |`,
  );
}

/** The median of so many runs, after as many to warm up unless told otherwise. */
export function timeMs(work, runs, warmUps = runs) {
  const times = Array.from({ length: warmUps + runs }, () => {
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  return median(times.slice(warmUps));
}

/** A whole Node process: its time from spawn to exit, and its peak resident memory. */
export async function timeProcess(box, args) {
  const probe = box.write(
    'peak.cjs',
    "process.on('exit', () => console.error(require('fs').readFileSync('/proc/self/status', 'utf8')))",
  );
  const start = performance.now();
  const { status, stdout, stderr } = await box.spawn(process.execPath, ['--require', probe, ...args]).ended;
  if (status !== 0) throw new Error(stderr);
  const seconds = (performance.now() - start) / 1000;
  const mib = Number(/VmHWM:\s*(\d+)/.exec(stderr)[1]) / 1024;
  return { seconds, mib, stdout, text: `${round(seconds)} s, ${round(mib)} MiB` };
}

export const timeCommand = (box, ...args) => timeProcess(box, [CLI, ...args]);
