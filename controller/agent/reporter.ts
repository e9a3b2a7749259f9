/**
 * When to send the module's fault. The broker's acknowledgement is not delivery, so it is repeated until the assignment
 * shows that the module is out for a fault. Each repeat takes a place in the queue that the broker keeps for an absent
 * controller, where it could push out another module's fault. So repeats back off, and pause while it is known to be away.
 */
import type { AssignmentMessage, Fault } from '../protocol/schemas.js';

const LONGEST_WAIT_MS = 300_000;

export class Reporter {
  readonly #firstWaitMs: number;
  #fault: Fault | undefined;
  /** The module is out, perhaps for something else. So the fault is sent again if it is put back in this mission. */
  #shelved: { readonly fault: Fault; readonly mission: string } | undefined;
  /** Whether an assignment has shown the module in, or only silent, while the fault was pending. */
  #wasUnknown = false;
  #isLastSend = false;
  #isAtBroker = false;
  #isControllerAway = false;
  #dueMs = 0;
  #waitMs = 0;

  constructor(firstWaitMs: number) {
    this.#firstWaitMs = firstWaitMs;
  }

  get isPending(): boolean {
    return this.#fault !== undefined;
  }

  /** Whether there is a fault that not even the broker is known to have. */
  get hasUnsent(): boolean {
    return this.isPending && !this.#isAtBroker;
  }

  get dueMs(): number {
    const isPaused = this.#isAtBroker && this.#isControllerAway;
    return this.#fault === undefined || isPaused ? Number.POSITIVE_INFINITY : this.#dueMs;
  }

  /** Returns false if the fault is dropped. */
  report(fault: Fault, assignment: AssignmentMessage | undefined): boolean {
    // A check's fault may be excused, so it must not take the place of one that the board itself is to blame for.
    const earlier = this.#fault ?? this.#shelved?.fault;
    if (fault.source === 'check' && earlier && earlier.source !== 'check') return false;
    // While the controller is away, one fault in the queue is enough to take the module out.
    this.#isAtBroker &&= this.isPending && this.#isControllerAway;
    [this.#fault, this.#shelved, this.#wasUnknown, this.#isLastSend] = [fault, undefined, false, false];
    this.#startOver();
    if (assignment) this.assigned(assignment);
    return true;
  }

  assigned({ mission, role, why }: AssignmentMessage): void {
    const shelved = this.#shelved;
    const isOutForGood = role === 'failed' && why !== 'silent';
    if (this.#fault === undefined && shelved && !isOutForGood) {
      // If the controller had it, its id is known and it changes nothing.
      if (shelved.mission === mission) [this.#fault, this.#isLastSend, this.#isAtBroker] = [shelved.fault, true, false];
      this.#shelved = undefined;
    } else if (this.#fault && isOutForGood) {
      // A released controller does not say why.
      if (!(this.#wasUnknown && why === 'fault')) this.#shelved = { fault: this.#fault, mission };
      this.#isLastSend = true;
    } else this.#wasUnknown = true;
    this.#startOver();
  }

  /** The controller has answered a fault by leaving the module in. Returns whether that was the one pending. */
  excuse(id: string): boolean {
    if (this.#fault?.id !== id) return false;
    this.#fault = undefined;
    return true;
  }

  controllerIs(status: 'online' | 'offline'): void {
    this.#isControllerAway = status === 'offline';
    if (status === 'online') this.#startOver();
  }

  /** A broker that has restarted may have lost the fault. */
  connected(): void {
    this.#startOver();
  }

  /** The fault, if it is to be sent now. */
  take(nowMs: number): Fault | undefined {
    if (nowMs < this.dueMs) return undefined;
    this.#dueMs = nowMs + this.#waitMs;
    this.#waitMs = Math.min(LONGEST_WAIT_MS, 2 * this.#waitMs);
    return this.#fault;
  }

  acknowledged(fault: Fault): void {
    if (fault !== this.#fault) return;
    this.#isAtBroker = true;
    if (this.#isLastSend) this.#fault = undefined;
  }

  #startOver(): void {
    [this.#dueMs, this.#waitMs] = [Number.NEGATIVE_INFINITY, this.#firstWaitMs];
  }
}
