/** Finds the rows that repeat an earlier one, by 53 bits of a hash of each. */
import { List } from '../events/list.js';
import type { Row } from '../rows/row.js';

function hashOf({ cells }: Row): number {
  let low = 0x2545f491;
  let high = 0x1b873593;
  for (let c = 0; c < cells.length; c++) {
    const cell = cells[c] ?? '';
    // The column's number goes in before its text, as a code that no character has.
    for (let k = cell === '' ? 0 : -1; k < cell.length; k++) {
      const code = k < 0 ? 0x10000 + c : cell.charCodeAt(k);
      low = Math.imul(low ^ code, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high + code, 0x85ebca77);
      high ^= high >>> 13;
    }
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

export class Copies {
  #hashes = new List(Float64Array);
  #repeated: Float64Array = new Float64Array();

  see(row: Row): void {
    this.#hashes.push(hashOf(row));
  }

  /** When all rows have been seen. Only the hashes that came twice are kept. */
  close(): void {
    const sorted = this.#hashes.all.sort();
    this.#hashes = new List(Float64Array);
    for (let k = 1; k < sorted.length; k++)
      if (sorted[k] === sorted[k - 1] && sorted[k] !== sorted[k - 2]) this.#hashes.push(sorted[k]);
    this.#repeated = this.#hashes.all;
  }

  /** For one more pass over the rows: whether each is the same as one before it. */
  finder(): (row: Row) => boolean {
    const repeated = this.#repeated;
    const hasCome = new Uint8Array(repeated.length);
    return (row) => {
      if (repeated.length === 0) return false;
      const hash = hashOf(row);
      let [low, high] = [0, repeated.length - 1];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (repeated[middle] < hash) low = middle + 1;
        else high = middle;
      }
      if (repeated[low] !== hash) return false;
      const isCopy = hasCome[low] === 1;
      hasCome[low] = 1;
      return isCopy;
    };
  }
}
