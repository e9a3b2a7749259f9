/** The machine's clocks, behind an interface that tests can replace. */
import { readFileSync } from 'node:fs';
import type { Now } from '../state/index.js';

export interface Host {
  /** Undefined where the system does not tell one boot from another. */
  readonly boot: string | undefined;
  /** Comparable between processes of one boot. */
  monotonicMs(): number;
  wallMs(): number;
}

function bootId(): string | undefined {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return undefined;
  }
}

export function realHost(): Host {
  const originMs = Number(process.hrtime.bigint()) / 1e6 - performance.now();
  return { boot: bootId(), monotonicMs: () => originMs + performance.now(), wallMs: () => Date.now() };
}

export function nowOn(host: Host): Now {
  return { wallMs: host.wallMs(), monotonicMs: host.monotonicMs() };
}
