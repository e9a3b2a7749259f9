/** One takeover after another, with real processes. Too long for `npm test`, so `.ci/run` gives `SOAK`. */
import { expect, test } from 'vitest';
import { chainOf, forEachRecordOf } from '../../controller/journal/chain.js';
import { RealDisk } from '../../controller/journal/disk.js';
import { journalsIn } from '../../controller/journal/history.js';
import { Random } from '../../planner/solve/random.js';
import { Cable } from '../support/cable.js';
import { ControllerGroup } from '../support/controller-group.js';
import { moduleEventsIn } from '../support/journal.js';
import { ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const NAMES = ['a', 'b', 'c'];

test(
  '50 takeovers under a stream of faults and restores lose none, repeat none, reuse no epoch and fail no healthy module',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const harness = await ProcessHarness.create(box, { settings: 'allow_anonymous true\nmax_queued_messages 0' });
    const random = new Random(1984);
    const cables = {};
    for (const name of NAMES) cables[name] = await Cable.to(box, harness.broker.port);
    const flagsOf = (name) => ['--broker', cables[name].url];
    await harness.beat();
    const group = await new ControllerGroup(harness, ['--heartbeat-timeout', '1s']).start(NAMES, flagsOf);

    const [sent, out] = [[], new Set()];
    let isStreaming = true;
    const send = async () => {
      const module = `m${1 + Math.floor(6 * random.uniform())}`;
      const isRestore = out.delete(module) || !out.add(module);
      sent.push(`${isRestore ? 'restore' : 'fault'} ${module}`);
      await (isRestore
        ? harness.publish('request/restore', { module })
        : harness.publish(`modules/${module}/fault`, {}));
      return !isStreaming;
    };
    const stream = until(send, undefined, 600_000);

    const mishaps = {
      SIGKILL: [(name) => group.members[name].kill('SIGKILL'), (name) => group.launch(name, flagsOf(name))],
      SIGSTOP: ['SIGSTOP', 'SIGCONT'].map((signal) => (name) => group.members[name].process.kill(signal)),
      cut: [true, false].map((isCut) => (name) => Object.assign(cables[name], { isCut })),
    };
    const met = new Set();
    for (let takeovers = 0; takeovers < 50; takeovers++) {
      const enough = sent.length + Math.floor(40 * random.uniform());
      await until(() => sent.length >= enough);
      const before = group.latest;
      const kind = Object.keys(mishaps)[Math.floor(3 * random.uniform())];
      const [strike, mend] = mishaps[kind];
      met.add(kind);
      await strike(before.controller);
      const { cause, controller, module } = await group.successorOf(before);
      // A successor may have journaled a fault in its own last term, and never published it. It recalls that at once.
      const recalls = ({ modules }) => modules.includes(module);
      if (cause !== 'adopt') await until(() => group.members[controller].logged('failures-recalled').some(recalls));
      mend(before.controller);
    }
    isStreaming = false;
    await stream;

    expect(met.size).toBe(3);
    expect(new Set((await harness.statusWhen(({ standbys }) => standbys.length === 2)).failed)).toEqual(out);
    expect(group.clashes).toEqual([]);
    const epochs = harness.configurations.map(({ epoch }) => epoch);
    expect(epochs).toEqual(epochs.toSorted((a, b) => a - b));

    const events = [];
    const { chain } = chainOf(NAMES.flatMap((name) => journalsIn(new RealDisk(box.path(name)))));
    forEachRecordOf(chain, (record) => events.push(...moduleEventsIn(record)));
    // A recalled fault may overtake the messages of other modules that were waiting before it.
    const hasRecalled = events.some(({ reason }) => reason?.endsWith('knew it to be out'));
    const inOrder = (lines) => (hasRecalled ? lines.toSorted((a, b) => a.at(-1) - b.at(-1)) : lines);
    expect(inOrder(events.map(({ type, module }) => `${type} ${module}`))).toEqual(inOrder(sent));
    const { reward } = await harness.status();
    const replayed = await box.json('replay', harness.tablePath, ...NAMES);
    expect(replayed).toMatchObject({ verified: true, warnings: [], reward: expect.closeTo(reward, 9) });
    expect(replayed.decisions.map(({ epoch }) => epoch)).toEqual(expect.arrayContaining(epochs));
    console.log(`${chain.length - 1} takeovers, ${sent.length} faults and restores`);
  }),
  600_000,
);
