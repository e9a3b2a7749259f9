/** What a replay says of a crash, and what a report says on its first screen. */
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { replay } from '../../sim/index.js';
import { replayText } from '../../sim/report/summaries.js';
import { replayVerdict } from '../../sim/report/verdict.js';
import { leastContrast, openPage } from '../support/browser.js';
import { fault, HOUR_MS, MemoryHarness } from '../support/memory-harness.js';
import { goalTable, idsUpTo, paper, paperTable, serviceTable } from '../support/models.js';
import { poolTable } from '../support/pools.js';
import { sandboxed } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const logOf = (box, ...rows) => box.write('log.csv', `remaining,module,event\n${rows.join('\n')}\n`);
const essentialTable = plan({ ...paper, classes: paper.classes.with(0, { ...paper.classes[0], essential: true }) });

describe.each([
  ["the paper's table", paperTable],
  ['a goal', goalTable],
  ['pools', poolTable],
  ['an essential class', essentialTable],
])('a crash with %s', (_, table) => {
  const [{ missionTime }, [first, second]] = [table.model, table.moduleIds];
  const [early, late] = [0.75 * missionTime, 0.5 * missionTime];

  test(
    "in a log is scored as if it were covered, with the log's later failures",
    sandboxed((box) => {
      const [crashed, covered] = ['fatal', 'fault'].map((kind) =>
        replay(table, logOf(box, `${early},${first},${kind}`, `${late},${second},fault`)),
      );
      expect([crashed.outcome, crashed.strategies]).toEqual(['crashed', covered.strategies]);
      expect(crashed.reward).toBe(covered.decisions.find(({ cause }) => cause === 'fault').earned);
    }),
  );

  test(
    'in a journal is run on to the end, by its own table or as a what-if',
    sandboxed((box) => {
      const harness = new MemoryHarness({ table }).open().connect();
      harness.host.pass((missionTime - early) * HOUR_MS);
      harness.batch(fault(first, { kind: 'fatal' }));
      harness.host.pass(HOUR_MS);
      harness.batch(fault(second));
      harness.saveAs(box.path('state'));
      for (const [used, verified] of [[table, true], ...(table === goalTable ? [[paperTable, undefined]] : [])]) {
        const { strategies } = replay(used, logOf(box, `${early},${first},fault`));
        expect(replay(used, box.path('state'))).toEqual(expect.objectContaining({ outcome: 'crashed', strategies }));
        expect(replay(used, box.path('state')).verified).toBe(verified);
      }
    }),
  );
});

test.each([
  [['800,m3,fault'], 'ok', 'The mission was completed, and earned 5852.58.', 'reward if it survives'],
  [
    idsUpTo(10).map((id) => `800,${id},fault`),
    'bad',
    'The mission ended with too few modules, and earned 640.',
    'reward with no crash',
  ],
  [
    [...idsUpTo(10).map((id) => `800,${id},fault`), '700,m1,restore'],
    'warn',
    expect.stringMatching(/completed.* For a time it had too few modules to run\.$/),
    'reward with no crash',
  ],
])('the verdict and the heading fit the log %#', (rows, tone, text, heading) =>
  sandboxed((box) => {
    const result = replay(paperTable, logOf(box, ...rows));
    expect(replayVerdict(result, paperTable)).toEqual({ tone, text });
    expect(replayText(result, paperTable)).toMatch(new RegExp(`^strategy +${heading} `, 'm'));
  })(),
);

test(
  'a journal that stops early has its reward so far',
  sandboxed((box) => {
    const harness = new MemoryHarness().open().connect();
    harness.host.pass(200 * HOUR_MS);
    harness.batch(fault('m3'));
    harness.saveAs(box.path('state'));
    const result = replay(paperTable, box.path('state'));
    expect(replayVerdict(result, paperTable).text).toBe(
      'The record stops with 800 h left. The mission had earned 640.',
    );
    expect(replayText(result, paperTable)).toMatch(/^strategy +reward so far if it survives .*\noptimal +640 /m);
  }),
);

test(
  "a crashed replay's report has figures that fit their headings, and its verdict on the first screen",
  needs('chromium'),
  sandboxed(async (box) => {
    const { page, problems } = await openPage(box, 'data:,');
    const show = async (table, log) => {
      await box.json('replay', box.writeTable(table), log, '--report', 'report.html');
      await page.goto(`file://${box.path('report.html')}`);
    };
    const barsOf = (label) =>
      page.locator(`svg[aria-label="The ${label} of each strategy"] [aria-label="text"] text`).allTextContents();

    await show(paperTable, logOf(box, '800,m3,fatal'));
    expect(await page.textContent('.verdict.bad')).toBe('The mission crashed with 800 h left, after earning 640.');
    expect([await barsOf('reward if it survives'), await barsOf('expected reward')]).toEqual([
      ['5852.58', '5200', '7720', '2400'],
      ['2999.86', '2960.43', '2613.37', '2123.85'],
    ]);
    expect(await page.locator('.glossary b').allTextContents()).toEqual([
      'optimal',
      'on-failure',
      'max-reward',
      'max-safety',
    ]);
    for (const [width, colorScheme] of [
      [1100, 'light'],
      [360, 'dark'],
    ]) {
      await page.setViewportSize({ width, height: 740 });
      await page.emulateMedia({ colorScheme });
      const { y, height } = await page.locator('.pair').first().boundingBox();
      expect([y + height < 740, (await leastContrast(page)) >= 4.5]).toEqual([true, true]);
    }

    await show(goalTable, 'log.csv');
    expect(await barsOf('payoff if it survives')).toEqual(['100%', '100%', '100%', '100%', '0%']);

    // Two hours at 2.7, and two failures that are fatal with 5% and 14%. A crash costs 1000 and 24 h.
    await show(serviceTable, box.write('log.csv', 'elapsed,module,event\n1,m1,fault\n2,m3,fatal\n'));
    const [happened, expected] = [1, 0.19].map((crashes) => ((5.4 - 1000 * crashes) / (2 + 24 * crashes)).toFixed(4));
    const text = await page.innerText('body');
    expect(text).toContain(
      `The work earned 5.4 in all. A crash costs 1000, and 24 h for the restart. With 1 crash paid for, that leaves ${happened} per h.`,
    );
    expect(text).toContain(`not the 1 that happened. For the table that is 0.19, which leaves ${expected} per h.`);
    expect([(await barsOf('average reward here'))[0], problems]).toEqual([expected, []]);
  }),
);
