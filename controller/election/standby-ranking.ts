/** The other controllers that could take over, and our place among them, so that they do not all seize at once. */
import type { Term } from '../state/index.js';
import { MOST_PEERS, type Peer, peerIntervalMs } from './known-standbys.js';

const PROBES_TO_MISS = 3;

export class StandbyRanking {
  readonly #peers = new Map<string, Peer & { readonly precedence: number; readonly untilMs: number }>();

  hear(peer: Peer, nowMs: number): void {
    const peers = this.#peers;
    const { run, precedence, isLeaving, takeoverAfterMs } = peer;
    for (const other of peers.values()) if (other.untilMs < nowMs || other.run === run) peers.delete(other.run);
    if (precedence === undefined || isLeaving || peers.size >= MOST_PEERS) return;
    peers.set(run, { ...peer, precedence, untilMs: nowMs + PROBES_TO_MISS * peerIntervalMs(takeoverAfterMs) });
  }

  /** A controller that knows of a later term is better placed. Gives how many are, and how many go before us for that or by their name. */
  placeOf(
    { name, run }: Pick<Peer, 'name' | 'run'>,
    precedence: number,
    term: Term | undefined,
    nowMs: number,
  ): { betters: number; ahead: number } {
    let [betters, elders] = [0, 0];
    for (const peer of this.#peers.values()) {
      if (peer.untilMs < nowMs) continue;
      // Version 0.2 names no term, and ranks others by precedence alone.
      const lead = (peer.term ? peer.term.count - (term?.count ?? 0) : 0) || precedence - peer.precedence;
      if (lead > 0) betters++;
      else if (lead === 0 && `${peer.name} ${peer.run}` < `${name} ${run}`) elders++;
    }
    return { betters, ahead: betters + elders };
  }
}
