/** One restart after another, with real processes. */
import { expect, test } from 'vitest';
import { Random } from '../../planner/solve/random.js';
import { moduleEventsIn, recordsIn } from '../support/journal.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

test(
  '50 SIGKILLs under a stream of faults and restores lose no event, repeat none, and reuse no epoch',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await ProcessHarness.create(box, { settings: 'allow_anonymous true\nmax_queued_messages 0' });
    const random = new Random(1984);
    await harness.run();
    const [sent, out] = [[], new Set()];
    let isStreaming = true;
    const stream = until(
      async () => {
        const module = `m${1 + Math.floor(9 * random.uniform())}`;
        const isRestore = out.delete(module) || !out.add(module);
        sent.push(`${isRestore ? 'restore' : 'fault'} ${module}`);
        await (isRestore
          ? harness.publish('request/restore', { module })
          : harness.publish(`modules/${module}/fault`, {}));
        return !isStreaming;
      },
      undefined,
      150_000,
    );
    for (let kills = 0; kills < 50; kills++) {
      const enough = harness.count('configuration') + 1 + Math.floor(60 * random.uniform());
      const sentEnough = sent.length + Math.floor(40 * random.uniform());
      // Some kills come in the middle of the stream, and others while it is still starting.
      await until(() => (kills % 3 ? harness.count('configuration') >= enough : sent.length >= sentEnough));
      await harness.controller.kill('SIGKILL');
      harness.launch();
    }
    isStreaming = false;
    await stream;
    expect(new Set((await harness.status()).failed)).toEqual(out);

    expect((await box.json('replay', harness.tablePath, 'state')).verified).toBe(true);
    const events = recordsIn(box).flatMap(moduleEventsIn);
    expect(events.map(({ type, module }) => `${type} ${module}`)).toEqual(sent);
    const published = new Set(harness.configurations.map((configuration) => JSON.stringify(configuration)));
    expect(published.size).toBe(new Set(harness.configurations.map(({ epoch }) => epoch)).size);
  }),
  170_000,
);
