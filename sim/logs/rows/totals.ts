import type { Row } from './row.js';

const LABEL = /^(?:(?:grand |sub-?)?totals?|sum|summe|summary|overall)(?:\s*[:=].*|( \D+))?$/i;

/** A footer. `SUMP-1` and `total-3` are names, and so is `Total Flow` in a row that `isWhole` otherwise. */
export function isTotal({ cells }: Row, isWhole: () => boolean = () => true): boolean {
  const label = LABEL.exec(cells[0] || (cells.find(Boolean) ?? ''));
  return label !== null && (label[1] === undefined || !isWhole());
}
