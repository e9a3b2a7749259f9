/** To and from the messages that pass between controllers. */

import type { Peer } from '../election/index.js';
import { mainReasonOf } from '../mission/index.js';
import type { CachePart, Checkpoint, Condition, DuplicateCache, Term } from '../state/index.js';
import { writtenHandover } from './handover-record.js';
import { endingForOldStandbys } from './old-peers.js';
import type { ClaimMessage, PeerProbe } from './peer-schemas.js';

export const VERSION = 1;
/** With the rest of a checkpoint at the stated limits, this fits the 2 MiB of the shipped broker. */
const FAULT_ID_BYTES = 384 * 1024;
const REASON_BYTES = 64 * 1024;
const REASON_LIST_BYTES = 32 * 1024;
const ALERT_BYTES = 128 * 1024;
const REFIRING_BYTES = 32 * 1024;
const MOST_REFUSALS = 256;
/** With the longest ids, so many fit a payload that is still decoded. */
const OUTAGES_IN_A_PROBE = 48;
/** Quotes, commas and a digest. */
const BYTES_BESIDE_ID = 14;

function bytesOf(texts: readonly string[]): number {
  return texts.reduce((sum, text) => sum + Buffer.byteLength(text) + BYTES_BESIDE_ID, 0);
}

/** Each module keeps its latest ids, as many as fit. */
function fittedIds(all: DuplicateCache['faultIds']): DuplicateCache['faultIds'] {
  let kept = all;
  const isTooLarge = (): boolean => kept.reduce((sum, [key, ids]) => sum + bytesOf([key, ...ids]), 0) > FAULT_ID_BYTES;
  for (let most = 128; most >= 1 && isTooLarge(); most >>= 1) {
    kept = kept.map(([key, ids, digests]) => [key, ids.slice(-most), digests?.slice(-most)]);
  }
  while (isTooLarge()) kept = kept.slice(Math.ceil(kept.length / 8));
  return kept;
}

/** A request whose refusal is forgotten must be forgotten too, or its repeat would be answered as accepted. */
function fitted({ faultIds, handled, refusals }: DuplicateCache): DuplicateCache {
  const forgotten = new Set(refusals.slice(0, -MOST_REFUSALS).map(([fingerprint]) => fingerprint));
  return {
    faultIds: fittedIds(faultIds),
    handled: forgotten.size > 0 ? handled.filter((fingerprint) => !forgotten.has(fingerprint)) : handled,
    refusals: refusals.slice(-MOST_REFUSALS),
  };
}

/** Version 0.2 reads only `reason`. The whole list goes beside it where that says more, as far as there is room. */
function withMainReasons(all: readonly Condition[]): readonly Condition[] {
  let freeBytes = REASON_LIST_BYTES;
  return all.map((condition) => {
    const { reasons } = condition;
    if (reasons === undefined) return condition;
    const reason = mainReasonOf(condition);
    const saysMore = reasons.length > 1 || reason === undefined || reasons[0].fingerprint !== undefined;
    if (saysMore && freeBytes >= 0) freeBytes -= Buffer.byteLength(JSON.stringify(reasons));
    return { ...condition, reason, reasons: saysMore && freeBytes >= 0 ? reasons : undefined };
  });
}

/** Each main reason keeps its beginning, as much as fits. */
function fittedReasons(conditions: readonly Condition[]): readonly Condition[] {
  if (conditions.every(({ reasons }) => reasons === undefined)) return conditions;
  const all = withMainReasons(conditions);
  let kept = all;
  const isTooLarge = (): boolean => bytesOf(kept.flatMap(({ reason }) => JSON.stringify(reason) ?? [])) > REASON_BYTES;
  for (let most = 128; isTooLarge(); most >>= 1) {
    kept = all.map((condition) => {
      const characters = [...(condition.reason ?? '')];
      return characters.length > most ? { ...condition, reason: `${characters.slice(0, most).join('')}…` } : condition;
    });
  }
  return kept;
}

/** Conditions keep one of their lists of alerts until those have taken so many bytes. The rest are `cut`. */
function fittedLists(
  all: readonly Condition[],
  list: 'alerts' | 'refiring',
  mostBytes: number,
  cut: (condition: Condition) => Partial<Condition>,
): readonly Condition[] {
  let freeBytes = mostBytes;
  return all.map((condition) => {
    if (condition[list] === undefined) return condition;
    freeBytes -= Buffer.byteLength(JSON.stringify(condition[list]));
    return freeBytes >= 0 ? condition : { ...condition, ...cut(condition) };
  });
}

/** A module whose alerts do not fit waits for an operator, since a successor could not tell when all have ended. */
function fittedAlerts(all: readonly Condition[]): readonly Condition[] {
  return fittedLists(all, 'alerts', ALERT_BYTES, ({ out = [] }) => ({
    alerts: undefined,
    hasUnlistedAlert: true,
    out: [...new Set([...out, 'fault' as const])],
  }));
}

/** Of a module whose awaited alerts do not fit, one is kept, which still takes it out unless it is resolved. */
function fittedRefirings(all: readonly Condition[]): readonly Condition[] {
  return fittedLists(all, 'refiring', REFIRING_BYTES, ({ refiring }) => ({ refiring: refiring?.slice(-1) }));
}

export function checkpointText(checkpoint: Checkpoint): string {
  const { remaining, elapsed } = checkpoint.horizon.show(checkpoint.remaining);
  const [conditions, news] = [
    fittedRefirings(fittedAlerts(fittedReasons(checkpoint.conditions))),
    fitted(checkpoint.news),
  ];
  return JSON.stringify({
    version: VERSION,
    ...checkpoint,
    ...endingForOldStandbys(checkpoint),
    horizon: undefined,
    remaining,
    elapsed,
    conditions,
    handover: checkpoint.handover && writtenHandover(checkpoint.handover, checkpoint.clusters),
    news,
  });
}

export function cachePartText(cachePart: CachePart): string {
  return JSON.stringify({ version: VERSION, ...cachePart, memory: fitted(cachePart.memory) });
}

export function claimText(term: Term): string {
  return JSON.stringify({ version: VERSION, term } satisfies ClaimMessage);
}

/** The probe has no `run`, so a controller of version 0.1 does not take it for a rival's. */
export function peerProbeText(
  { run, isSeizing, isLeaving, wantsCheckpoint, outages = [], ...rest }: Peer,
  sentMs: number,
): string {
  const flags = { seizing: isSeizing || undefined, leaving: isLeaving, wantsCheckpoint: wantsCheckpoint || undefined };
  const some = outages.length > 0 ? outages.slice(0, OUTAGES_IN_A_PROBE) : undefined;
  return JSON.stringify({ peer: run, ...rest, sentMs, ...flags, outages: some });
}

export function peerOf({ peer, sentMs, seizing, leaving, ...rest }: PeerProbe): Peer {
  return { ...rest, run: peer, isSeizing: seizing, isLeaving: leaving };
}
