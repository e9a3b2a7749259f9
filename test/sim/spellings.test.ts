/** Every shape, saved with every separator, encoding and spelling of dates, gives the same figures. */
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { estimate } from '../../sim/index.js';
import { IS_THOROUGH } from '../support/check.js';
import { at, HOURS, iso, isUp, LIVES, OF_LIVES, OF_OUTAGES, OF_POLLS, OUTAGES } from '../support/logs.js';
import { withSandbox } from '../support/sandbox.js';

const outages = (row) => OUTAGES.map(([id, from, hours]) => row(`nœud-${id}`, from, hours));
const IDS = ['gw1', 'gw2'];
/** The 13th of a month, so that no date could be read two ways. */
const LATE = 12 * 24;

/** `when` spells a moment, and `number` a number. */
const SHAPES = {
  events: [
    OF_OUTAGES,
    6,
    (when) => [
      ['time', 'node', 'event'],
      ...outages((id, from, hours) => [
        [when(from), id, 'down'],
        [when(from + hours), id, 'up'],
      ]).flat(),
    ],
  ],
  outages: [
    OF_OUTAGES,
    6,
    (when) => [['node', 'down', 'up'], ...outages((id, from, hours) => [id, when(from), when(from + hours)])],
  ],
  durations: [
    OF_OUTAGES,
    6,
    (when, number) => [
      ['node', 'start', 'duration_min'],
      ...outages((id, from, hours) => [id, when(from), number(60 * hours, 1)]),
    ],
  ],
  failures: [
    { failures: 5, exposure: 6 * 698 },
    6,
    (when) => [['date', 'node', 'event'], ...outages((id, from) => [when(from), id, 'failure'])],
  ],
  states: [
    OF_POLLS,
    2,
    (when) => [
      ['time', 'host', 'up'],
      ...HOURS.flatMap((hour) => IDS.map((id) => [when(LATE + hour), id, `${+isUp(id, hour)}`])),
    ],
  ],
  wide: [
    OF_POLLS,
    2,
    (when) => [['Time', ...IDS], ...HOURS.map((hour) => [when(LATE + hour), ...IDS.map((id) => `${+isUp(id, hour)}`)])],
  ],
  periods: [
    OF_LIVES,
    5,
    (when) => [
      ['serial', 'start', 'end', 'status'],
      ...LIVES.map(([hours, failed], k) => [`K${k}`, when(5500 - hours), when(5500), failed ? 'failed' : 'running']),
    ],
  ],
  lifetimes: [
    OF_LIVES,
    5,
    (_, number) => [['hours', 'status'], ...LIVES.map(([hours, failed]) => [number(hours, 2), `${+failed}`])],
  ],
  ages: [
    OF_LIVES,
    1,
    (_, number) => [
      ['unit', 'age_h', 'status'],
      ...[3000.5, 9000.25, 20_500].map((age, k) => ['a', number(age, 2), `${+(k < 2)}`]),
    ],
  ],
  cycles: [
    OF_LIVES,
    1,
    (_, number) => [
      ['node', 'uptime_h', 'downtime_h'],
      ...[
        [9000.5, 1.5],
        [3000, 2],
        [8499.5, 0],
      ].map((row) => ['a', ...row.map((hours) => number(hours, 1))]),
    ],
  ],
  fleet: [
    OF_LIVES,
    11,
    (_, number) => [
      ['model', 'units', 'unit_hours', 'failures'],
      ['A', '10', number(19_999.5, 1), '2'],
      ['B', '1', number(500.5, 1), '0'],
    ],
  ],
};

const local = (locale, options) => (hours) => at(hours).toLocaleString(locale, { timeZone: 'UTC', ...options });
const utc = (hours) => /(\w+), (\d+) (\w+) (\d+) (\S+)/.exec(at(hours).toUTCString()).slice(1);
const DATES = {
  iso,
  zulu: (hours) => at(hours).toISOString(),
  offset: (hours) => `${iso(hours + 5.5)}+05:30`,
  slashes: (hours) => iso(hours).replaceAll('-', '/').slice(0, 16),
  us: local('en-US'),
  usShort: local('en-US', { dateStyle: 'short', timeStyle: 'short' }),
  usLong: local('en-US', { dateStyle: 'long', timeStyle: 'short' }),
  british: local('en-GB'),
  german: local('de-DE'),
  mail: (hours) => at(hours).toUTCString(),
  ctime: (hours, [weekday, day, month, year, clock] = utc(hours)) =>
    `${weekday} ${month} ${day.replace(/^0/, ' ')} ${clock} ${year}`,
  date: (hours, [weekday, day, month, year, clock] = utc(hours + 2)) =>
    `${weekday} ${month} ${day} ${clock} CEST ${year}`,
  script: (hours, [weekday, day, month, year, clock] = utc(hours + 1)) =>
    `${weekday} ${month} ${day} ${year} ${clock} GMT+0100 (Central European Time)`,
  oracle: (hours, [, day, month, year, clock] = utc(hours)) =>
    `${day}-${month.toUpperCase()}-${year.slice(2)} ${clock}`,
  sas: (hours, [, day, month, year, clock] = utc(hours)) => `${day}${month.toUpperCase()}${year}:${clock}`,
  compact: (hours) => iso(hours).replace(/\D/g, ''),
  compactMinutes: (hours) => iso(hours).replace(/\D/g, '').slice(0, 12),
  compactParts: (hours) => iso(hours).replace(/[-:]/g, '').replace(' ', '_'),
  seconds: (hours) => `${at(hours) / 1000}`,
  nanoseconds: (hours) => `${+at(hours)}000000`,
  serial: (hours) => 48_335 + hours / 24,
};

const point = (value, digits) => value.toFixed(digits);
const comma = (value, digits) => value.toFixed(digits).replace('.', ',');
const joined =
  (separator, quotes = (cell) => cell.includes(separator)) =>
  (rows) =>
    rows.map((row) => row.map((cell) => (quotes(cell) ? `"${cell}"` : cell)).join(separator)).join('\r\n');
const objects = ([names, ...rows]) => rows.map((row) => Object.fromEntries(row.map((cell, c) => [names[c], cell])));
const padded = (rows) =>
  rows
    .map((row) => row.map((cell, c) => cell.padEnd(Math.max(...rows.map((other) => other[c].length)))).join('  '))
    .join('\n');
const LAYOUTS = {
  commas: [joined(','), point],
  quoted: [joined(',', () => true), point],
  semicolons: [joined(';'), comma],
  tabs: [joined('\t'), comma],
  bars: [joined('|'), point],
  aligned: [padded, point],
  array: [(rows) => JSON.stringify(objects(rows), null, 1), point],
  lines: [
    (rows) =>
      objects(rows)
        .map((object) => JSON.stringify(object))
        .join('\n'),
    point,
  ],
};

const ENCODINGS = [
  (text) => text,
  (text) => `\ufeff${text}`,
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(text.replaceAll('œ', '\x9c').replaceAll('\u202f', '\xa0'), 'latin1'),
  (text) => gzipSync(text),
];

test.each(Object.entries(SHAPES))('%s', (_, [figures, modules, rowsOf]) =>
  withSandbox((box) => {
    const near = Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, expect.closeTo(value, 3)]));
    // The five encodings take turns, so that each meets every layout and every spelling. A quick run takes a third.
    let turn = 0;
    for (const [layout, [write, number]] of Object.entries(LAYOUTS)) {
      for (const [dates, spell] of Object.entries(DATES)) {
        if (++turn % 3 > 0 && !IS_THOROUGH) continue;
        const when = (hours) => (dates === 'serial' ? number(spell(hours), 9) : spell(hours));
        const path = box.write(`${layout}-${dates}`, ENCODINGS[turn % 5](write(rowsOf(when, number))));
        expect(estimate(path, { modules }), path).toMatchObject(near);
      }
    }
  }),
);
