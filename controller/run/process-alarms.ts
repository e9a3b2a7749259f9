/** What is true of the process whether or not it is active: its alarms, and how it hears the broker's nodes. */

import type { NodeReport } from '../detector/index.js';
import { type Alarm, alarmLine, type Log } from '../log/index.js';
import { alarmInput, type Input } from '../step/index.js';

export class ProcessAlarms {
  /** The alarms that are raised, each with its reason. */
  readonly reasons = new Map<Alarm, string>();
  nodes: NodeReport | undefined;

  readonly #everRaised = new Set<Alarm>();

  /** For a controller that has not been told as they changed. */
  get inputs(): Input[] {
    const alarms = Array.from(this.#everRaised, (alarm) => alarmInput(alarm, this.reasons.get(alarm)));
    return this.nodes ? [this.nodes, ...alarms] : alarms;
  }

  /** With no reason, the alarm ends. A change is told to the controller that is active, or else to the log. */
  set(alarm: Alarm, reason: string | undefined, active: { take(input: Input): void } | undefined, log: Log): void {
    if (reason === this.reasons.get(alarm)) return;
    if (reason === undefined) this.reasons.delete(alarm);
    else this.reasons.set(alarm, reason);
    this.#everRaised.add(alarm);
    if (active) active.take(alarmInput(alarm, reason));
    else log(...alarmLine(alarm, reason !== undefined, reason));
  }
}
