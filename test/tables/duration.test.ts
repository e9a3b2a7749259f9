/** A duration means the same in a flag, in a model and in a log. */
import { expect, test } from 'vitest';
import { convert, parseAmount } from '../../sim/logs/values/amounts.js';
import { longDurationMs } from '../../tables/io/command-line.js';
import { resolveModel } from '../../tables/model/written.js';
import { paper } from '../support/models.js';

const inModel = (text) => resolveModel({ ...paper, timeUnit: 'ms', missionTime: text }).missionTime;

test.each([
  ['500ms', 500],
  ['.5s', 500],
  ['5.s', 5000],
  ['1e3 ms', 1000],
  ['2 Minutes', 120_000],
  ['1.5 h', 5_400_000],
  ['1h30min', 5_400_000],
  ['1h 30m', 5_400_000],
  ['1 hour, 30 minutes', 5_400_000],
  ['1:30:00', 5_400_000],
  ['PT1H30M', 5_400_000],
  ['2-01:30:00', 178_200_000],
  ['2w', 1_209_600_000],
  ['P2W', 1_209_600_000],
  ['1y', 31_536_000_000],
])('%s is %d ms', (text, ms) => {
  expect([longDurationMs(text), inModel(text), convert(...parseAmount(text, '.'), 'ms')]).toEqual([ms, ms, ms]);
});

test.each(['h', '1h30', '-3s', '3 fortnights', '1h and 30min', 'P6M', '1:75:00'])('%j is no duration', (text) => {
  expect(() => longDurationMs(text)).toThrow(/is not a duration/);
  expect(() => inModel(text)).toThrow(/is not a duration/);
  expect(parseAmount(text, '.')).toBeUndefined();
});

test.each(['1:30', '1,5h', '1 000 h'])('%j needs a column to settle it, so a flag and a model refuse it', (text) => {
  expect(() => longDurationMs(text)).toThrow(/is not a duration/);
  expect(() => inModel(text)).toThrow(/is not a duration/);
  expect(parseAmount(text, ',')).toBeDefined();
});

test('a capital M is minutes in a flag, and a capital W is no unit in a log', () => {
  expect([longDurationMs('5M'), parseAmount('300W', '.')]).toEqual([300_000, undefined]);
});
