import { expect, test } from 'vitest';
import { Random } from '../../planner/solve/random.js';
import { rateInterval } from '../../sim/estimate/statistics.js';
import { estimate } from '../../sim/index.js';
import { parseModel } from '../../tables/index.js';
import { sandboxed, withSandbox } from '../support/sandbox.js';

const estimateText = (content, options) => withSandbox((box) => estimate(box.write('log', content), options));
const OUTAGES = 'host,down (h),up (h)\na,10,20\nb,15,25\na,50,\n';

test("the interval is Garwood's, as in tables of χ²", () => {
  const near = (...bounds) => bounds.map((bound) => expect.closeTo(bound, 3));
  expect([0, 1, 10, 100].map((count) => rateInterval(count, 1))).toEqual([
    near(0, 3.6889),
    near(0.0253, 5.5716),
    near(4.7954, 18.3904),
    near(81.364, 121.6268),
  ]);
});

test('time out of service is not exposure, and an open outage is not a repair', async () => {
  expect(await estimateText(OUTAGES, { modules: 3, end: '100' })).toMatchObject({
    failures: 3,
    exposure: 230,
    failureRate: 3 / 230,
    repairRate: 2 / 70,
    mostDown: 2,
    timeUnit: 'h',
  });
  expect(await estimateText(OUTAGES, { modules: 3, start: '18', end: '60' })).toMatchObject({
    failures: 1,
    exposure: 107,
  });
  await expect(estimateText(OUTAGES)).rejects.toThrow(/--modules/);
});

test.each([
  'hours,status\n100,1\n100,1\n300.5,0\n',
  'unit;Lifetime (h);censored\n1;100;0\n2;100;0\n3;300,5;1\n3;300,5;1\n',
  'time_h\tstate\tcount\n100\tF\t2\n300.5\tS\t1\n',
  '[{"hours":100,"failed":true},{"hours":100,"failed":true},{"hours":300.5,"failed":false}]',
])('the lifetime table %j', async (content) => {
  expect(await estimateText(content)).toMatchObject({ failures: 2, exposure: 500.5, timeUnit: 'h' });
});

test('a status that is neither failed nor running is refused', () =>
  expect(estimateText('hours,status\n5,1\n6,2\n')).rejects.toThrow(/line 3: "2" is not a status/));

test('wear and infant mortality draw a warning, and a constant rate seldom does', async () => {
  const random = new Random(7);
  const warned = async (shape) => {
    let count = 0;
    for (let round = 0; round < 60; round++) {
      const lives = Array.from({ length: 150 }, () => random.exponential() ** (1 / shape));
      const { warnings } = await estimateText(
        `hours,status\n${lives.map((life) => `${Math.min(life, 1)},${Number(life < 1)}`).join('\n')}`,
      );
      if (/against a constant/.test(warnings.join())) count++;
    }
    return count;
  };
  expect([await warned(0.5), await warned(2)]).toEqual([60, 60]);
  expect(await warned(1)).toBeLessThan(7);
});

test(
  'the output can be pasted into a model',
  sandboxed(async (box) => {
    const { stdout } = await box.regroup('estimate', box.write('log', OUTAGES), '--modules', 3e6, '--end', 100);
    const model = parseModel(`${stdout}modules: 3\nmissionTime: 1\nclasses: [{ name: a, reward: [1], crash: [1] }]`);
    expect(model).toMatchObject({ timeUnit: 'h', failureRate: 1e-8, repairRate: 0.0285714 });
  }),
);

test('events with a status and a duration are not taken for lifetimes, though each module has one row', async () => {
  const log = 'host,timestamp,status,duration_h\na,2031-01-01,failed,5\nb,2031-01-02,failed,7\nc,2031-01-03,ok,1\n';
  expect(await estimateText(log, { modules: 3 })).toMatchObject({ failures: 2, exposure: 24 + 48 });
  expect(await estimateText('id,time,status\na,5,1\nb,7,0\n', { timeUnit: 'h' })).toMatchObject({
    failures: 1,
    exposure: 12,
  });
});
