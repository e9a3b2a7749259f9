/** For collections that outsiders could otherwise fill without end. */

/** Drops the oldest members until there are at most so many. */
export function forgetOldest<Key>(kept: Set<Key> | Map<Key, unknown>, most: number): void {
  for (const key of kept.keys()) {
    if (kept.size <= most) return;
    kept.delete(key);
  }
}
