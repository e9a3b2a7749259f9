/** Tells the world what has been decided, and follows up on who has applied it. Nothing is queued while offline. */

import { peekPayload } from '../protocol/payload.js';
import type { AssignmentMessage, ConfigurationMessage } from '../protocol/schemas.js';
import type { Topics } from '../protocol/topics.js';
import { validateHeartbeat } from '../validators.generated.js';
import { Confirmations } from './confirmations.js';
import type { Flight } from './flight.js';
import { type Log, someOf } from './log-events.js';

export type Publish = (topic: string, payload: string, options: { qos: 0 | 1; retain: boolean }) => void;

const RETAINED = { qos: 1, retain: true } as const;

export class Announcer {
  readonly confirmations: Confirmations;
  /** Undefined while there is no connection. */
  publish: Publish | undefined;

  readonly #flight: Flight;
  readonly #topics: Topics;
  readonly #log: Log;

  constructor(flight: Flight, topics: Topics, confirmTimeoutMs: number, log: Log) {
    this.#flight = flight;
    this.#topics = topics;
    this.#log = log;
    this.confirmations = new Confirmations(confirmTimeoutMs);
  }

  /** A broker that restarts may have forgotten anything, or gone back to an older save. So all is said again. */
  connected(publish: Publish, nowMs: number): void {
    this.publish = publish;
    publish(this.#topics.configuration, JSON.stringify(this.#flight.configuration), RETAINED);
    for (const module of this.#flight.mission.table.system.ids) this.#flight.reassigned.add(module);
    this.sendAssignments(nowMs);
    publish(this.#topics.status, 'online', RETAINED);
  }

  announce(configuration: ConfigurationMessage): void {
    this.publish?.(this.#topics.configuration, JSON.stringify(configuration), RETAINED);
    const { epoch, state, cause, module, remaining, m, j, n, r, rewardRate } = configuration;
    const message = `Epoch ${epoch}: ${state} with m = ${m}, j = ${j}, after ${cause}${module ? ` of ${module}` : ''}.`;
    this.#log('decision', message, { epoch, state, cause, module, remaining, m, j, n, r, rewardRate });
    if (state === 'starved') this.#log('mission-starved', `${m} healthy modules are too few to run.`);
    if (state === 'crashed') this.#log('mission-crashed', `A fatal fault of ${module} has ended the mission.`);
  }

  /** Sent apart from the configuration, so that a burst of faults moves each module once. */
  sendAssignments(nowMs: number): void {
    const { reassigned, assignments, opening } = this.#flight;
    if (this.publish === undefined) return;
    for (const module of reassigned) {
      const { epoch, role, cluster } = assignments.of(module);
      const peers = cluster?.modules.filter((peer) => peer !== module);
      const seat = { class: cluster?.class, cluster: cluster?.cluster, peers };
      const message: AssignmentMessage = { mission: opening.mission, epoch, role, ...seat };
      this.publish(this.#topics.module(module, 'assignment'), JSON.stringify(message), RETAINED);
      if (role === 'failed') this.confirmations.forget(module);
      else this.confirmations.expect(module, epoch, nowMs);
    }
    reassigned.clear();
  }

  heartbeat(module: string, payload: Buffer): void {
    if (!this.confirmations.isAwaited(module)) return;
    const heartbeat = peekPayload(payload, validateHeartbeat);
    const { mission, epoch } = this.#flight.configuration;
    if (heartbeat === undefined || (heartbeat.mission ?? mission) !== mission) return;
    if (this.confirmations.confirm(module, heartbeat.epoch, epoch)) {
      this.#log('assignment-confirmed', `${module} has now confirmed its assignment.`, { module });
    }
  }

  reportOverdue(nowMs: number): void {
    const modules = this.confirmations.review(nowMs);
    if (modules.length > 0)
      this.#log('assignment-unconfirmed', `No confirmation from ${someOf(modules)}.`, { modules });
  }
}
