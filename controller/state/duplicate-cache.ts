/** The cache that drops duplicates: the ids of faults, and the fingerprints of messages. */

import { forgetOldest } from '../../tables/io/bounded.js';
import { digestOf, idsKeyOf, rememberId } from '../mission/index.js';
import type { DuplicateCache, JournalEntry } from './entry.js';
import type { MissionState } from './mission-state.js';

/**
 * More than a broker can send again. Mosquitto 2.0.11 overruns its own window, so this covers the whole queue that the
 * shipped file allows.
 */
export const REMEMBERED_MESSAGES = 16_384;

export function emptyCache(): DuplicateCache {
  return { faultIds: [], handled: [], refusals: [] };
}

export function cacheOf({ health, handled }: Pick<MissionState, 'health' | 'handled'>): DuplicateCache {
  const refusals: DuplicateCache['refusals'] = [];
  handled.forEach((error, fingerprint) => {
    if (error !== undefined) refusals.push([fingerprint, error]);
  });
  return {
    faultIds: Array.from(health.faultIds, ([key, ids]) => [key, [...ids.keys()], [...ids.values()]]),
    handled: [...handled.keys()],
    refusals,
  };
}

/** Adds what an entry has taught. */
export function extend(
  cache: DuplicateCache,
  { events, requests, handled }: Pick<JournalEntry, 'events' | 'requests' | 'handled'>,
): DuplicateCache {
  for (const event of events) {
    if ((event.type === 'fault' || event.type === 'resolve') && event.id !== undefined) {
      cache.faultIds.push([idsKeyOf(event), [event.id], [digestOf(event)]]);
    }
  }
  for (const fingerprint of handled ?? []) cache.handled.push(fingerprint);
  for (const { fingerprint, error } of requests ?? []) {
    if (fingerprint !== undefined && error !== undefined) cache.refusals.push([fingerprint, error]);
  }
  return cache;
}

/** Recalling a cache twice changes nothing. */
export function recall(
  mission: Pick<MissionState, 'health' | 'handled'>,
  { faultIds, handled, refusals }: DuplicateCache,
): void {
  for (const [key, ids, digests] of faultIds) {
    for (const [k, id] of ids.entries()) rememberId(mission.health.faultIds, key, id, digests?.[k] ?? 0);
  }
  for (const fingerprint of handled) {
    mission.handled.delete(fingerprint);
    mission.handled.set(fingerprint, undefined);
  }
  for (const [fingerprint, error] of refusals) mission.handled.set(fingerprint, error);
  forgetOldest(mission.handled, REMEMBERED_MESSAGES);
}
