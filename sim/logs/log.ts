/** What every reader makes of its file, and what `replay` and `estimate` both start from. */

import type { JournalAt } from '../../controller/for-sim/journal.js';
import type { Inheritance, MissionEvent } from '../../controller/for-sim/mission.js';
import type { TimeUnit } from '../../tables/io/time.js';

/** How to read a log. Each option is the flag of the same name. */
export interface ReadOptions {
  /** By field, the name of its column. */
  columns?: Partial<Record<Field, string>>;
  /** By a word of the event column, what it means: `fault`, `transient`, `fatal`, `restore` or `ignore`. */
  events?: Record<string, string>;
  /** The unit of bare numbers. */
  timeUnit?: TimeUnit;
  /** When the mission or the observation began, written as the log writes its times. */
  start?: string;
  dateOrder?: 'dmy' | 'mdy';
  decimal?: 'point' | 'comma';
  encoding?: string;
  /** For an MQTT capture. */
  prefix?: string;
  heartbeatTimeoutMs?: number;
  /** Told what is being done, and how much of that is finished, from 0 to 1. */
  progress?: (stage: string, fraction: number) => void;
}

export const FIELDS = ['module', 'event', 'remaining', 'elapsed', 'time', 'down', 'up', 'lifetime', 'status'] as const;
export type Field = (typeof FIELDS)[number];

/** How a file was read, and what in it was passed over. */
export class Notes {
  readonly notes: string[] = [];
  readonly warnings: string[] = [];

  /** One warning for all the places that share a problem. */
  skipped(what: string, places: readonly string[]): void {
    if (places.length === 0) return;
    const shown = `${places.slice(0, 5).join(', ')}${places.length > 5 ? ', …' : ''}`;
    this.warnings.push(`Skipped ${what} (${places.length} in all): ${shown}.`);
  }
}

export interface TimedEvent {
  readonly time: number;
  readonly event: MissionEvent;
  /** By the controller's own clock, where the log knows it. */
  remaining?: number;
  /** The same for events that the controller took together, and answered with one decision. */
  batch?: number;
}

export interface EventLog {
  readonly kind: 'events';
  /** A `stamp` is milliseconds since 1970. The other two are in `unit`. */
  readonly axis: 'remaining' | 'elapsed' | 'stamp';
  /** Undefined if the file does not say. */
  readonly unit: TimeUnit | undefined;
  /** In the order in which they happened. */
  readonly events: readonly TimedEvent[];
  /** The times of the first and the last record. */
  readonly first: number;
  readonly last: number;
  /** How many modules there were, if the log shows the healthy ones too. */
  readonly modules?: number;
  /** Reads a time from the command line as the log's own are read. */
  timeOf(text: string, flag: string): number;
  /** For the log of a controller: where its mission stood at the start and at the end. */
  readonly flown?: {
    readonly from: number;
    readonly to: number;
    readonly unit?: string;
    readonly inheritance?: Inheritance;
  };
}

export interface Lifetime {
  readonly duration: number;
  /** If not, it was still running when last seen. */
  readonly hasFailed: boolean;
  readonly count: number;
}

export interface LifetimeLog {
  readonly kind: 'lifetimes';
  readonly unit: TimeUnit;
  readonly lifetimes: readonly Lifetime[];
}

export interface JournalLog extends JournalAt {
  readonly kind: 'journal';
}
