/** A table's phases, as a map marks them. */
import type { Phase } from '../model/system.js';
import type { Table } from '../table/table.js';

export type NamedPhase = Pick<Phase, 'name' | 'from' | 'to'>;

const LETTER_PX = 7.5;
const FEWEST_LETTERS = 3;

/** Empty if the model has none. */
export function namedPhasesOf({ model, system }: Table): NamedPhase[] {
  return model.phases ? system.phases.map(({ name, from, to }) => ({ name, from, to })) : [];
}

/** As much of a name as fits so many pixels. */
export function fittedName(name: string, widthPx: number): string {
  const [letters, room] = [[...name], Math.floor(widthPx / LETTER_PX)];
  return letters.length <= room ? name : room > FEWEST_LETTERS ? `${letters.slice(0, room - 1).join('')}…` : '';
}
