/**
 * The indices of `keys`, from the least key to the greatest, with ties left as they are. A merge sort by hand, since
 * the built-in one copies them all onto the heap when it is given a comparison. Runs that are in order cost little.
 */
export function orderOf(keys: Float64Array): Uint32Array {
  const { length } = keys;
  const order = new Uint32Array(length).map((_, k) => k);
  let spare: Uint32Array | undefined;
  for (let width = 1; width < length; width *= 2) {
    for (let start = 0; start + width < length; start += 2 * width) {
      const [middle, end] = [start + width, Math.min(length, start + 2 * width)];
      if (keys[order[middle - 1]] <= keys[order[middle]]) continue;
      spare ??= new Uint32Array(length);
      for (let k = 0; k < width; k++) spare[k] = order[start + k];
      for (let left = 0, right = middle, to = start; left < width; to++)
        order[to] = right < end && keys[order[right]] < keys[spare[left]] ? order[right++] : spare[left++];
    }
  }
  return order;
}
