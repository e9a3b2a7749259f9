/** Which modules a mission has. A new table may add and remove some, and a renamed one is one of each. */
import { LIMITS } from '../../tables/io/limits.js';
import type { Table } from '../../tables/table/table.js';

/** A list that would be empty is left out. */
export interface RackChange {
  readonly added?: readonly string[];
  readonly removed?: readonly string[];
  /** The added modules that were beating already, and so are in at once. */
  readonly heard?: readonly string[];
}

const orNothing = (modules: string[]): string[] | undefined => (modules.length > 0 ? modules : undefined);

export function changeOf(before: readonly string[], table: Table, isBeating: (id: string) => boolean): RackChange {
  const known = new Set(before);
  const added = table.moduleIds.filter((id) => !known.has(id));
  const removed = before.filter((id) => !table.hasModule(id));
  return { added: orNothing(added), removed: orNothing(removed), heard: orNothing(added.filter(isBeating)) };
}

/** The added modules that are out until they are heard. */
export function awaitedBy({ added = [], heard }: RackChange): string[] {
  const present = new Set(heard);
  return added.filter((id) => !present.has(id));
}

/** A table that would stand every module down, and has none to put in their place, is most likely another rack's. */
export function strangenessOf(table: Table, change: RackChange): string | undefined {
  return awaitedBy(change).length < table.moduleIds.length
    ? undefined
    : 'none of its modules is in the mission, or beating';
}

/** The removed modules that must still be told so, the latest last. Older ones have the broker's retained message. */
export function removedAfter(
  earlier: readonly string[] = [],
  { added, removed = [] }: RackChange,
): string[] | undefined {
  const back = new Set(added);
  return orNothing([...earlier.filter((id) => !back.has(id)), ...removed].slice(-LIMITS.modules));
}
