/** How a C header names a row, and what its steps count. */
import type { PoolRows } from '../pools/pool-rows.js';
import type { Table } from '../table/table.js';
import { cArray, cString } from './c-literals.js';

export interface Dialect {
  readonly macros: string;
  readonly fields: string;
  readonly triple: string;
  /** Its own tables and functions. */
  readonly source: Iterable<string>;
  /** What the lookup function is asked, in words and in C, the variable that numbers the row, and a test of its range. */
  readonly health: string;
  readonly parameter: string;
  readonly row: string;
  readonly isOutOfRange: string;
  /** In that function: its own variables, and its work to empty an entry, on each change, and on a running entry. */
  readonly locals: string;
  readonly clear: string;
  readonly apply: string;
  readonly finish: string;
}

function evenDialect(macro: string): Dialect {
  return {
    macros: '',
    fields: `  uint16_t r[${macro}_CLASSES]; /* Redundant modules of each class, spread evenly over its clusters. */`,
    triple: 'class, change in n, change in r',
    source: [],
    health: 'm healthy modules',
    parameter: 'unsigned m',
    row: 'm',
    isOutOfRange: `m > ${macro}_MODULES || `,
    locals: '  uint32_t first, at, k;',
    clear: `for (k = 0; k < ${macro}_CLASSES; k++) entry->n[k] = entry->r[k] = 0;`,
    apply: `      entry->n[change[0]] = (uint16_t)(entry->n[change[0]] + (uint16_t)change[1]);
      entry->r[change[0]] = (uint16_t)(entry->r[change[0]] + (uint16_t)change[2]);`,
    finish: '',
  };
}

function anySizesDialect({ entries }: Table, macro: string): Dialect {
  const largest = entries.steps.flat().reduce((most, value, k) => (k % 3 === 1 ? Math.max(most, value) : most), 1);
  return {
    ...evenDialect(macro),
    macros: `#define ${macro}_LARGEST_CLUSTER ${largest}\n`,
    fields: `  uint16_t r[${macro}_CLASSES]; /* Redundant modules of each class. */
  uint16_t sizes[${macro}_MODULES]; /* Of the n[0] clusters of class 0, largest first, then of class 1, and so on. */`,
    triple: 'class, size, change in the clusters of that size',
    locals: `  uint16_t counts[${macro}_CLASSES][${macro}_LARGEST_CLUSTER + 1] = {{0}};
  uint16_t *listed = entry->sizes, size, count;
  uint32_t first, at, k;`,
    apply: '      counts[change[0]][change[1]] = (uint16_t)(counts[change[0]][change[1]] + (uint16_t)change[2]);',
    finish: `  for (k = 0; k < ${macro}_CLASSES; k++) {
    for (size = ${macro}_LARGEST_CLUSTER; size > 0; size--) {
      for (count = 0; count < counts[k][size]; count++) *listed++ = size;
      entry->n[k] = (uint16_t)(entry->n[k] + count);
      entry->r[k] = (uint16_t)(entry->r[k] + count * (size - 1));
    }
  }
`,
  };
}

/** A step's first slots are the classes. After them come the larger and smaller of each class and pool. */
function poolDialect({ names, system }: PoolRows, name: string, macro: string): Dialect {
  const even = evenDialect(macro);
  return {
    ...even,
    macros: `#define ${macro}_POOLS ${names.length}\n`,
    fields: `${even.fields}
  /* By class and pool: the modules in the r % n clusters that are one larger, and those in the rest. */
  uint16_t larger[${macro}_CLASSES][${macro}_POOLS];
  uint16_t smaller[${macro}_CLASSES][${macro}_POOLS];`,
    triple: `class, change in n, change in r,\n   or of ${macro}_CLASSES + class * ${macro}_POOLS + pool, change in larger, change in smaller`,
    source: [
      ...cArray(`char *const ${name}_pool_names`, names, cString),
      ...cArray(`uint16_t ${name}_pool_sizes`, system.lattice.sizes),
      `/* The name of pool k, in UTF-8, or a null pointer. */
static inline const char *${name}_pool_name(unsigned k) {
  return k < ${macro}_POOLS ? ${name}_pool_names[k] : 0;
}

`,
    ],
    health: 'so many healthy modules in each pool',
    parameter: `const unsigned healthy[${macro}_POOLS]`,
    row: 'row',
    isOutOfRange: '',
    locals: `  uint32_t row = 0, first, at, k, i;
  for (k = 0; k < ${macro}_POOLS; k++) {
    if (healthy[k] > ${name}_pool_sizes[k]) return -1;
    row = row * (${name}_pool_sizes[k] + 1u) + healthy[k];
  }`,
    clear: `for (i = 0; i < ${macro}_CLASSES; i++) {
    entry->n[i] = entry->r[i] = 0;
    for (k = 0; k < ${macro}_POOLS; k++) entry->larger[i][k] = entry->smaller[i][k] = 0;
  }`,
    apply: `      const int slot = change[0] - ${macro}_CLASSES;
      uint16_t *one = slot < 0 ? &entry->n[change[0]] : &entry->larger[slot / ${macro}_POOLS][slot % ${macro}_POOLS];
      uint16_t *other = slot < 0 ? &entry->r[change[0]] : &entry->smaller[slot / ${macro}_POOLS][slot % ${macro}_POOLS];
      *one = (uint16_t)(*one + (uint16_t)change[1]);
      *other = (uint16_t)(*other + (uint16_t)change[2]);`,
  };
}

export function dialectOf(table: Table, name: string, macro: string): Dialect {
  if (table.poolRows) return poolDialect(table.poolRows, name, macro);
  return table.strategy.shape.hasAnySizes ? anySizesDialect(table, macro) : evenDialect(macro);
}
