import { describe, expect, test } from 'vitest';
import { encodeRecord, readRecords } from '../../controller/journal/records.js';
import { recover } from '../../controller/journal/recovery.js';
import { plan } from '../../planner/index.js';
import { InputError } from '../../tables/index.js';
import { MemoryDisk, sourceOf } from '../support/memory-disk.js';
import { Desk, fault, HOUR_MS, request } from '../support/memory-harness.js';
import { paper } from '../support/models.js';

describe('damage', () => {
  const desk = new Desk().open();
  for (const module of ['m1', 'm2', 'm3']) desk.batch(fault(module));
  const bytes = desk.disk.bytesOf('journal');
  const ends = [...readRecords(sourceOf(bytes))].map(({ anchor }) => anchor.end);
  const failedIn = (damaged) => recover(MemoryDisk.holding(damaged), desk.tableOf).mission.current.failed.length;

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
    expect(() => failedIn(Buffer.from('regroup-journal 3\n'))).toThrow(/version 3.*Upgrade/);
    expect(() => failedIn(Buffer.concat([bytes, encodeRecord({ remaining: 1, events: [{ type: 'new' }] })]))).toThrow(
      /Upgrade/,
    );
  });
});

describe('the clock', () => {
  test('ignores the wall clock within one boot', () => {
    const desk = new Desk().open();
    desk.host.pass(10 * HOUR_MS);
    desk.host.wall += 500 * HOUR_MS;
    expect(desk.restart().mission.remaining).toBe(990);
  });

  test('counts the time of a reboot, and catches up on the switches in it', () => {
    const desk = new Desk().open();
    desk.host.reboot(400 * HOUR_MS);
    expect(desk.restart().mission.recent.map(({ j }) => j)).toEqual([7, 6, 5]);
    expect(desk.restart().mission.remaining).toBe(600);
  });

  test('does not run backwards with the wall clock, nor jump when that is put right', () => {
    const desk = new Desk().open();
    desk.idle(10 * HOUR_MS);
    desk.host.reboot(-5 * HOUR_MS);
    expect(desk.restart().mission.remaining).toBe(990);
    desk.host.pass(HOUR_MS);
    expect(desk.restart().mission.remaining).toBe(989);
    desk.host.reboot(5 * HOUR_MS);
    expect(desk.restart().mission.remaining).toBe(989);
  });

  test('a mission of ten years switches on time', () => {
    const table = plan({ ...paper, timeUnit: 'd', missionTime: 3650, failureRate: 0.0005 / 3.65 });
    const desk = new Desk({ table }).open();
    desk.host.pass((3650 - table.row(12)[6].from) * 24 * HOUR_MS - 2);
    expect(desk.batch().wakeMs - desk.host.monotonic).toBeCloseTo(2, 2);
    expect(desk.mission.current.j).toBe(7);
    desk.host.pass(3);
    desk.batch();
    expect(desk.mission.current.j).toBe(6);
  });
});

test('heartbeats and repeated faults are never written, and idle time only replaces a note once a minute', () => {
  const desk = new Desk().open();
  for (let second = 0; second <= 600; second++, desk.host.pass(1000)) {
    desk.batch(['modules/m1/heartbeat', { epoch: 1 }], fault('m2'));
  }
  expect(desk.disk.writes).toEqual([
    'replace journal',
    'append journal',
    'replace clock',
    ...new Array(9).fill('overwrite clock'),
  ]);
});

/** So many decisions, one at a time. */
function churn(desk, decisions) {
  for (let k = 0; k < decisions; k++) desk.batch(k % 2 ? request('restore', { module: 'm1' }) : fault('m1'));
  return desk;
}

describe('a snapshot', () => {
  test('spares a start all but the last records', () => {
    const desk = churn(new Desk().open(), 2001);
    const { work, mission } = recover(desk.disk, desk.tableOf);
    expect(mission.current).toMatchObject({ epoch: 2002, failed: ['m1'] });
    expect(work).toBeLessThan(500);
  });

  test('keeps fault ids, flaps and the reward', () => {
    const desk = new Desk({ policy: { workBetweenSnapshots: 1 } }).open();
    desk.mission.health.flaps.set('m3', 4);
    desk.batch(fault('m2', { id: 'ecc' }));
    desk.host.pass(HOUR_MS);
    desk.batch(request('restore', { module: 'm2' }));
    expect(recover(desk.disk, desk.tableOf).work).toBe(0);
    desk.restart().batch(fault('m2', { id: 'ecc' }));
    expect(desk.mission).toMatchObject({ current: { earned: 3, failed: [] }, health: { flaps: new Map([['m3', 4]]) } });
  });

  test.each([
    ['damaged', (own) => Buffer.from(own).fill(7, 100, 101)],
    ['cut short', (own) => own.subarray(0, 30)],
    ['of a later release', (own) => Buffer.from(own.toString('latin1').replace('snapshot 1', 'snapshot 2'), 'latin1')],
    ['of another mission', () => churn(new Desk().open('other'), 1000).disk.bytesOf('snapshot')],
  ])('that is %s is passed over, and that is said', (_, spoil) => {
    const desk = churn(new Desk().open(), 301);
    desk.disk.files.set('snapshot', [spoil(desk.disk.bytesOf('snapshot'))]);
    expect(desk.restart().mission.current).toMatchObject({ epoch: 302, failed: ['m1'] });
    expect(desk.logged('snapshot-ignored')).toHaveLength(1);
    expect(recover(desk.disk, desk.tableOf)).toMatchObject({ work: 0, isSnapshotIgnored: false });
  });

  test('that is ahead of its journal shows that records were lost, and that is refused', () => {
    const desk = churn(new Desk().open(), 100);
    const earlier = desk.disk.bytesOf('journal');
    churn(desk, 200).disk.files.set('journal', [earlier]);
    expect(() => desk.restart()).toThrow(/ends at epoch 101, but the snapshot/);
    desk.disk.remove('snapshot');
    expect(desk.restart().mission.current.epoch).toBe(101);
  });

  test('that cannot be written is said, and does not stop the mission', () => {
    const desk = new Desk().open();
    desk.disk.replace = () => {
      throw new Error('no space');
    };
    expect(churn(desk, 300).mission.current.epoch).toBe(301);
    expect(desk.logged('snapshot-failed')).toMatchObject([{ message: expect.stringMatching(/no space/) }]);
  });
});

describe('a limit on the folder', () => {
  const maxBytes = 100_000;

  test('holds at every write, and costs the oldest history first', () => {
    const desk = new Desk({ policy: { maxBytes } }).open();
    let mostBytes = 0;
    desk.disk.cutAt = () => {
      mostBytes = Math.max(mostBytes, desk.disk.totalBytes);
    };
    churn(desk, 3000);
    expect(mostBytes).toBeGreaterThan(maxBytes / 2);
    expect(mostBytes).toBeLessThanOrEqual(maxBytes);
    const dropped = desk.logged('history-dropped').flatMap(({ paths }) => paths);
    expect(dropped).toEqual(dropped.map((_, k) => `archive/${k + 1}.journal`));
    expect(desk.restart().mission.current.epoch).toBe(3001);
  });

  test('holds while a part is copied to the archive, with batches of up to a sixteenth of it', () => {
    for (let size = 1; size <= 18; size++) {
      const desk = new Desk({ policy: { maxBytes } }).open();
      desk.disk.cutAt = () => void expect(desk.disk.totalBytes).toBeLessThanOrEqual(maxBytes);
      const batch = new Array(size).fill(fault('m1', { kind: 'transient', reason: 'x'.repeat(250) }));
      while (desk.logged('history-dropped').length < 3) desk.batch(...batch);
    }
  });

  test('that is set later takes effect at the start', () => {
    const desk = churn(new Desk().open(), 3000);
    expect(desk.disk.totalBytes).toBeGreaterThan(5 * maxBytes);
    desk.policy = { maxBytes };
    expect(desk.restart().restart().mission.current.epoch).toBe(3001);
    expect(desk.disk.totalBytes).toBeLessThan(maxBytes);
  });

  test('holds when a process that has resumed one mission takes over another', () => {
    const desk = churn(new Desk({ policy: { maxBytes } }).open(), 1000);
    for (let k = 0; k < 20; k++) churn(desk.open(`adopted-${k}`, desk.journal), 40);
    expect(desk.disk.totalBytes).toBeLessThanOrEqual(maxBytes);
  });

  test('that is too small is an alarm, and never costs the mission', () => {
    const desk = churn(new Desk({ policy: { maxBytes: 1000 } }).open().connect(), 11);
    expect(desk.controller.status().alarms).toMatchObject([{ event: 'state-too-large' }]);
    expect(desk.restart().mission.current).toMatchObject({ epoch: 12, failed: ['m1'] });
  });
});
