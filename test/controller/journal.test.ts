import { describe, expect, test } from 'vitest';
import { encodeRecord, readRecords } from '../../controller/journal/records.js';
import { recover } from '../../controller/journal/recovery.js';
import { storedRecords } from '../../controller/mission/module-record.js';
import { plan } from '../../planner/index.js';
import { InputError } from '../../tables/index.js';
import { MemoryDisk, sourceOf } from '../support/memory-disk.js';
import { fault, HOUR_MS, MemoryHarness, request } from '../support/memory-harness.js';
import { paper } from '../support/models.js';

describe('damage', () => {
  const harness = new MemoryHarness().open();
  for (const module of ['m1', 'm2', 'm3']) harness.batch(fault(module));
  const bytes = harness.disk.bytesOf('journal');
  const ends = [...readRecords(sourceOf(bytes))].map(({ anchor }) => anchor.end);
  const failedIn = (damaged) => recover(MemoryDisk.holding(damaged), harness.tableOf).mission.current.failed.length;

  test('a tail cut anywhere, with or without zeros after it, keeps every whole record', () => {
    for (let length = ends[0]; length <= bytes.length; length++) {
      for (const zeros of [0, 3, 70_000]) {
        expect(failedIn(Buffer.concat([bytes.subarray(0, length), Buffer.alloc(zeros)]))).toBe(
          ends.findLastIndex((end) => end <= length),
        );
      }
    }
  });

  test('every flipped bit is refused, in the last record too', () => {
    for (let at = 0; at < bytes.length; at++) {
      for (let bit = 0; bit < 8; bit++)
        expect(() => failedIn(Buffer.from(bytes.with(at, bytes[at] ^ (1 << bit))))).toThrow(InputError);
    }
  });

  test('a hole, a missing record and an empty or headless journal are refused, never read as all healthy', () => {
    const cases = [
      Buffer.from(bytes).fill(0, ends[0], ends[1]),
      Buffer.concat([bytes.subarray(0, ends[0]), bytes.subarray(ends[1])]),
      Buffer.concat([bytes.subarray(0, 18), bytes.subarray(ends[0])]),
      bytes.subarray(0, ends[0] - 1),
      bytes.subarray(0, 18),
      Buffer.alloc(bytes.length),
      Buffer.alloc(0),
    ];
    for (const damaged of cases) expect(() => failedIn(damaged)).toThrow(InputError);
  });

  test('a newer format, or an event from one, asks for an upgrade', () => {
    expect(() => failedIn(Buffer.from('regroup-journal 4\n'))).toThrow(/version 4.*Upgrade/);
    expect(() => failedIn(Buffer.concat([bytes, encodeRecord({ remaining: 1, events: [{ type: 'new' }] })]))).toThrow(
      /Upgrade/,
    );
  });
});

describe('the clock', () => {
  test('ignores the wall clock within one boot', () => {
    const harness = new MemoryHarness().open();
    harness.host.pass(10 * HOUR_MS);
    harness.host.wall += 500 * HOUR_MS;
    expect(harness.restart().mission.remaining).toBe(990);
  });

  test('counts the time of a reboot, and catches up on the switches in it', () => {
    const harness = new MemoryHarness().open();
    harness.host.reboot(400 * HOUR_MS);
    expect(harness.restart().mission.recent.map(({ j }) => j)).toEqual([7, 6, 5]);
    expect(harness.restart().mission.remaining).toBe(600);
  });

  test('does not run backwards with the wall clock, nor jump when that is put right', () => {
    const harness = new MemoryHarness().open();
    harness.idle(10 * HOUR_MS);
    harness.host.reboot(-5 * HOUR_MS);
    expect(harness.restart().mission.remaining).toBe(990);
    harness.host.pass(HOUR_MS);
    expect(harness.restart().mission.remaining).toBe(989);
    harness.host.reboot(5 * HOUR_MS);
    expect(harness.restart().mission.remaining).toBe(989);
  });

  test('a mission of ten years switches on time', () => {
    const table = plan({ ...paper, timeUnit: 'd', missionTime: 3650, failureRate: 0.0005 / 3.65 });
    const harness = new MemoryHarness({ table }).open();
    harness.host.pass((3650 - table.row(12)[6].from) * 24 * HOUR_MS - 2);
    expect(harness.batch().wakeMs - harness.host.monotonic).toBeCloseTo(2, 2);
    expect(harness.mission.current.j).toBe(7);
    harness.host.pass(3);
    harness.batch();
    expect(harness.mission.current.j).toBe(6);
  });
});

test('heartbeats and repeated faults are never written, and idle time only replaces a note once a minute', () => {
  const harness = new MemoryHarness().open();
  for (let second = 0; second <= 600; second++, harness.host.pass(1000)) {
    harness.batch(['modules/m1/heartbeat', { epoch: 1 }], fault('m2'));
  }
  expect(harness.disk.writes).toEqual([
    'replace journal',
    'append journal',
    'replace clock',
    ...new Array(9).fill('overwrite clock'),
  ]);
});

/** So many decisions, one at a time. */
function churn(harness, decisions) {
  for (let k = 0; k < decisions; k++) harness.batch(k % 2 ? request('restore', { module: 'm1' }) : fault('m1'));
  return harness;
}

describe('a snapshot', () => {
  test('spares a start all but the last records', () => {
    const harness = churn(new MemoryHarness().open(), 2001);
    const { work, mission } = recover(harness.disk, harness.tableOf);
    expect(mission.current).toMatchObject({ epoch: 2002, failed: ['m1'] });
    expect(work).toBeLessThan(500);
  });

  test('keeps fault ids, flaps and the reward', () => {
    const harness = new MemoryHarness({ policy: { workBetweenSnapshots: 1 } }).open();
    harness.mission.health.modules.get('m3').flaps = 4;
    harness.batch(fault('m2', { id: 'ecc' }));
    harness.host.pass(HOUR_MS);
    harness.batch(request('restore', { module: 'm2' }));
    expect(recover(harness.disk, harness.tableOf).work).toBe(0);
    harness.restart().batch(fault('m2', { id: 'ecc' }));
    expect(harness.mission).toMatchObject({
      current: { earned: 3, failed: [] },
    });
    expect(storedRecords(harness.mission.health.modules)).toEqual([{ module: 'm3', flaps: 4 }]);
  });

  test.each([
    ['damaged', (own) => Buffer.from(own).fill(7, 100, 101)],
    ['cut short', (own) => own.subarray(0, 30)],
    ['of a later release', (own) => Buffer.from(own.toString('latin1').replace('snapshot 2', 'snapshot 3'), 'latin1')],
    ['of another mission', () => churn(new MemoryHarness().open('other'), 1000).disk.bytesOf('snapshot')],
  ])('that is %s is passed over, and that is said', (_, spoil) => {
    const harness = churn(new MemoryHarness().open(), 301);
    harness.disk.files.set('snapshot', [spoil(harness.disk.bytesOf('snapshot'))]);
    expect(harness.restart().mission.current).toMatchObject({ epoch: 302, failed: ['m1'] });
    expect(harness.logged('snapshot-ignored')).toHaveLength(1);
    expect(recover(harness.disk, harness.tableOf)).toMatchObject({ work: 0, isSnapshotIgnored: false });
  });

  test('that is ahead of its journal shows that records were lost, and that is refused', () => {
    const harness = churn(new MemoryHarness().open(), 100);
    const earlier = harness.disk.bytesOf('journal');
    churn(harness, 200).disk.files.set('journal', [earlier]);
    expect(() => harness.restart()).toThrow(/ends at epoch 101, but the snapshot/);
    harness.disk.remove('snapshot');
    expect(harness.restart().mission.current.epoch).toBe(101);
  });

  test('that cannot be written is said, and does not stop the mission', () => {
    const harness = new MemoryHarness().open();
    harness.disk.replace = () => {
      throw new Error('no space');
    };
    expect(churn(harness, 300).mission.current.epoch).toBe(301);
    expect(harness.logged('snapshot-failed')).toMatchObject([{ message: expect.stringMatching(/no space/) }]);
  });
});

describe('a limit on the folder', () => {
  const maxBytes = 100_000;

  test('holds at every write, and costs the oldest history first', () => {
    const harness = new MemoryHarness({ policy: { maxBytes } }).open();
    let mostBytes = 0;
    harness.disk.cutAt = () => {
      mostBytes = Math.max(mostBytes, harness.disk.totalBytes);
    };
    churn(harness, 3000);
    expect(mostBytes).toBeGreaterThan(maxBytes / 2);
    expect(mostBytes).toBeLessThanOrEqual(maxBytes);
    const dropped = harness.logged('history-dropped').flatMap(({ paths }) => paths);
    expect(dropped).toEqual(dropped.map((_, k) => `archive/${k + 1}.journal`));
    expect(harness.restart().mission.current.epoch).toBe(3001);
  });

  test('holds while a part is copied to the archive, with batches of up to a sixteenth of it', () => {
    for (let size = 1; size <= 18; size++) {
      const harness = new MemoryHarness({ policy: { maxBytes } }).open();
      harness.disk.cutAt = () => void expect(harness.disk.totalBytes).toBeLessThanOrEqual(maxBytes);
      const batch = new Array(size).fill(fault('m1', { kind: 'transient', reason: 'x'.repeat(250) }));
      while (harness.logged('history-dropped').length < 3) harness.batch(...batch);
    }
  });

  test('that is set later takes effect at the start', () => {
    const harness = churn(new MemoryHarness().open(), 3000);
    expect(harness.disk.totalBytes).toBeGreaterThan(5 * maxBytes);
    harness.policy = { maxBytes };
    expect(harness.restart().restart().mission.current.epoch).toBe(3001);
    expect(harness.disk.totalBytes).toBeLessThan(maxBytes);
  });

  test('holds when a process that has resumed one mission takes over another', () => {
    const harness = churn(new MemoryHarness({ policy: { maxBytes } }).open(), 1000);
    for (let k = 0; k < 20; k++) churn(harness.open(`adopted-${k}`, harness.journal), 40);
    expect(harness.disk.totalBytes).toBeLessThanOrEqual(maxBytes);
  });

  test('that is too small is an alarm, and never costs the mission', () => {
    const harness = churn(new MemoryHarness({ policy: { maxBytes: 1000 } }).open().connect(), 11);
    expect(harness.controller.status().alarms).toMatchObject([{ event: 'state-too-large' }]);
    expect(harness.restart().mission.current).toMatchObject({ epoch: 12, failed: ['m1'] });
  });
});
