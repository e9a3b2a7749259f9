import { InputError, printable, quote } from '../io/input-error.js';
import { formatPath, type Path } from '../io/schema-errors.js';
import { nameProblem } from './names.js';

/** Keeps the path, so that the reader of a file can add the line. */
export class ModelError extends InputError {
  readonly path: Path;

  constructor(path: Path, problem: string) {
    super(path.length > 0 ? `${printable(formatPath(path))}: ${problem}` : problem);
    this.path = path;
  }
}

export function checkNames(names: readonly string[], pathOf: (i: number) => Path, problemOf = nameProblem): void {
  const seen = new Set<string>();
  names.forEach((name, i) => {
    const problem = problemOf(name) ?? (seen.has(name) ? 'it is used twice' : undefined);
    if (problem) throw new ModelError(pathOf(i), `rename ${quote(name)}: ${problem}.`);
    seen.add(name);
  });
}
