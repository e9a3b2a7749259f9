import { chmodSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { get } from 'node:http';
import { describe, expect, test } from 'vitest';
import { plan } from '../../planner/index.js';
import { openPage, overflowsSideways } from '../support/browser.js';
import { paper, paperTable } from '../support/models.js';
import { ProcessHarness } from '../support/process-harness.js';
import { freePort, sandboxed, until, withSandbox } from '../support/sandbox.js';
import { needs, tool } from '../support/tools.js';

const MARKUP = '<img src=x onerror=alert(1)>';

describe.concurrent('--http', needs('mosquitto'), () => {
  test(
    '/healthz follows the broker and the journal, and nothing can be written',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const { url } = await (await harness.runWithLiveness(['--http', 0, '--mass-silence-hold', '1h'])).logs(
        'http-listening',
      );
      const says = (status, text) =>
        until(async () => {
          const response = await fetch(`${url}healthz`);
          return (await response.text()).includes(text) && response.status === status;
        });
      await says(200, 'ok');
      harness.broker.child.process.kill('SIGSTOP');
      await says(503, 'broker');
      harness.broker.child.process.kill('SIGCONT');
      await says(200, 'ok');
      expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
      expect([(await fetch(url, { method: 'POST' })).status, (await fetch(`${url}constructor`)).status]).toEqual([
        405, 404,
      ]);
      expect(
        (await new Promise((resolve) => get(url, { headers: { host: 'rebound.example' } }, resolve))).resume()
          .statusCode,
      ).toBe(421);
      const codingFor = async (accepted) =>
        (await fetch(`${url}page/map.json`, { headers: { 'accept-encoding': accepted } })).headers.get(
          'content-encoding',
        );
      expect(await Promise.all(['br, GZIP;q=0.5', 'gzip;q=0', 'identity'].map(codingFor))).toEqual([
        'gzip',
        null,
        null,
      ]);
      rmSync(box.path('state/journal'));
      await says(503, 'journal');
      await harness.publish('modules/m1/fault', {});
      expect((await harness.controller.ended).status).toBe(1);
    }),
  );

  test(
    '/metrics passes promtool, and holds what the alert rules use',
    needs('promtool'),
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const { url } = await (await harness.run(['--http', 0])).logs('http-listening');
      await harness.publish('modules/m1/fault', 'junk');
      await harness.request('fail', { module: 'm3' });
      const text = await (await fetch(`${url}metrics`)).text();
      expect(text.split('\n')).toEqual(
        expect.arrayContaining([
          'regroup_healthy_modules 11',
          'regroup_entry 5',
          'regroup_reward_rate 3',
          'regroup_unconfirmed_assignments 11',
          'regroup_reconfigurations_total{cause="fault"} 1',
          'regroup_rejected_messages_total{reason="malformed"} 1',
          'regroup_decision_latency_seconds_count 1',
        ]),
      );
      const rules = readFileSync('examples/prometheus/alerts.yaml', 'utf8');
      for (const name of rules.match(/regroup_\w+/g)) expect(text).toContain(`# TYPE ${name} `);
      box.write('metrics', text);
      expect((await box.spawn('sh', ['-c', '"$0" check metrics < metrics', tool('promtool')]).ended).status).toBe(0);
    }),
  );

  test(
    'the status page follows a live mission, and says when it has lost the controller',
    needs('chromium'),
    sandboxed(async (box) => {
      const classes = paper.classes.with(0, { ...paper.classes[0], name: MARKUP });
      const harness = await ProcessHarness.create(box, {
        table: plan({ ...paper, name: MARKUP, classes, modules: paperTable.moduleIds.with(2, MARKUP) }),
      });
      const controller = await harness.run(['--http', 0, '--confirm-timeout', '10ms']);
      const { page, problems } = await openPage(box, (await controller.logs('http-listening')).url);
      const texts = (selector) => page.locator(selector).allTextContents();
      await page.waitForSelector('#here[cy]');
      const markerBefore = await page.getAttribute('#here', 'cy');
      expect(await page.locator('.cluster').count()).toBe(4);

      await harness.request('fail', { module: MARKUP });
      await page.waitForSelector('#out .failed');
      expect([await texts('h1'), await texts('#out .failed'), await page.locator('img').count()]).toEqual([
        [MARKUP],
        [MARKUP],
        0,
      ]);
      expect((await texts('#figures, #ahead')).join()).toMatch(/11 of 12.*The next switch is in 221\.3 h\./);
      expect((await texts('#decisions tr'))[0]).toContain(`${MARKUP} was taken out`);
      expect(Number(await page.getAttribute('#here', 'cy'))).toBeGreaterThan(Number(markerBefore));
      await page.waitForSelector('#alarms li:has-text("assignment-unconfirmed")');
      await page.setViewportSize({ width: 360, height: 700 });
      expect([await overflowsSideways(page), problems]).toEqual([false, []]);

      controller.process.kill('SIGSTOP');
      await page.waitForSelector('#lost:has-text("Lost the controller")');
      controller.process.kill('SIGCONT');
      await page.waitForSelector('#lost', { state: 'hidden' });
    }),
  );

  test(
    "a standby's page says for whom it stands by, and shows the mission once it has taken over",
    needs('chromium'),
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      const active = await harness.run(['--name', MARKUP]);
      const standby = harness.launch(['--standby', '--name', 'b', '--state', 'b', '--http', 0]);
      const { page, problems } = await openPage(box, (await standby.logs('http-listening')).url);
      await until(async () => (await page.textContent('#head')) === `b stands by for ${MARKUP}, which shows the work.`);
      expect(await page.isVisible('#map')).toBe(false);
      await active.kill('SIGTERM');
      await page.waitForSelector('#here[cy]');
      expect([await page.textContent('#controllers'), problems]).toEqual(['Run by b. Standing by: none.', []]);
    }),
  );
});

test(
  'under systemd it says when it is ready, and feeds the watchdog',
  sandboxed(async (box) => {
    chmodSync(box.write('systemd-notify', '#!/bin/sh\necho "$1" >> notices\n'), 0o755);
    box.write('notices', '');
    const env = {
      PATH: `${box.folder}:${process.env.PATH}`,
      NOTIFY_SOCKET: box.path('socket'),
      WATCHDOG_USEC: '300000',
    };
    const controller = box.start(['run', box.writeTable(paperTable), '--listen', 0], { env });
    await until(() => /READY=1\n(WATCHDOG=1\n){3}/.test(readFileSync(box.path('notices'), 'utf8')));
    expect((await controller.kill('SIGTERM')).status).toBe(0);
  }),
);

test(
  'systemd accepts the units',
  needs('systemd-analyze'),
  sandboxed(async (box) => {
    const names = readdirSync('examples').filter((name) => name.endsWith('.service'));
    const units = names.map((name) => box.write(name, readFileSync(`examples/${name}`)));
    const { status, stderr } = await box.spawn('systemd-analyze', ['verify', ...units]).ended;
    expect([status, stderr.split('\n').filter((line) => line.includes('regroup'))]).toEqual([0, []]);
  }),
);

test.concurrent.each([
  [[], ['probe-lost']],
  [
    ['--watch', 'homie'],
    ['probe-lost', 'homie/5/'],
  ],
  [
    ['--watch', 'sparkplug=rack'],
    ['probe-lost', 'homie/5/', 'Node Control/Rebirth', 'Expected varint'],
  ],
])(
  'with a broker given and %j, run loads no planner, broker, parser, chart, metrics or other source',
  (flags, loaded) =>
    withSandbox(async (box) => {
      // Node lists every script that it has compiled when asked for coverage.
      const controller = box.start(
        ['run', box.writeTable(paperTable), '--broker', `127.0.0.1:${await freePort()}`, ...flags],
        {
          env: { NODE_V8_COVERAGE: 'coverage' },
        },
      );
      await controller.logs('broker-unreachable');
      await controller.kill('SIGTERM');
      const [report] = readdirSync(box.path('coverage'));
      const scripts = JSON.parse(readFileSync(box.path(`coverage/${report}`), 'utf8')).result.filter(({ url }) =>
        url.includes('/dist/bin/'),
      );
      const code = scripts.map(({ url }) => readFileSync(new URL(url), 'utf8')).join();
      const everything = readdirSync('dist/bin')
        .map((name) => readFileSync(`dist/bin/${name}`, 'utf8'))
        .join();
      const marks = [
        'probe-lost',
        'finding switch times',
        'authorizeForward',
        'MULTIPLE_DOCS',
        'relax_quotes',
        'textAnchor',
        'regroup_rejected',
        'homie/5/',
        'Node Control/Rebirth',
        'Expected varint',
        'truncatedAlerts',
      ];
      expect([everything, code].map((text) => marks.filter((mark) => text.includes(mark)))).toEqual([marks, loaded]);
    }),
);
