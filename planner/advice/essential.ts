/** `essential` acts only where the table has no entry, so it does not keep an entry from leaving the class out. */
import { quote, type Warn } from '../../tables/io/input-error.js';
import type { Table } from '../../tables/table/table.js';

function isEverLeftOut(table: Table, i: number): boolean {
  if (table.system.phases.every(({ classes }) => classes[i].minClusters > 0)) return false;
  let isLeftOut = false;
  for (let row = 0; row < table.rows.count && !isLeftOut; row++) {
    table.entries.walkRow(row, (_, configuration) => {
      isLeftOut ||= configuration?.n[i] === 0;
    });
  }
  return isLeftOut;
}

export function adviseOnEssentials(table: Table, warn: Warn): void {
  for (const [i, { name, essential }] of table.model.classes.entries()) {
    if (!essential || !isEverLeftOut(table, i)) continue;
    warn(
      `The class ${quote(name)} is essential, but some entries of the table give it no cluster, and it does not run ` +
        'while they hold. To have it run at all times, give it "minClusters: 1".',
    );
  }
}
