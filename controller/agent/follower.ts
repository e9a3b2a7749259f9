/**
 * The agent's decisions, with no clock, socket or process, so that the seeded simulation runs them too. One input goes
 * in, and what must be done comes out.
 */
import type { LogLine } from '../log/index.js';
import type { AssignmentMessage, Fault, Heartbeat } from '../protocol/schemas.js';
import { Applier, type HookRun } from './applier.js';
import { HookHistory, isStateful } from './change.js';
import { Exemption } from './exemption.js';
import { Lease } from './lease.js';
import { holdingOf, isSuperseded, nextInstance } from './membership.js';
import { Orders } from './orders.js';
import { Reporter } from './reporter.js';
import { type Timing, timingProblems } from './timing.js';

export type FollowerInput =
  | { readonly type: 'tick' | 'connected' | 'disconnected' | 'stop' }
  | { readonly type: 'assignment'; readonly assignment: AssignmentMessage; readonly isRetained: boolean }
  | { readonly type: 'controller'; readonly status: 'online' | 'offline' }
  | { readonly type: 'heartbeat-acknowledged'; readonly sentMs: number }
  | { readonly type: 'fault' | 'fault-acknowledged'; readonly fault: Fault }
  | { readonly type: 'checked'; readonly isFailing: boolean }
  | { readonly type: 'ended'; readonly attempt: HookRun; readonly error?: string };

export type Action =
  /** `sentMs` is given if the broker's acknowledgement is wanted. */
  | { readonly type: 'heartbeat'; readonly heartbeat: Heartbeat; readonly sentMs?: number }
  | { readonly type: 'fault'; readonly fault: Fault }
  | { readonly type: 'apply'; readonly attempt: HookRun }
  /** Signals every attempt at a role but `failed`, running or done. */
  | { readonly type: 'interrupt' }
  /** Signals the running attempt alone. */
  | { readonly type: 'cancel' }
  /** After `hang-up`, nothing more may come in from that connection. */
  | { readonly type: 'watch-controller' | 'hang-up' }
  /** Checks that go on failing are to make a new fault: the module is in, or the last one was excused or dropped. */
  | { readonly type: 'recount-checks' }
  | { readonly type: 'log'; readonly line: LogLine }
  /** The last of all. `error` says why the module could not stand down. */
  | { readonly type: 'stopped'; readonly error?: string };

const FROM_THE_BROKER = new Set<FollowerInput['type']>(['assignment', 'controller', 'heartbeat-acknowledged']);

/** A retained assignment comes with the subscription, so this is generous. */
const ASSIGNMENT_PATIENCE_MS = 2000;

export class Follower {
  readonly #timing: Timing;
  readonly #history: HookHistory;
  readonly #orders = new Orders();
  readonly #applier: Applier;
  readonly #reporter: Reporter;
  readonly #lease: Lease | undefined;
  readonly #exemption: Exemption;
  #instance: string;
  #isFailing: true | undefined;
  #actions: Action[] = [];
  #life: 'running' | 'stopping' | 'stopped' = 'running';
  /** What is true of this connection. */
  #link = { isUp: false, hasOrders: false, hasLiveOrders: false, watchesController: false };
  #beatMs = Number.NEGATIVE_INFINITY;
  /** When to say that no assignment has ever come. */
  #unassignedMs = Number.POSITIVE_INFINITY;
  #confirmed: AssignmentMessage | undefined;
  /** The role `failed` that the agent has given itself, until a real assignment has been applied. */
  #fence: AssignmentMessage | undefined;
  #standDownMs = 0;
  #warned = new Set<string>();

  constructor(timing: Timing & { excepted?: ReadonlySet<string> }, instance: string, nowMs: number, module = '') {
    this.#timing = timing;
    this.#exemption = new Exemption(timing.excepted);
    this.#history = new HookHistory(module);
    this.#instance = instance;
    this.#applier = new Applier(timing.heartbeatIntervalMs, this.#history);
    this.#reporter = new Reporter(timing.heartbeatIntervalMs);
    this.#lease = timing.fenceAfterMs === undefined ? undefined : new Lease(timing.fenceAfterMs, nowMs);
  }

  get hasUnsentFault(): boolean {
    return this.#reporter.hasUnsent;
  }

  /** When the next step is due, if no input comes first. */
  get wakeMs(): number {
    if (this.#isStopped) return Number.POSITIVE_INFINITY;
    const sendMs = this.#link.isUp
      ? Math.min(this.#nextBeatMs, this.#reporter.dueMs, this.#unassignedMs)
      : Number.POSITIVE_INFINITY;
    return Math.min(sendMs, this.#applier.dueMs, this.#lease?.untilMs ?? sendMs);
  }

  step(input: FollowerInput, nowMs: number): Action[] {
    this.#actions = [];
    if (this.#isStopped) return this.#afterStop(input);
    // First, so that after a pause nothing that was waiting can revive a lease that has run out.
    const hasHungUp = this.#lease?.runsOut(nowMs) === true && this.#lapse(nowMs);
    if (!hasHungUp || !FROM_THE_BROKER.has(input.type)) this.#take(input, nowMs);
    if (this.#life === 'running') this.#follow(nowMs);
    if (this.#life === 'stopping' && this.#applier.isAtGoal) this.#finish();
    if (!this.#isStopped) this.#act(nowMs);
    return this.#actions;
  }

  get #isStopped(): boolean {
    return this.#life === 'stopped';
  }

  /** One heartbeat goes at the moment when a lease can settle, so that work does not wait for the next. */
  get #nextBeatMs(): number {
    const usualMs = this.#beatMs + this.#timing.heartbeatIntervalMs;
    const settlesMs = this.#lease?.settlesAtMs(this.#orders.latest?.heartbeatTimeoutMs) ?? usualMs;
    return settlesMs > this.#beatMs ? Math.min(usualMs, settlesMs) : usualMs;
  }

  /** A fault may still be acknowledged while the connection closes. */
  #afterStop(input: FollowerInput): Action[] {
    if (input.type === 'fault-acknowledged') this.#reporter.acknowledged(input.fault);
    return [];
  }

  #take(input: FollowerInput, nowMs: number): void {
    switch (input.type) {
      case 'connected':
        this.#link.isUp = true;
        if (this.#orders.latest === undefined) this.#unassignedMs = nowMs + ASSIGNMENT_PATIENCE_MS;
        this.#lease?.connected(nowMs);
        this.#reporter.connected();
        this.#beatAtOnce();
        this.#checkTiming();
        break;
      case 'disconnected':
        this.#disconnected();
        break;
      case 'assignment':
        this.#assigned(input.assignment, input.isRetained);
        break;
      case 'controller':
        this.#reporter.controllerIs(input.status);
        break;
      case 'heartbeat-acknowledged':
        this.#lease?.renew(input.sentMs, nowMs);
        break;
      case 'fault':
        // The pending fault may be one that the controller knows, and leave the module in.
        if (!this.#reporter.report(input.fault, this.#orders.latest) && this.#reporter.isPending)
          this.#actions.push({ type: 'recount-checks' });
        break;
      case 'fault-acknowledged':
        this.#reporter.acknowledged(input.fault);
        break;
      case 'checked':
        this.#isFailing = input.isFailing || undefined;
        break;
      case 'ended':
        this.#ended(input.attempt, input.error, nowMs);
        break;
      case 'stop':
        if (this.#life !== 'running') break;
        this.#life = 'stopping';
        if (this.#lease) this.#standDown(nowMs);
        else this.#finish();
    }
  }

  #assigned(assignment: AssignmentMessage, isRetained: boolean): void {
    // Some brokers send the retained copy after a message that has replaced it.
    if (isRetained && this.#link.hasLiveOrders) return;
    this.#link.hasLiveOrders ||= !isRetained;
    const age = this.#orders.take(assignment, isRetained);
    if (age === 'stale') {
      const { mission, epoch } = assignment;
      this.#log('assignment-stale', `Ignored epoch ${epoch} of ${mission}, which has been left behind.`, {
        mission,
        epoch,
      });
      return;
    }
    [this.#link.hasOrders, this.#unassignedMs] = [true, Number.POSITIVE_INFINITY];
    if (age === 'new' && assignment.why === 'removed')
      this.#log(
        'no-assignment',
        "This module has no assignment, and stands down: it is not in the controller's table.",
      );
    if (age === 'new' && this.#isForAnother(assignment))
      this.#log('assignment-awaited', `Epoch ${assignment.epoch} is for another instance. Waiting for the controller.`);
    this.#reporter.assigned(assignment);
    const isExcused = assignment.excused !== undefined && this.#reporter.excuse(assignment.excused);
    if (isExcused) {
      this.#log(
        'fault-excused',
        'The controller leaves this module in. Applying the role again, in case the work has died.',
      );
      this.#applier.repeat();
    }
    if (isExcused || (age === 'new' && assignment.role !== 'failed')) this.#actions.push({ type: 'recount-checks' });
    this.#checkTiming();
  }

  /** Only an assignment that came over this connection is taken up, never one that is remembered. */
  #follow(nowMs: number): void {
    const { latest } = this.#orders;
    if (!this.#link.hasOrders || latest === undefined || latest === this.#applier.goal) return;
    if (latest.role !== 'failed' && this.#lease?.isSettled(latest.heartbeatTimeoutMs) === false) return;
    if (isStateful(latest) && !this.#mayTakeUp(latest)) return;
    this.#applier.aimAt(latest);
    this.#cancelFor(latest);
    if (latest.role === 'failed' && this.#lease) this.#interruptWork(nowMs);
  }

  #isForAnother(assignment: AssignmentMessage): boolean {
    return isStateful(assignment) && assignment.instance !== this.#instance;
  }

  /** A stateful role is never taken up with empty memory. */
  #mayTakeUp(assignment: AssignmentMessage): boolean {
    if (this.#isForAnother(assignment)) return false;
    if (assignment.stateFrom !== this.#history.module || this.#history.holds(assignment)) return true;
    // The hook that is running may yet bring the state.
    if (this.#applier.running) return false;
    this.#log('state-missing', `Epoch ${assignment.epoch} counts on state that this module does not have.`);
    this.#renewInstance();
    return false;
  }

  /** Tells the controller that the state is gone, and makes every stateful assignment so far another's. */
  #renewInstance(): void {
    [this.#instance, this.#confirmed] = [nextInstance(this.#instance), undefined];
    this.#beatAtOnce();
  }

  #cancelFor(next: AssignmentMessage): void {
    const { running } = this.#applier;
    if (running === undefined || running.isCancelled || !isSuperseded(running.assignment, next, this.#history)) return;
    running.isCancelled = true;
    this.#actions.push({ type: 'cancel' });
  }

  /** Returns whether the connection was dropped. A new one holds no stale heartbeats, and reads the assignment afresh. */
  #lapse(nowMs: number): boolean {
    const { goal } = this.#applier;
    if (this.#exemption.covers(goal)) {
      const message =
        'The broker has acknowledged no heartbeat in time. This module works on, as --fence-except allows.';
      this.#log('working-on', message, { class: goal?.class });
    } else if (goal?.role !== 'failed') {
      this.#log('lease-lost', 'The broker has acknowledged no heartbeat in time, so this module stands down.', {
        class: goal?.class,
      });
      this.#standDown(nowMs);
    }
    if (!this.#link.isUp) return false;
    this.#actions.push({ type: 'hang-up' });
    this.#disconnected();
    return true;
  }

  #disconnected(): void {
    this.#link = { isUp: false, hasOrders: false, hasLiveOrders: false, watchesController: false };
  }

  #standDown(nowMs: number): void {
    let { goal } = this.#applier;
    if (this.#instance === goal?.instance || this.#instance === this.#orders.latest?.instance) this.#renewInstance();
    if (goal?.role !== 'failed') {
      const { mission = '', epoch = 0 } = this.#orders.latest ?? {};
      this.#fence ??= { mission, epoch, role: 'failed', why: 'silent' };
      goal = this.#fence;
      this.#confirmed = undefined;
    }
    this.#applier.aimAt(goal);
    this.#interruptWork(nowMs);
  }

  #interruptWork(nowMs: number): void {
    if (this.#applier.running?.assignment.role !== 'failed') this.#applier.interrupt(nowMs);
    this.#actions.push({ type: 'interrupt' });
  }

  #ended(attempt: HookRun, error: string | undefined, nowMs: number): void {
    const { goal, running } = this.#applier;
    // A hook that was given up may have undone a later one, and state cannot be had back by running that again.
    if (attempt !== running && goal && isStateful(goal)) this.#standDown(nowMs);
    if (attempt !== running) this.#exemption.began(attempt.assignment);
    if (!this.#applier.ended(attempt, error === undefined, nowMs)) return;
    const { assignment } = attempt;
    const { epoch, role } = assignment;
    const isFence = assignment === this.#fence;
    if (error !== undefined) {
      this.#log('assignment-failed', `Could not ${isFence ? 'stand down' : `apply epoch ${epoch}`}: ${error}`, {
        epoch,
      });
      if (this.#life === 'stopping' && assignment === this.#applier.goal) this.#finish(error);
      return;
    }
    this.#exemption.succeeded(assignment);
    if (role === 'failed') this.#standDownMs = nowMs - attempt.startedMs;
    this.#log('assignment-applied', isFence ? 'Stood down.' : `Applied epoch ${epoch}: ${role}.`, { ...assignment });
    this.#checkTiming();
    if (isFence || this.#fence === this.#applier.goal) return;
    [this.#confirmed, this.#fence] = [assignment, undefined];
    this.#beatAtOnce();
  }

  #act(nowMs: number): void {
    const attempt = this.#applier.start(nowMs);
    if (attempt) {
      this.#exemption.began(attempt.assignment);
      this.#actions.push({ type: 'apply', attempt });
    }
    if (!this.#link.isUp) return;
    if (nowMs >= this.#unassignedMs) {
      this.#unassignedMs = Number.POSITIVE_INFINITY;
      const causes = 'Its id is not in the table, or no controller has run under this prefix.';
      this.#log('no-assignment', `This module has no assignment. ${causes} See: regroup ctl status`);
    }
    const fault = this.#reporter.take(nowMs);
    if (fault) this.#actions.push({ type: 'fault', fault });
    if (this.#reporter.isPending && !this.#link.watchesController) {
      this.#link.watchesController = true;
      this.#actions.push({ type: 'watch-controller' });
    }
    if (nowMs < this.#nextBeatMs) return;
    this.#beatMs = nowMs;
    this.#beat();
  }

  #beat(leaving?: true): void {
    const { mission, epoch } = this.#confirmed ?? {};
    const [leaseMs, ignores] = [this.#lease?.durationMs ?? 0, this.#orders.ignored];
    const fenced = this.#fence && true;
    const holds = holdingOf(this.#confirmed, this.#applier.goal, this.#history);
    const heartbeat = {
      mission,
      epoch,
      instance: this.#instance,
      fenced,
      leaving,
      leaseMs,
      ignores,
      holds,
      failing: this.#isFailing,
    };
    this.#actions.push({ type: 'heartbeat', heartbeat, sentMs: this.#lease && this.#beatMs });
  }

  #beatAtOnce(): void {
    this.#beatMs = Number.NEGATIVE_INFINITY;
  }

  /** A goodbye brings the replacement at once, so only a module that has stood down says it. */
  #finish(error?: string): void {
    this.#life = 'stopped';
    if (this.#lease && this.#link.isUp && error === undefined) this.#beat(true);
    this.#actions.push({ type: 'stopped', error });
  }

  #checkTiming(): void {
    const problems = timingProblems(this.#timing, this.#orders.latest?.heartbeatTimeoutMs, this.#standDownMs);
    for (const [name, message] of problems) if (!this.#warned.has(name)) this.#log('timing-unsafe', message);
    this.#warned = new Set(problems.keys());
  }

  #log(...line: LogLine): void {
    this.#actions.push({ type: 'log', line });
  }
}
