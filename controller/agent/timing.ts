/** Whether an agent's times fit the controller's timeout. */
import { figure } from '../../tables/io/format.js';

export interface Timing {
  readonly heartbeatIntervalMs: number;
  readonly fenceAfterMs?: number;
}

const seconds = (ms: number): string => `${figure(ms / 1000, 3)} s`;

/** `standDownMs` is how long the role `failed` last took to apply, or 0. */
export function timingProblems(
  timing: Timing,
  timeoutMs: number | undefined,
  standDownMs: number,
): Map<string, string> {
  const { heartbeatIntervalMs, fenceAfterMs } = timing;
  const problems = new Map<string, string>();
  const interval = `Heartbeats are ${seconds(heartbeatIntervalMs)} apart`;
  if (fenceAfterMs !== undefined && heartbeatIntervalMs > fenceAfterMs / 2) {
    const risk = 'so one that is a little late stops the work. Shorten --heartbeat-interval.';
    problems.set('lease', `${interval} and the lease lasts ${seconds(fenceAfterMs)}, ${risk}`);
  }
  if (timeoutMs === undefined) return problems;
  const timeout = `the controller's timeout is ${seconds(timeoutMs)}`;
  if (heartbeatIntervalMs > timeoutMs / 2) {
    const risk = 'so this module may be failed while it is healthy. Shorten --heartbeat-interval.';
    problems.set('interval', `${interval} and ${timeout}, ${risk}`);
  }
  if (fenceAfterMs !== undefined && fenceAfterMs + standDownMs >= timeoutMs) {
    const hook = standDownMs > 0 ? `, standing down took ${seconds(standDownMs)},` : '';
    const risk = 'so this module may be replaced while it still works. Shorten --fence-after, or lengthen the timeout.';
    problems.set('fence', `The lease lasts ${seconds(fenceAfterMs)}${hook} and ${timeout}, ${risk}`);
  }
  return problems;
}
