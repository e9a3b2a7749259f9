/** Durations and sizes as flags give them. The library's options take the same, or a number of milliseconds or bytes. */

import { parseDurationMs } from './duration.js';
import { InputError } from './input-error.js';
import { formatBytes } from './limits.js';

const BYTES_PER_UNIT: Record<string, number> = {
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  tb: 1e12,
  k: 2 ** 10,
  m: 2 ** 20,
  g: 2 ** 30,
  t: 2 ** 40,
};

export function lengthMsOf(given: number | string): number {
  if (typeof given === 'string') return parseDurationMs(given, 'Write one like 500ms, 3s or 1h30min.');
  if (given >= 0) return given;
  throw new InputError('Give a duration of 0 or more.');
}

/** For a timer, from 10 ms to a day. */
export function timerMsOf(given: number | string): number {
  const value = lengthMsOf(given);
  if (value < 10 || value > 86_400_000) throw new InputError('Give a duration from 10ms to 1d.');
  return value;
}

/** Reads `64MiB`, `64M` or `2GB` as bytes. */
export function bytesOf(given: number | string, least: number): number {
  const [, amount, unit = ''] = /^\s*(\d+\.?\d*|\.\d+)\s*([kmgt](?:i?b)?)\s*$/i.exec(String(given)) ?? [];
  const value =
    typeof given === 'number' ? given : Number(amount) * BYTES_PER_UNIT[unit.toLowerCase().replace('ib', '')];
  if (value >= least) return Math.floor(value);
  throw new InputError(`Give a size of at least ${formatBytes(least)}, with its unit, like 64MiB or 2GB.`);
}
