/** What each kind of availability topic is read as. */
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CombinedAvailability } from '../../controller/availability/combined.js';
import { sourcesOf } from '../../controller/availability/options.js';
import { sparkplugSource } from '../../controller/availability/sparkplug.js';
import { watchingOf } from '../../controller/availability/watching.js';
import { pack } from '../../tables/io/message-pack.js';
import { check } from '../support/check.js';
import { topics } from '../support/memory-harness.js';
import { certificate, protobuf } from '../support/watch-harness.js';

/** The availability of m1 after each message. */
function read(options, ...messages) {
  const combined = new CombinedAvailability(sourcesOf(options, sparkplugSource));
  return messages
    .map(([topic, payload, retain = false]) => {
      const found = combined.find(topic, (id) => (id === 'm1' ? id : undefined));
      const value = found && combined.hear(found.source, 'm1', { topic, payload: Buffer.from(payload), retain });
      return value ? (value.ignored ?? combined.readingOf('m1').availability) : 'other';
    })
    .join(' ');
}

test.each([
  ['{id}/status', 'm1/status', 'online', 'offline'],
  ['tele/{id}/LWT', 'tele/m1/LWT', 'Online', 'Offline'],
  ['shellies/shelly1-{id}/online', 'shellies/shelly1-m1/online', 'true', 'false'],
  ['zigbee2mqtt/{id}/availability', 'zigbee2mqtt/m1/availability', '{"state":"online"}', '{"state": "OFFLINE"}'],
  ['a,b/{id}', 'a,b/m1', '1', '0'],
  ['{id}', 'm1', '\ufeffUP\r\n', 'down\0junk'],
  ['x/{id}', 'x/m1', '"online"', pack({ state: false })],
  ['homie', 'homie/m1/$state', 'ready', 'sleeping'],
  ['x/{id}, Homie', 'homie/5/m1/$state', 'ready', ''],
])('--watch %s reads %s', (watch, topic, up, down) => {
  expect(read({ watch }, [topic, up], [topic, down], [`${topic}/more`, up], [`x/${topic}`, up])).toBe(
    'up down other other',
  );
});

test('anything else changes nothing', () => {
  const payloads = [
    'booting',
    '{"status":"offline"}',
    '{"state":null}',
    '[0]',
    '{',
    `offline${' '.repeat(20_000)}`,
    '',
  ];
  expect(read({ watch: '{id}' }, ...payloads.map((payload) => ['m1', payload]))).toBe(
    `${'unreadable '.repeat(6)}stale`,
  );
});

test('the words and the field can be replaced, and a word that changes sides leaves the other', () => {
  const options = { watch: ['{id}', 'homie'], watchUp: ['Run,0'], watchField: 'node.link' };
  const says = (word) => ['m1', JSON.stringify({ node: { link: word } })];
  expect(read(options, says('RUN'), says('offline'), says(0), says('online'), ['homie/m1/$state', 'ready'])).toBe(
    'up down up unreadable up',
  );
  expect(read({ watch: 'homie', watchUp: 'ready,alert' }, ['homie/m1/$state', 'alert'])).toBe('up');
});

test('any topic that says down counts, until it is cleared', () => {
  const [old, current] = ['homie/m1/$state', 'homie/5/m1/$state'];
  expect(read({ watch: 'homie' }, [old, 'lost'], [current, 'ready'], [old, ''], [current, ''])).toBe(
    'down down up down',
  );
});

test.each([
  [{ watch: 'site/status' }, /give homie, sparkplug=GROUP, or a topic with {id} in it once/],
  [{ watch: '{id}/{id}' }, /once/],
  [{ watch: '+/{id}' }, /cannot hold \+ or #/],
  [{ watch: 'sparkplug=' }, /cannot be a Sparkplug group: it is empty/],
  [{ watch: 'sparkplug=a/b' }, /cannot be a Sparkplug group/],
  [{ watch: 'regroup/modules/{id}/heartbeat' }, /one of the controller's own/],
  [{ watch: [...'123456789'].map((k) => `${k}/{id}`) }, /more than 8 sources/],
  [{ watchUp: 'on' }, /need a --watch/],
  [{ watch: 'sparkplug=a', watchField: 'x' }, /need a --watch with a topic/],
  [{ watch: '{id}', watchUp: 'on', watchDown: 'ON' }, /"on" is in both/],
  [{ watch: '{id}', watchUp: 'on,' }, /takes words/],
])('%j is refused', (options, message) => expect(watchingOf(options, topics)).rejects.toThrow(message));

const SPARKPLUG = { watch: 'sparkplug=rack' };
const [birth, death] = ['NBIRTH', 'NDEATH'].map((type) => (payload, retain) => [
  `spBv1.0/rack/${type}/m1`,
  payload,
  retain,
]);

test("a Sparkplug death counts if its bdSeq is the last birth's", () => {
  const [first, second] = [certificate(255), certificate(0, 'Int32')];
  expect(
    read(SPARKPLUG, death(first), birth(first, true), birth(first), birth(second), death(first), death(second)),
  ).toBe('stale stale up up stale down');
});

test.each([deflateSync, gzipSync])('a compressed birth has its bdSeq too', (compress) => {
  const packed = protobuf.encodePayload({ uuid: 'SPBV1.0_COMPRESSED', body: compress(certificate(7)) });
  expect(read(SPARKPLUG, birth(packed), death(certificate(6)), death(certificate(7)))).toBe('up stale down');
});

test('a death counts if either bdSeq cannot be read, whatever the bytes', () =>
  check(2000, fc.uint8Array(), fc.nat(22), (bytes, length) => {
    const damaged = Buffer.concat([certificate(1).subarray(0, length), bytes]);
    expect(read(SPARKPLUG, birth(damaged), death(certificate(2)), birth(certificate(2)), death(damaged))).toBe(
      'up down up down',
    );
  }));

test('the reference decoder reads the request for a rebirth', () => {
  const { topic, payload } = sparkplugSource('', 'rack').question('m1', Date.UTC(2031, 4, 4));
  const { timestamp, metrics } = protobuf.decodePayload(payload);
  expect([topic, Number(timestamp), metrics]).toMatchObject([
    'spBv1.0/rack/NCMD/m1',
    Date.UTC(2031, 4, 4),
    [{ name: 'Node Control/Rebirth', type: 'Boolean', value: true }],
  ]);
});
