/** The log gives way only to a reader that is behind, and then says how much it dropped. */
import { Writable } from 'node:stream';
import { expect, test } from 'vitest';
import { createLogger } from '../../controller/process/logger.js';
import { until } from '../support/sandbox.js';

const MIB = 2 ** 20;
const FAULTS = 12_000;

/** Takes each write at once, as a file does, unless it is corked. */
class Reader extends Writable {
  text = '';

  _write(chunk, _, done) {
    this.text += chunk;
    done();
  }

  logged(event) {
    const lines = this.text.split('\n').filter((line) => line.includes(`"event":"${event}"`));
    return lines.map((line) => JSON.parse(line));
  }
}

/** More than the whole buffer, in one batch. */
function flood(log) {
  for (let k = 0; k < FAULTS; k++) log('fault', 'A fault.', { reason: 'x'.repeat(300) });
  log('decision', 'A decision.', { reason: 'x'.repeat(1000) });
}

test('a reader that keeps up gets every line of a batch, however large', async () => {
  const reader = new Reader();
  const { log, close } = createLogger('info', reader);
  flood(log);
  await close();
  expect(['fault', 'decision', 'log-suppressed'].map((event) => reader.logged(event).length)).toEqual([FAULTS, 1, 0]);
});

test('a stalled reader loses faults but not their decision, and is told how many with no further line logged', async () => {
  const reader = new Reader();
  const { log, close } = createLogger('info', reader);
  reader.cork();
  flood(log);
  expect((await until(() => reader.writableLength)) / MIB).toBeCloseTo(1, 2);
  reader.uncork();
  const { lines } = await until(() => reader.logged('log-suppressed')[0]);
  expect([reader.logged('fault').length + lines, reader.logged('decision').length]).toEqual([FAULTS, 1]);
  await close();
});
