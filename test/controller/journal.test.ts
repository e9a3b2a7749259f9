import { describe, expect, test } from 'vitest';
import { Flight } from '../../controller/core/flight.js';
import { livenessSettings } from '../../controller/core/judge.js';
import { encodeRecord, readRecords } from '../../controller/journal/records.js';
import { Topics } from '../../controller/protocol/topics.js';
import { Controller } from '../../controller/run/controller.js';
import { plan } from '../../planner/index.js';
import { InputError } from '../../tables/index.js';
import { FakeHost, MemoryDisk, sourceOf } from '../support/memory-disk.js';
import { paper, paperTable } from '../support/models.js';

const HOUR = 3_600_000;

function opened(table = paperTable) {
  const ports = { host: new FakeHost(), journal: new MemoryDisk(), tableOf: () => table };
  const flight = Flight.open({ mission: 'test', table: 'id', speed: 1 }, table.model.missionTime, ports);
  const restart = () => {
    const recovered = Flight.recover(sourceOf(ports.journal.bytes), ports).flight;
    recovered.resume(1);
    return recovered;
  };
  return { ...ports, ports, flight, restart };
}

function controllerOf(flight, host) {
  const settings = { topics: new Topics('regroup'), liveness: livenessSettings({}), confirmTimeoutMs: 1e4 };
  return new Controller(flight, { ...settings, run: 'run', isResumed: false, host, log: () => {} });
}

describe('damage', () => {
  const { flight, journal, ports } = opened();
  for (const module of ['m1', 'm2', 'm3']) flight.commit({ type: 'fault', kind: 'permanent', module });
  const { bytes } = journal;
  const ends = [...readRecords(sourceOf(bytes))].map(({ end }) => end);
  const failedIn = (damaged) => Flight.recover(sourceOf(damaged), ports).flight.configuration.failed.length;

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
    expect(() => failedIn(Buffer.from('regroup-journal 2\n'))).toThrow(/version 2.*Upgrade/);
    expect(() => failedIn(Buffer.concat([bytes, encodeRecord({ remaining: 1, event: { type: 'new' } })]))).toThrow(
      /Upgrade/,
    );
  });
});

describe('the clock', () => {
  test('ignores the wall clock within one boot', () => {
    const { host, restart } = opened();
    host.pass(10 * HOUR);
    host.wall += 500 * HOUR;
    expect(restart().mission.remaining).toBe(990);
  });

  test('counts the time of a reboot, and catches up on the switches in it', () => {
    const { host, restart } = opened();
    host.reboot(400 * HOUR);
    expect(restart().recent.map(({ j }) => j)).toEqual([7, 6, 5]);
    expect(restart().mission.remaining).toBe(600);
  });

  test('does not run backwards with the wall clock, nor jump when that is put right', () => {
    const { host, restart, flight } = opened();
    host.pass(10 * HOUR);
    flight.commit({ type: 'tick' });
    host.reboot(-5 * HOUR);
    expect(restart().mission.remaining).toBe(990);
    host.pass(HOUR);
    expect(restart().mission.remaining).toBe(989);
    host.reboot(5 * HOUR);
    expect(restart().mission.remaining).toBe(989);
  });

  test('a mission of ten years switches on time, and never asks for a timer that would overflow', () => {
    const table = plan({ ...paper, timeUnit: 'd', missionTime: 3650, failureRate: 0.0005 / 3.65 });
    const { host, flight } = opened(table);
    const controller = controllerOf(flight, host);
    expect(controller.tick()).toBeLessThan(2 ** 31);
    host.pass((3650 - table.row(12)[6].from) * 24 * HOUR - 2);
    expect(controller.tick()).toBeCloseTo(2, 2);
    expect(flight.configuration.j).toBe(7);
    host.pass(3);
    controller.tick();
    expect(flight.configuration.j).toBe(6);
  });
});

test('heartbeats and repeated faults are never written, and an idle controller writes once a minute', () => {
  const { host, flight, journal } = opened();
  const controller = controllerOf(flight, host);
  const message = (topic) => ({
    topic: `regroup/modules/${topic}`,
    payload: Buffer.from('{"epoch":1}'),
    retain: false,
    dup: false,
  });
  for (let second = 0; second <= 600; second++, host.pass(1000)) {
    controller.receive(message('m1/heartbeat'));
    controller.receive(message('m2/fault'));
    controller.tick();
  }
  expect(journal.writes).toBe(2 + 10);
});
