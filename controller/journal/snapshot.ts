/** A flight, written down. This is a stored format: journals can begin with it. */
import { type Assignment, forEachSeat } from '../core/assignments.js';
import type { DoubtKind } from '../core/events.js';
import type { TableOf } from '../core/flight.js';
import type { OutCause } from '../core/health.js';
import type { Flight } from '../core/state.js';

export interface Snapshot extends Omit<Flight, 'table' | 'health' | 'assignments' | 'rejoined' | 'doubts' | 'handled'> {
  readonly causes: [module: string, OutCause[]][];
  readonly flaps: [module: string, number][];
  readonly faultIds: [kindAndModule: string, ids: string[], digests?: number[]][];
  readonly transients: number;
  readonly rejoined?: [module: string, wallMs: number][];
  readonly doubts?: [module: string, DoubtKind][];
  /** The epoch of each assignment, in the order of the seats of `current`. */
  readonly assignedIn: number[];
  readonly handled: number[];
  readonly refusals: [fingerprint: number, error: string][];
}

export function snapshotOf({ table: _, health, assignments, rejoined, doubts, handled, ...plain }: Flight): Snapshot {
  const assignedIn: number[] = [];
  forEachSeat(plain.current, (module) => assignedIn.push((assignments.get(module) as Assignment).epoch));
  const refusals: Snapshot['refusals'] = [];
  handled.forEach((error, fingerprint) => {
    if (error !== undefined) refusals.push([fingerprint, error]);
  });
  return {
    ...plain,
    causes: Array.from(health.causes, ([module, causes]) => [module, [...causes]]),
    flaps: [...health.flaps],
    faultIds: Array.from(health.faultIds, ([key, ids]) => [key, [...ids.keys()], [...ids.values()]]),
    transients: health.transients,
    rejoined: [...rejoined],
    doubts: [...doubts],
    assignedIn,
    handled: [...handled.keys()],
    refusals,
  };
}

export function flightOf(snapshot: Snapshot, tableOf: TableOf): Flight {
  const { causes, flaps, faultIds, transients, rejoined, doubts, assignedIn, handled, refusals, ...plain } = snapshot;
  const flight: Flight = {
    ...plain,
    table: tableOf(plain.tableId),
    health: {
      causes: new Map(causes.map(([module, list]) => [module, new Set(list)])),
      flaps: new Map(flaps),
      faultIds: new Map(
        faultIds.map(([key, ids, digests]) => [key, new Map(ids.map((id, k) => [id, digests?.[k] ?? 0]))]),
      ),
      transients,
    },
    assignments: new Map(),
    rejoined: new Map(rejoined),
    doubts: new Map(doubts),
    handled: new Map(),
  };
  const { assignments } = flight;
  forEachSeat(plain.current, (module, role, cluster) =>
    assignments.set(module, { epoch: assignedIn[assignments.size], role, cluster }),
  );
  for (const fingerprint of handled) flight.handled.set(fingerprint, undefined);
  for (const [fingerprint, error] of refusals) flight.handled.set(fingerprint, error);
  return flight;
}
