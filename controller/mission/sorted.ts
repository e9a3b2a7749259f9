/** Lists that are kept in the order of a number, which no two of their items share. */

/** The least index below `length` that passes the test, or `length`. All after it must pass too. */
export function firstWhere(length: number, passes: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Puts the item into the list, or takes it out. */
export function include<T>(list: T[], item: T, isIn: boolean, orderOf: (item: T) => number): void {
  const order = orderOf(item);
  const last = list.at(-1);
  // Long runs of changes come in order, so the end is tried first.
  if (last === undefined || orderOf(last) < order) {
    if (isIn) list.push(item);
    return;
  }
  if (last === item) {
    if (!isIn) list.pop();
    return;
  }
  const at = firstWhere(list.length, (index) => orderOf(list[index]) >= order);
  if (isIn === (list[at] === item)) return;
  if (isIn) list.splice(at, 0, item);
  else list.splice(at, 1);
}
