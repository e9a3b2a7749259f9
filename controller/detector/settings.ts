/** The failure detector's times. */

export interface LivenessSettings {
  readonly heartbeatTimeoutMs: number;
  /** How long a silent module must beat steadily before it rejoins, the first time. */
  readonly holdDownMs: number;
  /** The longest that verdicts are held when most modules fall silent together. */
  readonly holdMs: number;
  readonly rejoin: 'auto' | 'manual';
}

export interface DetectorSettings {
  readonly liveness: LivenessSettings;
  readonly confirmTimeoutMs: number;
  /** What becomes of a module that does not confirm in that time. Default `alarm`. */
  readonly unconfirmed?: 'alarm' | 'fail';
  /** Given if a module that is out for a reported fault is tried again. */
  readonly retryAfterMs?: number;
  /** Given with `--watch`. It is the same for controllers that read the same topics in the same way. */
  readonly watchId?: string;
}

export function livenessSettings(given: Partial<LivenessSettings>): LivenessSettings {
  const { heartbeatTimeoutMs = 3000, rejoin = 'auto' } = given;
  const { holdDownMs = 2 * heartbeatTimeoutMs, holdMs = 10 * heartbeatTimeoutMs } = given;
  return { heartbeatTimeoutMs, holdDownMs, holdMs, rejoin };
}

export const LONGEST_PROBE_INTERVAL_MS = 500;

export function probeIntervalMs({ heartbeatTimeoutMs }: LivenessSettings): number {
  return Math.min(LONGEST_PROBE_INTERVAL_MS, heartbeatTimeoutMs / 10);
}

const ROUND_TRIPS_TO_WAIT = 3;

/** How long to wait for an answer over a link. `usualMs` suits a fast one, and must not rule a slow one out. */
export function limitOnLink(usualMs: number, roundTripMs = 0): number {
  return Math.max(usualMs, ROUND_TRIPS_TO_WAIT * roundTripMs);
}
