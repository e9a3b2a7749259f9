/** A flight, written down. This is a stored format: journals can begin with it. */
import { type Assignment, forEachSeat } from '../core/assignments.js';
import type { TableOf } from '../core/flight.js';
import type { OutCause } from '../core/health.js';
import type { Flight } from '../core/state.js';

export interface Snapshot extends Omit<Flight, 'table' | 'health' | 'assignments' | 'rejoined' | 'handled'> {
  readonly causes: [module: string, OutCause[]][];
  readonly flaps: [module: string, number][];
  readonly faultIds: [kindAndModule: string, string[]][];
  readonly transients: number;
  readonly rejoined?: [module: string, wallMs: number][];
  /** The epoch of each assignment, in the order of the seats of `current`. */
  readonly assignedIn: number[];
  readonly handled: number[];
  readonly refusals: [fingerprint: number, error: string][];
}

function listsOf<Member>(sets: Map<string, Set<Member>>): [string, Member[]][] {
  return Array.from(sets, ([key, set]) => [key, [...set]]);
}

function setsOf<Member>(lists: [string, Member[]][]): Map<string, Set<Member>> {
  return new Map(lists.map(([key, list]) => [key, new Set(list)]));
}

export function snapshotOf({ table: _, health, assignments, rejoined, handled, ...plain }: Flight): Snapshot {
  const assignedIn: number[] = [];
  forEachSeat(plain.current, (module) => assignedIn.push((assignments.get(module) as Assignment).epoch));
  const refusals: Snapshot['refusals'] = [];
  handled.forEach((error, fingerprint) => {
    if (error !== undefined) refusals.push([fingerprint, error]);
  });
  return {
    ...plain,
    causes: listsOf(health.causes),
    flaps: [...health.flaps],
    faultIds: listsOf(health.faultIds),
    transients: health.transients,
    rejoined: [...rejoined],
    assignedIn,
    handled: [...handled.keys()],
    refusals,
  };
}

export function flightOf(snapshot: Snapshot, tableOf: TableOf): Flight {
  const { causes, flaps, faultIds, transients, rejoined, assignedIn, handled, refusals, ...plain } = snapshot;
  const flight: Flight = {
    ...plain,
    table: tableOf(plain.tableId),
    health: { causes: setsOf(causes), flaps: new Map(flaps), faultIds: setsOf(faultIds), transients },
    assignments: new Map(),
    rejoined: new Map(rejoined),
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
