/** Detectors as they behave in the field, in real time and with real processes. */
import { describe, expect, test } from 'vitest';
import { harnessForAlerts, startAlertmanager, startWebhook } from '../support/alertmanager.js';
import { smallTable } from '../support/models.js';
import { startModule } from '../support/module.js';
import { as, ProcessHarness } from '../support/process-harness.js';
import { sandboxed, until } from '../support/sandbox.js';
import { needs } from '../support/tools.js';
import { certificate } from '../support/watch-harness.js';

describe.concurrent('in the field', needs('mosquitto'), () => {
  test(
    'an alert that expires while Prometheus is paused, and then goes on, takes its module out again',
    needs('alertmanager'),
    sandboxed(async (box) => {
      const harness = await harnessForAlerts(box);
      await harness.run(['--confirm-timeout', '1h'], as('controller'));
      const tell = await startAlertmanager(box, await startWebhook(harness, ['--restore-on-resolve']));
      const labels = { module: 'icmp', instance: 'm6.rack.example:9100' };
      await tell(labels, false, 5000);
      await harness.configuration(({ cause }) => cause === 'restore');
      await tell(labels);
      expect(await harness.alarm('alert-refiring')).toMatch(/It concerns m6\.$/);
      expect(await harness.configuration(({ epoch }) => epoch === 4)).toMatchObject({ cause: 'fault', failed: ['m6'] });
      await tell(labels, true);
      expect(await harness.statusWhen(({ epoch }) => epoch === 5)).toMatchObject({ failed: [], alarms: [] });
    }),
  );

  test(
    'Sparkplug nodes that answer with a death and a birth, and then rest for 5 s, outlast a restart',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box, { table: smallTable });
      const [nodes, bornMs, asked] = [await harness.connect(), new Map(), []];
      nodes.on('message', (topic) => {
        asked.push(topic);
        if (performance.now() - (bornMs.get(topic) ?? -Infinity) < 5000) return;
        bornMs.set(topic, performance.now());
        for (const type of ['NDEATH', 'NBIRTH']) nodes.publish(topic.replace('NCMD', type), certificate(0));
      });
      await nodes.subscribeAsync('spBv1.0/rack/NCMD/+');
      const run = () => harness.run(['--heartbeat-timeout', '2s', '--watch', 'sparkplug=rack']);
      await run();
      await until(() => bornMs.size === 4);
      await harness.controller.kill('SIGKILL');
      await run();
      await harness.listenFor(6);
      expect(await harness.status()).toMatchObject({ epoch: 1, suspects: [], alarms: [] });
      expect(asked.length).toBeLessThanOrEqual(3 * 4);
    }),
  );

  test(
    'work that takes 20 s to start, and fails its check meanwhile, is no fault',
    sandboxed(async (box) => {
      const harness = await ProcessHarness.create(box);
      await harness.run();
      const flags = ['--check', 'test ! -e starting', '--check-interval', '1s'];
      const agent = startModule(harness, 'm1', flags, { before: 'touch starting; sleep 20; rm starting' });
      await agent.becomes('functioning');
      expect([agent.logged('check-ignored').length, (await harness.status()).failed]).toEqual([1, []]);
      box.write('starting', '');
      expect((await harness.configuration(({ epoch }) => epoch === 2)).failed).toEqual(['m1']);
    }),
  );
});
