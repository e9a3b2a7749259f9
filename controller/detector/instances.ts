/** Tells an agent that has restarted from two that share an id: only then does an earlier instance come back. */

const REMEMBERED_INSTANCES = 8;
/** Heartbeats that were held up on an old connection can make two returns after a restart. */
const RETURNS_FOR_TWINS = 3;

interface Speakers {
  /** The latest last. */
  readonly instances: string[];
  returns: number;
  returnedMs: number;
}

export class Instances {
  readonly #timeoutMs: number;
  readonly #byModule = new Map<string, Speakers>();

  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  /** The ids that more than one agent is using. */
  get shared(): string[] {
    const modules: string[] = [];
    for (const [module, { returns }] of this.#byModule) if (returns >= RETURNS_FOR_TWINS) modules.push(module);
    return modules;
  }

  /** Returns whether the last heartbeat with an instance came from another. */
  hear(module: string, instance: string, nowMs: number): boolean {
    const speakers = this.#byModule.get(module) ?? { instances: [], returns: 0, returnedMs: 0 };
    const { instances } = speakers;
    if (instances.at(-1) === instance) return false;
    const earlier = instances.indexOf(instance);
    if (earlier >= 0) [speakers.returns, speakers.returnedMs] = [speakers.returns + 1, nowMs];
    if (earlier >= 0 || instances.length === REMEMBERED_INSTANCES) instances.splice(Math.max(0, earlier), 1);
    instances.push(instance);
    this.#byModule.set(module, speakers);
    return true;
  }

  review(nowMs: number): void {
    for (const speakers of this.#byModule.values()) {
      if (nowMs - speakers.returnedMs >= this.#timeoutMs) speakers.returns = 0;
    }
  }
}
