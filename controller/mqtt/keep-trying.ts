/** One connection after another, each to the broker's next node, for as long as it takes. */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../tables/io/input-error.js';
import type { Log } from '../log/index.js';
import type { BrokerAddress } from './broker-address.js';
import { LinkError } from './connection.js';
import { shareFirstRound } from './round-trip.js';
import { Scout } from './scout.js';
import { SecretError } from './secrets.js';

const RETRY_MS = { first: 50, longest: 1000 };
/** A long timeout is no reason to be slow in saying that the broker is missing. */
const LONGEST_FIRST_ROUND_MS = 10_000;

export interface Trying {
  readonly log: Log;
  readonly signal: AbortSignal;
  /** Secrets that cannot be used are waited for even in the first attempt, where they are most likely a slip. */
  readonly isPatient?: boolean;
  /** The longest round trip that the user's own timeouts allow. */
  readonly allowedMs?: number;
  onFailure?(): void;
}

/** Runs attempts until the signal comes, or one fails in a way that another would not mend. */
export async function keepTrying(
  nodes: readonly BrokerAddress[],
  { log, signal, isPatient = false, allowedMs, onFailure }: Trying,
  attempt: (node: BrokerAddress, onConnected: () => void) => Promise<void>,
): Promise<void> {
  if (allowedMs) shareFirstRound(nodes, Math.min(LONGEST_FIRST_ROUND_MS, allowedMs));
  const scouts = new Map(nodes.map((one) => [one, new Scout(one)]));
  let waitMs = RETRY_MS.first;
  let [node] = nodes;
  const lastReasons = new Map<BrokerAddress, string>();
  let lastProblem: string | undefined;
  let connectedMs = Number.POSITIVE_INFINITY;
  const reportSecrets = (): void => {
    const { problem } = node.secrets;
    if (problem && problem !== lastProblem) log('secret-unreadable', problem);
    lastProblem = problem;
  };
  const onConnected = (): void => {
    lastReasons.clear();
    connectedMs = performance.now();
    reportSecrets();
    log('broker-connected', `Connected to ${node.url}.`, { broker: node.url });
  };
  for (let waitsForSecrets = isPatient; !signal.aborted; waitsForSecrets = true) {
    try {
      await attempt(node, onConnected);
    } catch (error) {
      const mayPass = error instanceof LinkError || (error instanceof SecretError && waitsForSecrets);
      if (!mayPass && error !== signal.reason) throw error;
      if (signal.aborted) return;
      const reason = messageOf(error).replace(/\.$/, '');
      reportSecrets();
      if (reason !== lastReasons.get(node)) {
        log('broker-unreachable', `No connection to ${node.url}: ${reason}. Trying on.`, { broker: node.url, reason });
      }
      lastReasons.set(node, reason);
      void scouts.get(node)?.sendIfDue(signal);
      node = nodes[(nodes.indexOf(node) + 1) % nodes.length];
      onFailure?.();
    }
    if (performance.now() - connectedMs > RETRY_MS.longest) waitMs = RETRY_MS.first;
    connectedMs = Number.POSITIVE_INFINITY;
    await sleep(waitMs, undefined, { signal }).catch(() => {});
    if (node === nodes[0]) waitMs = Math.min(RETRY_MS.longest, 2 * waitMs);
  }
}
