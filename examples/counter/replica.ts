/**
 * One member of a replicated counter. The functioning member acknowledges a count only when all its peers have it, so
 * whichever member is promoted has every count that was acknowledged.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { AssignmentChange } from 'regroup-controller/controller';

export interface Count {
  readonly class: string;
  readonly cluster: number;
  readonly generation: number;
  readonly count: number;
}

/** What a newcomer says when it asks for a copy. */
export interface CopyRequest extends Pick<AssignmentChange, 'mission' | 'epoch'> {
  readonly module: string;
}

/** The way to the other members. Each call rejects if the member refuses, or cannot be reached. */
export interface Peers {
  push(module: string, count: Count): Promise<unknown>;
  copy(module: string, request: CopyRequest): Promise<Count>;
}

const RETRY_MS = 10;

export class Replica {
  readonly #id: string;
  readonly #peers: Peers;
  /** The latest assignment, if that is in a stateful cluster. */
  #place: AssignmentChange | undefined;
  #state: Count | undefined;
  #writing: Promise<unknown> = Promise.resolve();

  constructor(id: string, peers: Peers) {
    this.#id = id;
    this.#peers = peers;
  }

  /** The agent's hook. It returns when this member is ready for its role. */
  async apply(assignment: AssignmentChange, signal: AbortSignal): Promise<void> {
    const { change, stateFrom, generation, class: name = '', cluster = 0, mission, epoch } = assignment;
    // From here on, a member that has been demoted acknowledges nothing more.
    this.#place = generation === undefined ? undefined : assignment;
    if (change === 'start' || generation === undefined) this.#state = undefined;
    if (generation === undefined || stateFrom === this.#id) return;
    const first = stateFrom
      ? await this.#copy(stateFrom, { module: this.#id, mission, epoch }, signal)
      : { class: name, cluster, generation, count: 0 };
    if (this.#place === assignment) this.#keep(first);
  }

  /** For clients. One increment runs at a time. */
  increment(): Promise<Count> {
    const result = this.#writing.then(() => this.#write());
    this.#writing = result.catch(() => {});
    return result;
  }

  /** For the functioning member's pushes. The generation is the fencing token. */
  accept(pushed: Count): void {
    const place = this.#place;
    if (place?.class !== pushed.class || place.cluster !== pushed.cluster) throw new Error('not in that cluster');
    const known = Math.max(place.generation ?? 0, this.#state?.generation ?? 0);
    const isOver = pushed.generation === place.generation && place.functioning === '';
    if (pushed.generation < known || isOver) throw new Error('that generation is over');
    this.#keep(pushed);
  }

  /** For a newcomer. It gets a copy only once this member knows of it, so that no later count can pass it by. */
  copyFor({ module, mission, epoch }: CopyRequest): Count {
    const [place, state] = [this.#place, this.#state];
    const isKnown = place?.peers?.includes(module) && (place.mission !== mission || place.epoch >= epoch);
    if (state === undefined || !isKnown) throw new Error('no copy for that module yet');
    return state;
  }

  /** The source may not have heard of this member yet. If it has died, the agent fires the signal. */
  async #copy(source: string, request: CopyRequest, signal: AbortSignal): Promise<Count> {
    for (; ; await sleep(RETRY_MS, undefined, { signal })) {
      const copy = await this.#peers.copy(source, request).catch(() => undefined);
      if (copy) return copy;
    }
  }

  #keep(next: Count): void {
    const { generation = 0, count = 0 } = this.#state ?? {};
    if (next.generation > generation || (next.generation === generation && next.count > count)) this.#state = next;
  }

  async #write(): Promise<Count> {
    const [first, state] = [this.#place, this.#state];
    if (first?.role !== 'functioning' || state === undefined) throw new Error('not the functioning member');
    const next = { ...state, generation: first.generation ?? 0, count: state.count + 1 };
    const reached = new Set<string>();
    // A peer that is dead holds the count up until an assignment leaves it out.
    for (let place = this.#place; place?.role === 'functioning' && place.generation === next.generation; ) {
      const waiting = place.peers?.filter((peer) => !reached.has(peer)) ?? [];
      this.#keep(next);
      if (waiting.length === 0) return next;
      const push = (peer: string): Promise<unknown> =>
        this.#peers.push(peer, next).then(
          () => reached.add(peer),
          () => sleep(RETRY_MS),
        );
      await Promise.all(waiting.map(push));
      // A peer may have restarted since it was reached.
      if (place !== this.#place) reached.clear();
      place = this.#place;
    }
    throw new Error('no longer the functioning member');
  }
}
