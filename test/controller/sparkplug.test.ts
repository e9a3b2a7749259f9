/** Sparkplug nodes, which speak only when they are born, die or are asked. The timeout is 1 s. */
import { setImmediate as granted } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { replay } from '../../sim/index.js';
import { paperTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';
import { certificate, WatchHarness } from '../support/watch-harness.js';

const ALL = paperTable.moduleIds;
const CERTIFICATE = certificate(0);

/** A node answers each request 100 ms later, with the messages that `answerOf` gives. Every session has one bdSeq. */
class Fleet {
  dead = new Set();
  asked = [];
  capture = [];
  #unanswered = [];

  static async running(answerOf = () => ['NBIRTH']) {
    const fleet = Object.assign(new Fleet(), { answerOf, harness: await WatchHarness.watching('sparkplug=rack') });
    const { link } = fleet.harness;
    const { publish } = link;
    link.publish = (topic, payload, ...rest) => {
      if (topic.includes('/NCMD/')) fleet.#unanswered.push(topic.split('/')[3]);
      else fleet.#overhear(topic, { payload });
      publish(topic, payload, ...rest);
    };
    fleet.harness.open().connect();
    return fleet;
  }

  say(type, id) {
    this.#overhear(`spBv1.0/rack/${type}/${id}`, { hex: CERTIFICATE.toString('hex') });
    this.harness.deliver(`spBv1.0/rack/${type}/${id}`, CERTIFICATE);
    this.harness.batch();
  }

  /** Resolves to the modules that are out. */
  async pass(durationMs) {
    for (let passedMs = 0; passedMs < durationMs; passedMs += 100) {
      await granted();
      const asked = this.#unanswered.splice(0);
      this.asked.push(...asked);
      for (const id of asked.filter((id) => !this.dead.has(id)))
        for (const type of this.answerOf(id, this.harness.host.monotonic)) this.say(type, id);
      this.harness.pass(100);
    }
    return this.harness.out;
  }

  countFor(id) {
    return this.asked.filter((other) => other === id).length;
  }

  #overhear(topic, body) {
    this.capture.push(JSON.stringify({ tst: this.harness.host.wall / 1000, topic, ...body }));
  }
}

/** As Eclipse Tahu's nodes, all of which were last born at `bornMs`. */
function resting(bornMs = Number.NEGATIVE_INFINITY) {
  const lastMs = new Map();
  return (id, nowMs) => (nowMs - (lastMs.get(id) ?? bornMs) < 5000 ? [] : lastMs.set(id, nowMs) && ['NBIRTH']);
}

const DISTURBANCES = {
  'a restart': (harness) => harness.restart().connect(),
  'a reconnection': (harness) => harness.reconnect(),
  'a gap': (harness) => harness.host.pass(800),
};

test.each(Object.keys(DISTURBANCES))(
  'after %s, a node that is resting stays in, and one that has died is out a timeout after its second request',
  async (name) => {
    const fleet = await Fleet.running(resting());
    expect([await fleet.pass(1000), fleet.asked]).toEqual(['', ALL]);
    fleet.dead.add('m1');
    DISTURBANCES[name](fleet.harness);
    expect([await fleet.pass(7000), await fleet.pass(600), await fleet.pass(10_000)]).toEqual(['', 'm1', 'm1']);
    expect([fleet.countFor('m2'), fleet.harness.mission.current.epoch]).toEqual([3, 2]);
    expect(fleet.harness.lines.filter(({ event }) => /unheard|unconfirmed|mass/.test(event))).toEqual([]);
  },
);

test(
  'nodes that are resting at the start stay in, in the replay of a capture too',
  sandboxed(async (box) => {
    const fleet = await Fleet.running((id, nowMs) => (id === 'm1' && nowMs < 10_000 ? [] : ['NBIRTH']));
    expect(await fleet.pass(9000)).toBe('');
    const options = { watch: 'sparkplug=rack', baselines: false };
    const { decisions } = replay(paperTable, box.write('capture', fleet.capture.join('\n')), options);
    expect(decisions.filter(({ module }) => module)).toEqual([]);
  }),
);

test('a module that beats is judged by its heartbeats, with no wait for an answer', async () => {
  const fleet = await Fleet.running();
  fleet.dead.add('m1');
  fleet.harness.beating.add('m1');
  await fleet.pass(500);
  fleet.harness.beating.clear();
  expect(await fleet.pass(1200)).toBe('m1');
});

test('a late death is put right by a rebirth, and a true one counts at once', async () => {
  const fleet = await Fleet.running();
  await fleet.pass(500);
  fleet.dead.add('m2');
  for (const id of ['m1', 'm2']) fleet.say('NDEATH', id);
  expect([await fleet.pass(500), fleet.countFor('m1')]).toEqual(['m2', 2]);
});

test('a node that was resting at its late death is asked again, and rejoins', async () => {
  const fleet = await Fleet.running(resting());
  await fleet.pass(500);
  fleet.say('NDEATH', 'm1');
  expect([await fleet.pass(500), await fleet.pass(8500)]).toEqual(['m1', '']);
});

test.each([
  ['a death and then a birth', ['NDEATH', 'NBIRTH'], 3, ''],
  ['a birth and then a death', ['NBIRTH', 'NDEATH'], 4, 'm1'],
])('a node that answers with %s gets no flood of requests', async (_, answer, requests, out) => {
  const fleet = await Fleet.running((id) => (id === 'm1' ? answer : ['NBIRTH']));
  await fleet.pass(500);
  fleet.say('NDEATH', 'm1');
  expect(await fleet.pass(13_000)).toBe(out);
  expect(fleet.countFor('m1')).toBeLessThanOrEqual(requests);
});

test('a connection that keeps breaking brings no flood either', async () => {
  const fleet = await Fleet.running();
  for (let k = 0; k < 20; k++) {
    await fleet.pass(300);
    fleet.harness.reconnect();
  }
  expect([await fleet.pass(8000), fleet.countFor('m1')]).toEqual(['', 3]);
});
