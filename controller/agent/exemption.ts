/** `--fence-except`: whether a module that is cut off may work on. */
import type { AssignmentMessage } from '../protocol/schemas.js';

export class Exemption {
  readonly #classes: ReadonlySet<string>;
  /** The work of a fenced class runs until a hook that replaces it has succeeded. So may that of an earlier agent. */
  #mayRunFenced = true;

  constructor(classes: ReadonlySet<string> = new Set()) {
    this.#classes = classes;
  }

  covers(goal: AssignmentMessage | undefined): boolean {
    return goal?.class !== undefined && !this.#isFenced(goal) && !this.#mayRunFenced;
  }

  began(assignment: AssignmentMessage): void {
    this.#mayRunFenced ||= this.#isFenced(assignment);
  }

  succeeded(assignment: AssignmentMessage): void {
    this.#mayRunFenced = this.#isFenced(assignment);
  }

  #isFenced({ class: name }: AssignmentMessage): boolean {
    return name !== undefined && !this.#classes.has(name);
  }
}
