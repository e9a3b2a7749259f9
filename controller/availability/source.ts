/** A kind of topic on which devices say whether they are there. */
import type { Message } from '../protocol/incoming.js';

/** A topic, as what comes before a module's id and what comes after it. */
export type Pattern = readonly [before: string, after: string];

/** What one source last said of one module. */
export interface Value {
  readonly isUp: boolean;
  /** Why the module is down, for people. */
  readonly reason?: string;
  /** The topic was cleared, which counts only while no other has a value. */
  readonly isCleared?: boolean;
  /** The message lacked something, so this is a guess. */
  readonly isGuess?: boolean;
  /** It was heard as it was published. */
  readonly isLive?: boolean;
  /** A later message may have been missed. */
  readonly isAged?: boolean;
  /** The broker retains `up`, which may be older or newer than the module's death. */
  readonly isDoubted?: boolean;
  /** Tells one connection of a device from the next. */
  readonly session?: number;
}

/** A message that changes nothing. One that is `stale` is no fault of its sender's. */
export interface Ignored {
  readonly ignored: 'unreadable' | 'stale';
  readonly why: string;
}

export type Sighting = Pick<Message, 'topic' | 'payload' | 'retain'>;

export interface AvailabilitySource {
  /** As `--watch` gives it. */
  readonly name: string;
  /** All else that decides how it reads. */
  readonly rule?: unknown;
  /** The first is where a module says that it is up. */
  readonly patterns: readonly Pattern[];
  read(message: Sighting, earlier: Value | undefined): Value | Ignored;
  /** Given if nothing is retained: the message that makes a module speak. */
  question?(id: string, wallMs: number): { readonly topic: string; readonly payload: Buffer };
}

export function isLiveDeath(value: Value | undefined): boolean {
  return value?.isLive === true && !value.isUp;
}

export function topicOf([before, after]: Pattern, id: string): string {
  return `${before}${id}${after}`;
}

export function idIn([before, after]: Pattern, topic: string): string | undefined {
  if (!topic.startsWith(before) || !topic.endsWith(after)) return undefined;
  const id = topic.slice(before.length, topic.length - after.length);
  return id === '' || id.includes('/') ? undefined : id;
}
