/** What each module's heartbeats have said to this process. The next step is worked out from these and the target. */
import type { ClusterName } from './stateful-cluster.js';

/** A module's own word on its place in a stateful cluster. */
export interface Holding extends ClusterName {
  readonly generation: number;
  readonly joined: number;
  readonly inSync: boolean;
  readonly functioning: boolean;
}

/** One heartbeat. */
interface HeardBeat {
  readonly instance?: string;
  /** Given if it is one of this mission's. */
  readonly epoch?: number;
  /** It has given its role up unasked, or has restarted with no instance to show that. */
  readonly hasStopped: boolean;
  readonly isLeaving: boolean;
  readonly leaseMs: number;
  readonly holds?: Holding;
  /** The sender would take up a stateful role that is another instance's. */
  readonly isOutdated: boolean;
  /** It names an epoch or an instance, so it is known to confirm. */
  readonly confirms: boolean;
}

export interface Report extends Omit<HeardBeat, 'hasStopped'> {
  readonly atMs: number;
  /** The batch in which it came, and the last in which the module had stopped. */
  readonly round: number;
  readonly stoppedIn?: number;
  /** The instances before, the latest last. */
  readonly earlier: readonly string[];
}

const REMEMBERED_INSTANCES = 8;

export class Reports {
  readonly outdated = new Set<string>();

  readonly #timeoutMs: number;
  readonly #reports = new Map<string, Report>();
  readonly #news = new Set<string>();
  #round = 0;
  /** By a question's name, the round in which it was first asked. One that a step does not repeat is dropped. */
  #asked = new Map<string, number>();
  #askedBefore = new Map<string, number>();
  /** The modules whose next heartbeat a step waits for. */
  readonly #awaited = new Set<string>();

  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  of(module: string): Report | undefined {
    return this.#reports.get(module);
  }

  /** Returns whether the heartbeat may allow a step. */
  hear(module: string, heard: HeardBeat, nowMs: number): boolean {
    const last = this.#reports.get(module);
    const { instance = last?.instance } = heard;
    const isNew = last === undefined || instance !== last.instance;
    // A heartbeat that was held up, or a second agent's under the same id, must not unseat the instance at work.
    if (isNew && last?.earlier.includes(instance as string) && nowMs - last.atMs < this.#timeoutMs) return false;
    const known = isNew || heard.hasStopped ? undefined : last;
    const report: Report = {
      instance,
      // Firmware may confirm only once.
      epoch: heard.epoch ?? known?.epoch,
      stoppedIn: heard.hasStopped ? this.#round : last?.stoppedIn,
      isLeaving: heard.isLeaving,
      leaseMs: heard.leaseMs,
      holds: heard.holds,
      isOutdated: heard.isOutdated && (known?.isOutdated ?? true),
      confirms: heard.confirms || last?.confirms === true,
      atMs: nowMs,
      round: this.#round,
      earlier:
        isNew && last?.instance ? [...last.earlier, last.instance].slice(-REMEMBERED_INSTANCES) : (last?.earlier ?? []),
    };
    this.#reports.set(module, report);
    const hasNewlyStopped = heard.hasStopped && last?.stoppedIn !== last?.round;
    const isNews = isNew || hasNewlyStopped || report.epoch !== last.epoch || report.isLeaving !== last.isLeaving;
    if (isNews) this.#news.add(module);
    if (report.isOutdated !== (last?.isOutdated ?? false)) this.outdated[report.isOutdated ? 'add' : 'delete'](module);
    return isNews || this.#awaited.has(module);
  }

  /** Whether a heartbeat in this batch has said anything that the module's last did not. */
  hasNews(module: string): boolean {
    return this.#news.has(module);
  }

  hasJustStopped(module: string): boolean {
    return this.#reports.get(module)?.stoppedIn === this.#round;
  }

  /**
   * Whether the module has beaten since a step first asked this question, or in the batch that led to that step. An
   * earlier heartbeat may be from before it died, restarted or finished a copy.
   */
  hasAnswered(question: string, module: string): boolean {
    const round = this.#asked.get(question) ?? this.#askedBefore.get(question) ?? this.#round;
    this.#asked.set(question, round);
    const hasAnswered = (this.#reports.get(module)?.round ?? -1) >= round;
    if (!hasAnswered) this.#awaited.add(module);
    return hasAnswered;
  }

  beginStep(): void {
    [this.#askedBefore, this.#asked] = [this.#asked, new Map()];
    this.#awaited.clear();
  }

  /** Must follow each batch, whether or not it has led to a step. */
  endBatch(): void {
    this.#round++;
    if (this.#news.size > 0) this.#news.clear();
  }

  /** For the next mission, whose epochs start again. */
  forgetEpochs(): void {
    for (const [module, report] of this.#reports) this.#reports.set(module, { ...report, epoch: undefined });
  }
}
