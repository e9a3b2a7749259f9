import { expect, test } from 'vitest';
import { Flight } from '../../controller/core/flight.js';
import { JOURNAL_HEADING } from '../../controller/journal/frames.js';
import { encodeRecord, readRecords } from '../../controller/journal/records.js';
import { plan } from '../../planner/index.js';
import { estimate, replay } from '../../sim/index.js';
import { encodeTable, tableIdOf } from '../../tables/table/table-file.js';
import { FakeHost, MemoryDisk, sourceOf } from '../support/memory-disk.js';
import { paper, paperTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';

/** Figure 4's mission, as the controller would have journaled it. */
function figure4() {
  const ports = { host: new FakeHost(), journal: new MemoryDisk(), tableOf: () => paperTable };
  const flight = Flight.open({ mission: 'test', table: tableIdOf(encodeTable(paperTable)), speed: 1 }, 1000, ports);
  for (const [hours, module] of [[200, 'm3'], [280, 'm7'], [120, 'm1'], [90, 'm10'], [310]]) {
    ports.host.pass(hours * 3_600_000);
    flight.commit(module ? { type: 'fault', kind: 'permanent', module } : { type: 'tick' });
  }
  return ports.journal.bytes;
}

test(
  'with its own table a journal verifies, and with another it is a what-if',
  sandboxed((box) => {
    const path = box.write('journal', figure4());
    expect(replay(paperTable, path)).toMatchObject({ verified: true, reward: expect.closeTo(5189.9882, 4) });
    const whatIf = replay(plan({ ...paper, crashBasis: 'cluster', crashOffset: 1 }), path);
    expect([whatIf.verified, whatIf.reward]).toEqual([undefined, expect.closeTo(5107.9645, 4)]);
    expect(estimate(path, { modules: 12, timeUnit: 'h' })).toMatchObject({ failures: 4, exposure: 9970 });
  }),
);

test(
  'a journal that is still being written replays as far as it goes',
  sandboxed((box) => {
    const result = replay(paperTable, box.write('journal', figure4().subarray(0, -10)));
    expect(result).toMatchObject({
      verified: true,
      outcome: 'running',
      warnings: [expect.stringMatching(/not a whole record/)],
    });
    expect(result.decisions).toHaveLength(8);
  }),
);

test(
  'the first decision that differs is reported, with status 1',
  sandboxed(async (box) => {
    const records = [...readRecords(sourceOf(figure4()))].map(({ record }) => record);
    records[2].decisions[1].n = [9, 9, 9];
    records[3].decisions[0].placement++;
    box.write('journal', Buffer.concat([JOURNAL_HEADING, ...records.map(encodeRecord)]));
    const { status, stdout } = await box.regroup('replay', box.writeTable(paperTable), 'journal', '--json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      verified: false,
      firstDifference: { epoch: 4, recorded: { n: [9, 9, 9] }, replayed: { n: [1, 2, 6] } },
    });
  }),
);
