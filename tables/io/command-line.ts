/** What the commands of all four folders share: reading option values, and writing results. */
import { once } from 'node:events';
import { type Command, InvalidArgumentError } from 'commander';
import { parseDurationMs } from './duration.js';
import { messageOf } from './input-error.js';
import { formatBytes } from './limits.js';

/** Adds a command whose help ends with examples. */
export function addCommand(program: Command, usage: string, description: string, examples: string[]): Command {
  const lines = examples.map((example) => `  regroup ${example}`).join('\n');
  return program
    .command(usage)
    .description(description)
    .addHelpText('after', `\nExample${examples.length > 1 ? 's' : ''}:\n${lines}`);
}

export function numberIn(low: number, high = Number.POSITIVE_INFINITY): (text: string) => number {
  return (text) => {
    const value = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : Number.NaN;
    if (Number.isFinite(value) && value >= low && value <= high) return value;
    const range = Number.isFinite(high) ? `from ${low} to ${high}` : `of at least ${low}`;
    throw new InvalidArgumentError(`Give a number ${range}.`);
  };
}

export function integerIn(low: number, high = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = numberIn(low, high)(text);
    if (!Number.isInteger(value)) throw new InvalidArgumentError('Give a whole number.');
    return value;
  };
}

/** Reads `3s` or `7d` as milliseconds. */
export function longDurationMs(text: string): number {
  try {
    return parseDurationMs(text, 'Write one like 500ms, 3s or 1h30min.');
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

/** The same for a timer, from 10 ms to a day. */
export function durationMs(text: string): number {
  const value = longDurationMs(text);
  if (value < 10 || value > 86_400_000) throw new InvalidArgumentError('Give a duration from 10ms to 1d.');
  return value;
}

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

/** Reads `64MiB`, `64M` or `2GB` as bytes. */
export function bytesFrom(low: number): (text: string) => number {
  return (text) => {
    const [, amount, unit = ''] = /^\s*(\d+\.?\d*|\.\d+)\s*([kmgt](?:i?b)?)\s*$/i.exec(text) ?? [];
    const value = Math.floor(Number(amount) * BYTES_PER_UNIT[unit.toLowerCase().replace('ib', '')]);
    if (value >= low) return value;
    throw new InvalidArgumentError(`Give a size of at least ${formatBytes(low)}, with its unit, like 64MiB or 2GB.`);
  };
}

export function warn(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}warning: ${message}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Writes a long result without holding all of it. */
export async function printAll(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
}
