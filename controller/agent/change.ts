/** What a hook is told: the assignment, and how it differs from what the module has been doing. */
import type { AssignmentMessage } from '../protocol/schemas.js';

/** From the least to the most. */
const CHANGES = ['none', 'peers', 'role', 'start', 'stop'] as const;

export interface AssignmentChange extends AssignmentMessage {
  /**
   * `start`: a cluster that the module was not in. `role`: promoted or demoted in its cluster. `peers`: only the other
   * members have changed. `stop`: no cluster any more. `none`: nothing that matters to the work.
   */
  change: (typeof CHANGES)[number];
  /** The id of the cluster's functioning member. Empty while there is none. */
  functioning: string;
}

type Change = AssignmentChange['change'];

export function isStateful({ generation }: AssignmentMessage): boolean {
  return generation !== undefined;
}

function isInCluster({ role }: AssignmentMessage): boolean {
  return role === 'functioning' || role === 'redundant';
}

/** Whether a module that goes from one to the other keeps what it holds. A class may have become stateful between. */
export function isSameMembership(before: AssignmentMessage, after: AssignmentMessage, module: string): boolean {
  if (!isInCluster(before) || !isInCluster(after)) return false;
  if (before.class !== after.class || before.cluster !== after.cluster) return false;
  if (!isStateful(after)) return true;
  return isStateful(before) ? before.joined === after.joined : after.stateFrom === module;
}

function functioningOf({ functioning, role, peers = [] }: AssignmentMessage, module: string): string {
  return functioning ?? (role === 'functioning' ? module : (peers[0] ?? ''));
}

function othersOf(assignment: AssignmentMessage): string {
  return JSON.stringify([functioningOf(assignment, ''), assignment.peers?.toSorted()]);
}

function changeBetween(before: AssignmentMessage | undefined, after: AssignmentMessage, module: string): Change {
  if (!isInCluster(after)) return before === undefined || isInCluster(before) ? 'stop' : 'none';
  if (before === undefined || !isSameMembership(before, after, module)) return 'start';
  if (before.role !== after.role) return 'role';
  if (before.generation !== after.generation) return after.role === 'functioning' ? 'role' : 'peers';
  return othersOf(before) === othersOf(after) ? 'none' : 'peers';
}

/** What the module's work has been told, as far as its hooks show. */
export class HookHistory {
  readonly module: string;

  /** Undefined if the work may be doing anything, as when the agent starts. */
  #applied: AssignmentMessage | undefined;
  /** The most that the hooks since then were to change. Each may have done any part of it. */
  #attempted: Change = 'none';

  constructor(module: string) {
    this.module = module;
  }

  /** Whether the module has what a member of this assignment's cluster needs. */
  holds(assignment: AssignmentMessage): boolean {
    const hasLeft = this.#attempted === 'start' || this.#attempted === 'stop';
    return this.#applied !== undefined && !hasLeft && isSameMembership(this.#applied, assignment, this.module);
  }

  begin(assignment: AssignmentMessage): AssignmentChange {
    const holds = this.holds(assignment);
    const own = changeBetween(this.#applied, assignment, this.module);
    const most = CHANGES.indexOf(own) > CHANGES.indexOf(this.#attempted) ? own : this.#attempted;
    const change = holds || most === 'none' ? most : isInCluster(assignment) ? 'start' : 'stop';
    this.#attempted = change;
    const told = { ...assignment, change, functioning: functioningOf(assignment, this.module) };
    // The controller may have sent this before it heard that the copy was done.
    return holds && isStateful(assignment) ? { ...told, stateFrom: this.module } : told;
  }

  succeeded(assignment: AssignmentMessage): void {
    [this.#applied, this.#attempted] = [assignment, 'none'];
  }

  /** A hook that was given up has ended, and may have undone what came after it. */
  forget(): void {
    this.#applied = undefined;
  }
}
