/** Captures of availability topics, with and without the controller. */
import { expect, test } from 'vitest';
import { estimate, replay } from '../../sim/index.js';
import { paperTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';
import { certificate, WatchHarness } from '../support/watch-harness.js';

const START_S = Date.UTC(2031, 4, 4) / 1000;
const line = (hours, topic, more) => JSON.stringify({ tst: START_S + 3600 * hours, topic, retain: 0, ...more });

function replayed(box, lines, options) {
  const { decisions, warnings } = replay(paperTable, box.write('capture', lines.join('\n')), {
    baselines: false,
    start: '2031-05-04T00:00:00Z',
    ...options,
  });
  const seconds = ({ remaining }) => Math.round(3600 * (1000 - remaining));
  return {
    warnings,
    events: decisions.flatMap((one) => (one.module ? `${one.cause} ${one.module} ${seconds(one)}` : [])),
  };
}

test.each([
  [0, 11],
  [2000, 13],
])('a last will at 10 s, of a module that states a lease of %i ms, counts at %i s', (leaseMs, seconds) =>
  sandboxed((box) => {
    const lines = [line(0, 'm1/status', { retain: 1, payload: 'online' })];
    for (let second = 0; second <= 20; second++) {
      for (const id of paperTable.moduleIds.slice(second > 10 ? 1 : 0))
        lines.push(line(second / 3600, `regroup/modules/${id}/heartbeat`, { payload: JSON.stringify({ leaseMs }) }));
      if (second === 10) lines.push(line(second / 3600, 'm1/status', { payload: 'offline' }));
    }
    expect(replayed(box, lines, { watch: '{id}/status' }).events).toEqual([`silence m1 ${seconds}`]);
  })(),
);

test(
  'hours between values are no outage, a retained down was not seen to fail, and a last will counts',
  sandboxed((box) => {
    const lines = [
      ...paperTable.moduleIds.map((id) =>
        line(0, `${id}/status`, { retain: 1, payload: id === 'm1' ? 'offline' : 'online' }),
      ),
      line(0, 'regroup/status', { retain: 1, payload: 'offline' }),
      line(1, 'm2/status', { payload: 'offline' }),
      line(2, 'm2/status', { payload: 'online' }),
      line(2.5, 'm2/status', { payload: 'busy' }),
      line(3, 'm3/status', { payload: { state: 'offline' } }),
    ];
    const watch = '{id}/status';
    expect(replayed(box, lines, { watch })).toEqual({
      events: ['silence m1 1', 'silence m2 3601', 'rejoin m2 7206', 'silence m3 10801'],
      warnings: [expect.stringMatching(/^Skipped words that are neither up nor down.*m2\/status/)],
    });
    expect(estimate(box.path('capture'), { watch })).toMatchObject({ failures: 2, repairs: 1 });
    expect(() => estimate(box.path('capture'))).toThrow(/--watch/);
  }),
);

test(
  'a text capture may have spaces in its ids',
  sandboxed((box) => {
    const says = (seconds, id, state) => `${START_S + seconds} zigbee2mqtt/${id}/availability {"state": "${state}"}`;
    const lines = [says(0, 'left fan', 'online'), says(0, 'right fan', 'online'), says(60, 'left fan', 'offline')];
    const watch = 'zigbee2mqtt/{id}/availability';
    const { failures, notes } = estimate(box.write('capture', lines.join('\n')), { watch });
    expect([failures, notes]).toEqual([1, expect.arrayContaining([expect.stringMatching(/^Watched 2 modules/)])]);
  }),
);

test(
  'Sparkplug nodes that were born before the capture are up, and each guess is said',
  sandboxed((box) => {
    const says = (hours, type, id, bdSeq) =>
      line(hours, `spBv1.0/rack/${type}/${id}`, { hex: certificate(bdSeq).toString('hex') });
    const lines = [
      says(0, 'NBIRTH', 'm1', 3),
      says(1, 'NDEATH', 'm1', 2),
      says(2, 'NDEATH', 'm2', 0),
      says(3, 'NDEATH', 'm1', 3),
    ];
    expect(replayed(box, lines, { watch: ['sparkplug=rack', 'homie'] })).toEqual({
      events: ['silence m2 7201', 'silence m1 10801'],
      warnings: [
        'The capture holds no value of any module for --watch homie.',
        'Took 11 modules with no birth in the capture to be up at its start.',
        expect.stringMatching(/^Counted 1 death with no bdSeq to compare/),
        expect.stringMatching(/^Skipped .* of earlier sessions \(1 in all\)/),
      ],
    });
  }),
);

test(
  'a value that was lost with the broker shows in the assignments, and the module is out until it has one again',
  sandboxed(async (box) => {
    const harness = await WatchHarness.watching(undefined, { speed: 3600 });
    const lines = [];
    const hear = (topic, payload) => lines.push(JSON.stringify({ tst: harness.host.wall / 1000, topic, payload }));
    for (const publisher of [harness, harness.link]) {
      const publish = publisher.publish.bind(publisher);
      publisher.publish = (...message) => hear(...message) && publish(...message);
    }
    harness.say('online').open().connect().pass(2000).retained.delete('site/m2/status');
    harness.reconnect().pass(5000).say('online', 'm2').pass(3000);
    const [captured, journaled] = [
      replayed(box, lines, { watch: 'site/{id}/status', start: undefined }),
      replay(paperTable, harness.saveAs(box.path('state')), { baselines: false }).decisions.slice(1),
    ];
    expect(journaled.map(({ cause }) => cause)).toEqual(['silence', 'rejoin']);
    expect(captured.events).toEqual(
      journaled.map((one) => `${one.cause} m2 ${Math.round(3600 * (1000 - one.remaining))}`),
    );
  }),
);

test(
  "a controller's status that was taken for a module's availability is said",
  sandboxed((box) => {
    const lines = ['rack/status', 'm1/status', 'rack/modules/m1/heartbeat'].map((topic, k) =>
      line(k, topic, { payload: 'online' }),
    );
    const warningsWith = (prefix) =>
      estimate(box.write('capture', lines.join('\n')), { watch: '{id}/status', prefix }).warnings.join();
    expect([undefined, 'rack'].map((prefix) => warningsWith(prefix).includes('Give --prefix rack'))).toEqual([
      true,
      false,
    ]);
  }),
);
