/**
 * All that this release does differently for a peer of an earlier version. docs/upgrading.md says what works with what.
 */

import { type Decision, isInOvertime } from '../mission/index.js';
import type { RequestInput } from '../step/index.js';
import type { Probe, Status } from './schemas.js';

/** All that `ctl status` of 0.1 ever sends, and with the key `ctl`, that of 0.2. */
const STATUS_REQUEST = /^\{"id":"[0-9a-f]{12}"(,"ctl":2)?\}$/;

export function senderVersionOf(request: Buffer): RequestInput['senderVersion'] {
  const match = STATUS_REQUEST.exec(request.toString('latin1', 0, 32));
  return match ? (match[1] ? '0.2' : '0.1') : undefined;
}

/** The agent of 0.2 may hold a lease without saying so. It is known by its `instance`, which later versions keep. */
export function isAgentInstance(instance: unknown): boolean {
  return typeof instance === 'string' && /^[0-9a-f]{12}$/.test(instance);
}

/**
 * An older `ctl` passes over an answer with a state that it does not know, and that of 0.1 also over one with no number
 * for the time. It would say that no answer had come.
 */
export function statusFor(version: RequestInput['senderVersion'], status: Status): Status {
  if (version !== undefined && status.state === 'overtime') return { ...status, state: 'complete' };
  if (version !== '0.1' || status.remaining !== null) return status;
  return { ...status, remaining: 0, missionTime: 0, name: `${status.name ?? 'a service'}, without end` };
}

/**
 * A standby of 0.2 would pass over a checkpoint with the state `overtime`, and start afresh with every module in. So a
 * checkpoint says that the mission has ended, and only its `outcome` says that there is still work for a successor.
 */
export function endingForOldStandbys(decision: Pick<Decision, 'outcome'>): Partial<Decision> | undefined {
  return isInOvertime(decision) ? { state: decision.outcome, cause: 'end' } : undefined;
}

/**
 * How long a standby must wait for the leader that sent this probe. A controller of 0.1 gives no reading. It does not
 * hear standbys, so it probes at its own pace, ten times in a timeout or twice a second, and gets three intervals.
 */
export function patienceMsFor(probe: Probe): number | undefined {
  return probe.reading ? probe.patienceMs : 3 * Math.min(500, probe.heartbeatTimeoutMs / 10);
}

/** A controller of 0.1 answers a ping with no `clock`. These say what follows from that. */
export const WITHOUT_CLOCK = {
  request: 'This controller is of version 0.1, and may yet carry it out',
  alert: 'the controller is of version 0.1, which takes no alerts',
};
