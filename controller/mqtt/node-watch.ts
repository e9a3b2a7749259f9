/**
 * Watches each node of a clustered broker. The controller's probes show only that its own node is heard, and when another
 * dies, that one's modules fall silent until the rest have elected new leaders and will take them.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeReport } from '../detector/index.js';
import type { Message } from '../protocol/incoming.js';
import type { BrokerAddress } from './broker-address.js';
import { NODE_PATIENCE_MS } from './cluster.js';
import { ClusterCheck } from './cluster-check.js';
import { Connection, RefusedSubscription } from './connection.js';
import { keepTrying } from './keep-trying.js';

export interface NodeWatchOptions {
  readonly intervalMs: number;
  /** The topic of probes, on which an empty message means nothing. */
  readonly topic: string;
  /** Names this process in its probes. */
  readonly run: string;
  readonly signal: AbortSignal;
  /** The nodes that are `apart` do not deliver what is sent to the one that the controller uses. */
  onReport(report: NodeReport, urls: Record<'lost' | 'apart', readonly string[]>): void;
}

export class NodeWatch {
  readonly #nodes: readonly BrokerAddress[];
  readonly #options: NodeWatchOptions;
  readonly #nowMs: () => number;
  readonly #check: ClusterCheck<BrokerAddress>;
  /** By node that is not lost, when the last ping that it answered was sent. */
  readonly #heardUpToMs = new Map<BrokerAddress, number>();
  /** From a loss until the rest have settled: the last that was heard of the lost node. */
  #unsettled: { readonly heardUpToMs: number; readonly trial: AbortController } | undefined;
  #settledMs = Number.NEGATIVE_INFINITY;

  constructor(nodes: readonly BrokerAddress[], nowMs: () => number, options: NodeWatchOptions) {
    this.#nodes = nodes;
    this.#nowMs = nowMs;
    this.#options = options;
    this.#check = new ClusterCheck(nodes.length);
    for (const node of nodes) this.#heardUpToMs.set(node, Number.NEGATIVE_INFINITY);
  }

  /** Resolves after the signal. */
  async run(): Promise<void> {
    const { signal } = this.#options;
    this.#report();
    await Promise.all(
      this.#nodes.map((node) => {
        const trying = { log: () => {}, signal, isPatient: true, onFailure: () => this.#lose(node) };
        return keepTrying([node], trying, (_, onConnected) => this.#follow(node, onConnected));
      }),
    );
    this.#unsettled?.trial.abort();
  }

  async #follow(node: BrokerAddress, onConnected: () => void): Promise<void> {
    const { intervalMs, signal, topic, run } = this.#options;
    const onMessage = ({ payload }: Message): void => {
      if (payload.includes(run)) this.#check.delivered(node, this.#nowMs());
    };
    const connection = new Connection(node, { signal, onMessage, patienceMs: NODE_PATIENCE_MS });
    try {
      await connection.opened;
      await connection.subscribe({ [topic]: 0 }).then(
        () => this.#check.subscribed(node),
        // The controller raises its own alarm for an ACL that hides probes.
        (error: unknown) => (error instanceof RefusedSubscription ? undefined : Promise.reject(error)),
      );
      onConnected();
      for (;;) {
        const sentMs = this.#nowMs();
        await connection.ping();
        this.#heardUpToMs.set(node, sentMs);
        this.#check.answered(node, sentMs);
        this.#report();
        await sleep(intervalMs);
      }
    } finally {
      this.#check.lost(node);
      await connection.close();
    }
  }

  #lose(node: BrokerAddress): void {
    const lastMs = this.#heardUpToMs.get(node);
    if (lastMs === undefined) return;
    this.#heardUpToMs.delete(node);
    this.#unsettled?.trial.abort();
    const trial = new AbortController();
    this.#unsettled = { heardUpToMs: Math.min(lastMs, this.#unsettled?.heardUpToMs ?? lastMs), trial };
    this.#report();
    void keepTrying(this.#nodes, { log: () => {}, signal: trial.signal, isPatient: true }, (other) =>
      this.#tryAsNewcomer(other, trial),
    );
  }

  /** Does what a module must do to be heard. */
  async #tryAsNewcomer(node: BrokerAddress, trial: AbortController): Promise<void> {
    const connection = new Connection(node, { signal: trial.signal });
    try {
      await connection.opened;
      const { topic } = this.#options;
      await connection.answerTo(
        new Promise<void>((resolve) => connection.publish(topic, '', { qos: 1, retain: false }, resolve)),
      );
      [this.#unsettled, this.#settledMs] = [undefined, this.#nowMs()];
      this.#report();
    } finally {
      await connection.close();
    }
    trial.abort();
  }

  #report(): void {
    const heardUpToMs = Math.min(
      this.#unsettled?.heardUpToMs ?? Number.POSITIVE_INFINITY,
      ...this.#heardUpToMs.values(),
    );
    const lost = this.#nodes.filter((node) => !this.#heardUpToMs.has(node)).map(({ url }) => url);
    const apart = Array.from(this.#check.apart, ({ url }) => url);
    this.#options.onReport({ type: 'nodes', heardUpToMs, settledMs: this.#settledMs }, { lost, apart });
  }
}
