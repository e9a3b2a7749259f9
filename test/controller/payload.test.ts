/** Anything but an InputError would stop the controller, and the broker would send the same message after the restart. */
import { encode } from '@msgpack/msgpack';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readFault } from '../../controller/protocol/payload.js';
import { InputError } from '../../tables/index.js';
import { pack, unpack } from '../../tables/io/message-pack.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const ID = '81 a2 6964';

test.each([
  ['deep JSON', Buffer.from(`{"kind":${'['.repeat(8000)}${']'.repeat(8000)}}`)],
  ['deep MessagePack', hex(`${ID} ${'91'.repeat(16_000)} 00`)],
  ['a 64-bit number for the kind', hex('81 a4 6b696e64 cf ffffffffffffffff')],
  ['lists that claim 30 million items each', hex(`${ID} ${'dd 01c9c380'.repeat(3000)}`)],
  ['a map that cannot become text', Buffer.from('{"kind":{"toString":1}}')],
  ['a record extension', hex(`${ID} d4 72 40 91 a1 78 01`)],
])('%s is rejected', (_, payload) => {
  expect(() => readFault('m1', payload)).toThrow(InputError);
  expect(unpack(pack({ a: 64 }))).toEqual({ a: 64 });
});

test("another language's integers and nulls are understood", () => {
  expect(readFault('m1', hex(`${ID} cf ffffffffffffffff`)).id).toBe('18446744073709551615');
  expect(readFault('m1', hex(`${ID} cf 0000000000000007`)).id).toBe('7');
  expect(readFault('m1', Buffer.from(encode({ kind: null, id: 7, code: 'ecc' })))).toMatchObject({
    kind: 'permanent',
    id: '7',
  });
});

test.each([
  ['{"kind":"transient"}\0', { kind: 'transient' }],
  ['{"reason":"ecc"}\0\0left over"}', { kind: 'permanent', reason: 'ecc' }],
  ['{"kind":"PERMANENT"}', { kind: 'permanent' }],
  ['{"kind":" Transient","id":7,"reason":"ecc"}', { kind: 'transient', id: '7', reason: 'ecc' }],
  ['{"kind":"","reason":0}', { kind: 'permanent', reason: '0' }],
  ['{"reason":{"bank":3}}', { kind: 'permanent', reason: '{"bank":3}' }],
])('firmware that sends %j is understood', (text, fault) => {
  expect(readFault('m1', Buffer.from(text))).toEqual({ type: 'fault', module: 'm1', ...fault });
});

test('any bytes give a fault that survives the journal, or an InputError', () => {
  const value = fc.oneof(fc.jsonValue(), fc.string({ unit: 'binary' }), fc.constantFrom('transient', '\ud800'));
  const bodies = fc.dictionary(fc.constantFrom('kind', 'id', 'reason', 'other'), value, { noNullPrototype: true });
  const payloads = fc.oneof(
    bodies.map((body) => Buffer.from(JSON.stringify(body))),
    bodies.map(pack),
    fc.uint8Array().map((bytes) => Buffer.concat([hex(ID), bytes])),
  );
  const property = fc.property(payloads, (payload) => {
    let fault = null;
    try {
      fault = readFault('m1', payload);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
    expect(unpack(pack(fault))).toEqual(fault);
  });
  fc.assert(property, { seed: 1984, numRuns: 3000 });
});
