/** Where the modules of a drawn mission are, from one decision to the next. */
import type { Placement, Placing } from '../../controller/mission/index.js';
import type { Entry } from '../../tables/table/entry.js';
import type { Table } from '../../tables/table/table.js';
import { type DrawnLayout, Layouts } from './layouts.js';

export interface Seated {
  readonly pool: number;
  isOut: boolean;
  /** In the layout. */
  label: number;
}

export class DrawnSeats {
  layout: DrawnLayout;

  readonly #layouts: Layouts;
  /** In the table's order, in which each pool's stand together. */
  readonly #modules: readonly Seated[];
  /** By entry, a layout in which the last modules of each pool are the failed ones. */
  readonly #anyLayouts = new Map<number, DrawnLayout>();
  #isExact = true;

  constructor(table: Table, modules: readonly Seated[], place: (placing: Placing) => Placement) {
    this.#layouts = new Layouts(table, place);
    this.#modules = modules;
    this.layout = this.#layouts.empty;
  }

  /** In a large rack, a step costs less than a placement from nothing. */
  get canForget(): boolean {
    return this.#layouts.isSmall;
  }

  start(): void {
    for (let label = 0; label < this.#modules.length; label++) this.#modules[label].label = label;
    this.layout = this.#layouts.empty;
    this.#isExact = true;
  }

  /**
   * `changed` is nothing, one module, or all that were healthy in a domain. `entryKey` tells the entry and its phase
   * from all others. Once it no longer `matters` which module of a pool is where, any placement of the entry will do.
   */
  follow(changed: readonly Seated[], entry: Entry, entryKey: number, remaining: number, matters: boolean): void {
    if (matters || !this.canForget) this.#step(changed, entry, entryKey, remaining);
    else {
      if (this.#isExact || changed.length > 0) this.#labelByHealth();
      this.#isExact = false;
      this.layout = this.#anyLayouts.get(entryKey) ?? this.#anyLayoutFor(entry, entryKey, remaining);
    }
  }

  #step(changed: readonly Seated[], entry: Entry, entryKey: number, remaining: number): void {
    const { length } = this.#modules;
    const change = changed.length === 0 ? 0 : 1 + changed[0].label + (changed.length > 1 ? length : 0);
    const key = entryKey * (1 + 2 * length) + change;
    const labelsOf = (): number[] => changed.map(({ label }) => label);
    const { layout, labels } =
      this.layout.steps.get(key) ?? this.#layouts.step(this.layout, key, labelsOf(), entry, remaining);
    if (labels) for (const module of this.#modules) module.label = labels[module.label];
    this.layout = layout;
  }

  #labelByHealth(): void {
    const modules = this.#modules;
    for (let first = 0, end = 0; first < modules.length; first = end) {
      while (end < modules.length && modules[end].pool === modules[first].pool) end++;
      for (let k = first, low = first, high = end; k < end; k++) modules[k].label = modules[k].isOut ? --high : low++;
    }
  }

  #anyLayoutFor(entry: Entry, entryKey: number, remaining: number): DrawnLayout {
    const out = this.#modules.flatMap(({ isOut, label }) => (isOut ? label : []));
    const layout = this.#layouts.afresh(out, entry, remaining);
    this.#anyLayouts.set(entryKey, layout);
    return layout;
  }
}
