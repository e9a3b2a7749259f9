/** One mission, saved in all the ways that people save files. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { replay } from '../../sim/index.js';
import { idsUpTo, paper, paperTable } from '../support/models.js';
import { withSandbox } from '../support/sandbox.js';

const replayText = (content, options = {}, table = paperTable) =>
  withSandbox((box) => replay(table, box.write('log', content), { baselines: false, ...options }));
const events = ({ decisions }) =>
  decisions.flatMap(({ remaining, cause, module }) =>
    module ? `${Number(remaining.toFixed(4))} ${cause} ${module}` : [],
  );

const ROWS = [
  [800.5, 'm3', 'fault'],
  [520, 'm7', 'fault'],
  [400, 'm3', 'restore'],
];
const EXPECTED = ['800.5 fault m3', '520 fault m7', '400 restore m3'];
const START = Date.UTC(2031, 0, 5);
const stamp = (remaining) => new Date(START + (1000 - remaining) * 3_600_000);
const csv = (header, cells = (row) => row, separator = ',') =>
  [header, ...ROWS.map((row) => cells(row).join(separator)), ''].join('\n');
const dated = (write) => csv('timestamp,host,event', ([remaining, ...rest]) => [write(stamp(remaining)), ...rest]);
const fromStart = { start: '2031-01-05T00:00:00Z' };
const clean = csv('remaining,module,event');
const objects = ROWS.map(([remaining, module, event]) => ({ remaining, module, event }));
const local = (locale) => (date) => `"${date.toLocaleString(locale, { timeZone: 'UTC' })}"`;

test.each([
  ['plain', clean],
  ['a byte-order mark and CRLF', `\ufeff${clean.replaceAll('\n', '\r\n')}`],
  ['CR alone', clean.replaceAll('\n', '\r')],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${clean.replaceAll(',', '\t')}`, 'utf16le')],
  [
    'Windows-1252',
    Buffer.from(
      csv('remaining,module,event,note', (row) => [...row, 'trop chauffé']),
      'latin1',
    ),
  ],
  ['semicolons and decimal commas', `sep=;\n${clean.replaceAll(',', ';').replace('.', ',')}`],
  ['a quoted decimal comma', clean.replace('800.5', '"800,5"')],
  ['a title and blank rows', `Mission 7: events, by module\n\n,,\n${clean.replaceAll('\n', '\n\n,,\n')}`],
  ['capitals and spaces', clean.toUpperCase().replaceAll(',', ' , ')],
  ['quoted commas and line breaks', csv('note,remaining,module,event', (row) => ['"hot, then\n""dead"""', ...row])],
  ['unsorted and duplicate rows', ['remaining,module,event', ...[2, 0, 1, 0, 2].map((k) => ROWS[k].join())].join('\n')],
  ['a footer and a repeated header', `${clean}remaining,module,event\nTotal: 3\n`],
  [
    'other names',
    csv('Time Remaining (h),node_id,Event Type').replaceAll('fault', 'fault_start').replace('restore', 'fault_end'),
  ],
  [
    'named columns and events',
    csv('a,b,c').replaceAll('fault', 'kaputt'),
    { columns: { remaining: 'A', module: 'b', event: 'c' }, events: { kaputt: 'fault' } },
  ],
  [
    'elapsed minutes with thousands',
    csv('elapsed_min,module,event', ([t, ...rest]) => [`"${((1000 - t) * 60).toLocaleString('en')}.0"`, ...rest]),
  ],
  ['units in the cells', csv('elapsed,module,event', ([t, ...rest]) => [`${(1000 - t) * 60} min`, ...rest])],
  ['bare days', csv('time,module,event', ([t, ...rest]) => [(1000 - t) / 24, ...rest]), { timeUnit: 'd' }],
  ['JSON lines', objects.map((object) => JSON.stringify(object)).join('\r\n')],
  ['JSON in a fence, with a comment', `\`\`\`json\n// exported\n${JSON.stringify(objects)}\n\`\`\``],
  ['full-width text', clean.replace('800.5', '８００．５').replace('restore', 'ｒｅｓｔｏｒｅ')],
  ['zero bytes from a power cut', clean.replace('400', `${'\0'.repeat(512)}400`)],
  ['a JSON array', JSON.stringify(objects, null, 2)],
  ['a JSON array in an object', JSON.stringify({ events: objects })],
  ['ISO dates', dated((date) => date.toISOString()), fromStart],
  ['ISO dates with no zone', dated((date) => date.toISOString().replace('T', ' ').slice(0, 16)), fromStart],
  [
    'ISO dates with an offset',
    dated((date) => new Date(+date + 19_800_000).toISOString().replace('Z', '+05:30')),
    fromStart,
  ],
  ['epoch seconds', dated((date) => date / 1000), fromStart],
  ['epoch milliseconds', dated(Number), { start: String(START) }],
  ['US dates', dated(local('en-US')), fromStart],
  ['British dates', dated(local('en-GB')), fromStart],
  ['German dates', dated(local('de-DE')), fromStart],
  ['dates as in mail', dated((date) => `"${date.toUTCString()}"`), fromStart],
  [
    'date and time apart',
    csv('date,time,host,event', ([t, ...rest]) => [...stamp(t).toISOString().slice(0, 19).split('T'), ...rest]),
    fromStart,
  ],
  [
    'overlapping outages',
    'host,down,up\nm3,199.5,300\nm7,480,\nm3,250,600\nm3,260,270\nm3,260,270\n',
    { timeUnit: 'h' },
  ],
  [
    'overlapping starts and ends',
    'elapsed,host,event\n199.5,m3,fault_start\n250,m3,fault_start\n300,m3,fault_end\n480,m7,fault_start\n600,m3,fault_end\n',
  ],
  ['overlapping downs and ups', 'elapsed,host,event\n199.5,m3,down\n250,m3,down\n300,m3,up\n480,m7,down\n600,m3,up\n'],
  ['a down that is repeated', 'elapsed,host,event\n199.5,m3,down\n250,m3,down\n480,m7,down\n600,m3,up\n'],
  [
    'two outages that end together',
    'elapsed,host,event\n199.5,m3,fault_start\n250,m3,fault_start\n480,m7,fault_start\n600,m3,fault_end\n600,m3,fault_end\n',
  ],
])('%s', async (_, content, options) => {
  expect(events(await replayText(content, options))).toEqual(EXPECTED);
});

test.each([
  [/--date-order/, 'time,module,event\n01/02/2031 10:00,m1,fault\n'],
  [/--time-unit/, 'time,module,event\n12.5,m1,fault\n'],
  [/--decimal/, 'remaining;module;event\n1.000;m1;fault\n'],
  [/--column module=NAME/, 'remaining,host,node,event\n5,m1,m2,fault\n'],
  [/--column remaining=NAME/, 'x,module,event\n5,m1,fault\n'],
  [/--column event=NAME/, 'remaining,module,happened\n5,m1,restore\n'],
  [/line 3: .*--adopt-ids/, 'remaining,module,event\n5,m1,fault\n4,gpu-7,fault\n'],
  [/line 2: "falut"/, 'remaining,module,event\n5,m1,falut\n'],
  [/line 3: "soon" is not a time/, 'remaining,module,event\n5,m1,fault\nsoon,m2,fault\n'],
  [/line 3: "2031-02-30" is not a time/, 'time,module,event\n2031-02-01,m1,fault\n2031-02-30,m2,fault\n'],
  [/line 2: more cells/, 'remaining,module,event\n800,5,m1,fault\n'],
  [/ends before it begins/, 'module,down (h),up (h)\nm1,5,4\n'],
  [/line 2: not valid JSON/, '{"remaining":5,"module":"m1","event":"fault"}\n{oops\n{}\n'],
  [/-F %j/, 'regroup/modules/m1/heartbeat {}\nregroup/modules/m2/fault {}\n'],
  [/this is a model/, readFileSync('examples/paper.yaml', 'utf8')],
  [/workbook/, 'PK\x03\x04'],
  [/empty/, ''],
])('refused with %s', (message, content) => expect(replayText(content)).rejects.toThrow(message));

test('what was passed over or assumed is reported', async () => {
  const result = await replayText(`${clean}1200,m1,fault\n-3,m2,fault\n300,m4,reboot\n200,m9,restore\n520,m7,fault\n`);
  expect(events(result)).toEqual(EXPECTED);
  expect(result.warnings.join('\n')).toMatch(
    /"reboot" on line 7[\s\S]*duplicate rows .1 in all.: line 9[\s\S]*1 return [\s\S]*before its start[\s\S]*after its end/,
  );
  expect(result.notes).toContain('Columns: module = "module", event = "event", remaining = "remaining".');
  expect((await replayText(dated((date) => date.toISOString()))).warnings.join()).toMatch(/starts at the first record/);
});

test('ids keep their zeros, and unknown ones are adopted in order of appearance', async () => {
  const table = plan({ ...paper, modules: ['007', '7', '08', 'a', 'b'] });
  const log = (...ids) => ['remaining,module,event', ...ids.map((id, k) => `${9 - k},${id},fault`)].join('\n');
  expect(events(await replayText(log('007', '8', '7'), {}, table))).toEqual(['9 fault 007', '8 fault 08', '7 fault 7']);
  expect(events(await replayText(log('z', 'm1', 'y'), { adoptIds: true }))).toEqual([
    '9 fault m2',
    '8 fault m1',
    '7 fault m3',
  ]);
});

test('the kind of a fault is read from either column', async () => {
  const result = await replayText(
    'remaining,module,event,kind\n900,m1,fault,transient\n850,m1,transient,\n800,m2,fault,fatal\n',
  );
  expect([events(result), result.outcome, result.reward]).toEqual([
    ['800 fault m2'],
    'crashed',
    expect.closeTo(640, 9),
  ]);
});

test("Figure 4's log earns 5189.9882, and the baselines meet the same failures", async () => {
  const { reward, decisions, strategies } = await replayText(readFileSync('examples/figure-4.csv'), {
    baselines: true,
  });
  expect(reward).toBeCloseTo(5189.9882, 4);
  expect(decisions.map(({ rewardRate }) => rewardRate)).toEqual([3.2, 3, 4.5, 5.7, 7.2, 6.7, 6.2, 5.7, 5.8, 5.8]);
  const richest = [12, 11, 10, 9, 8].map((m) => paperTable.lookup(m, 0));
  expect(strategies.find(({ name }) => name === 'max-reward')).toMatchObject({
    reward: expect.closeTo(
      [200, 280, 120, 90, 310].reduce((sum, hours, k) => sum + hours * richest[k].rewardRate, 0),
      8,
    ),
    survival: expect.closeTo(
      richest.slice(0, 4).reduce((chance, entry) => chance * (1 - entry.crashProbability), 1),
      12,
    ),
  });
  const asPrinted = plan({ ...paper, crashBasis: 'cluster', crashOffset: 1 });
  expect(replay(asPrinted, 'examples/figure-4.csv').reward).toBeCloseTo(5107.9645, 4);
});

describe('a capture with no controller in it', () => {
  // For 20 s all beat once a second, but m7 stops after 5 s and m3 reports a fault at 12 s.
  const messages = Array.from({ length: 21 }, (_, second) => [
    ...idsUpTo(12).flatMap((id) =>
      id === 'm7' && second > 5 ? [] : { second, topic: `rack a/modules/${id}/heartbeat`, payload: null },
    ),
    { second, topic: 'other/thing', payload: 'x' },
    ...(second === 12 ? [{ second, topic: 'rack a/modules/m3/fault', payload: '{\n "reason": "a b"\n}' }] : []),
  ]).flat();
  const clock = (second, hour = '00') => `2031-01-05T${hour}:00:${String(second).padStart(2, '0')}`;
  const json =
    (tst, embed = false, indent = undefined) =>
    ({ second, topic, payload }) =>
      JSON.stringify(
        {
          tst: tst(second),
          topic,
          qos: 0,
          retain: 0,
          payload: embed && payload?.[0] === '{' ? JSON.parse(payload) : payload,
        },
        null,
        indent,
      );

  test.each([
    ['%j of 1.6', json((second) => START / 1000 + second)],
    ['%j of 2.0.11', json((second) => `${clock(second, '03')}.000000Z+0300`)],
    ['%J of 2.0.13', json((second) => `${clock(second)}.000000+0000`, true)],
    ['%J with --pretty', json((second) => `${clock(second)}.000000+0000`, true, '\t')],
    ['%U %t %p', ({ second, topic, payload }) => `${START / 1000 + second}.000000000 ${topic} ${payload ?? ''}`],
    ['%I %t %p', ({ second, topic, payload }) => `${clock(second, '01')}+0100 ${topic} ${payload ?? ''}`],
  ])('%s finds the silence as the controller would', async (_, write) => {
    const text = messages.map(write).join('\n');
    const cutOut = `eartbeat"}\n${text}`;
    for (const content of [
      text,
      cutOut,
      text.replaceAll('\n', '\r'),
      Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    ]) {
      expect(events(await replayText(content, { ...fromStart, speed: 3600 }))).toEqual([
        '991.9 silence m7',
        '988 fault m3',
      ]);
    }
  });

  test('a gap in which nothing at all was heard convicts nobody', async () => {
    const write = json((second) => START / 1000 + (second > 2 ? second + 3600 : second));
    const result = await replayText(
      messages
        .filter(({ second }) => second <= 5)
        .map(write)
        .join('\n'),
    );
    expect([events(result), result.warnings.join()]).toEqual([[], expect.stringMatching(/1 gap /)]);
  });
});

test.each([
  ['remaining,module,event\n900,m1,failed\n800,m1,failed\n', {}, ['900 fault m1']],
  ['time,module,event\n100,m1,fault\n200,m1,fault\n', {}, ['900 fault m1']],
  ['host,down,up\nm1,100,\nm1,200,\n', {}, ['900 fault m1']],
  ['time,module,event\n100,m1,failed\n200,m1,failed\n', { shape: 'events' }, ['900 fault m1']],
  [
    'time,module,event\n100,m1,failed\n200,m1,failed\n',
    {},
    ['900 fault m1', '900 restore m1', '800 fault m1', '800 restore m1'],
  ],
])(
  "a second fault is the same one in a mission's log, and another in a list of failures: %j",
  async (log, options, expected) => {
    const result = await replayText(log, { timeUnit: 'h', ...options });
    expect([events(result), result.warnings.join()]).toEqual([expected, expect.stringMatching(/--shape/)]);
  },
);
