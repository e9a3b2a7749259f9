import { expect, test } from 'vitest';
import { brokerNodes } from '../../controller/mqtt/broker-address.js';

const read = (broker) =>
  brokerNodes({ broker }).map(({ url, path, username, secrets }) =>
    [url, path === '/' ? '' : path, username, secrets.read().password].filter(Boolean).join(' '),
  );

test.each([
  ['mqtt://a,mqtt://b:1884, ws://c/mqtt', ['mqtt://a:1883', 'mqtt://b:1884', 'ws://c:80 /mqtt']],
  ['a:1, b:2', ['mqtt://a:1', 'mqtt://b:2']],
  ['mqtts://a,[::1]:9', ['mqtts://a:8883', 'mqtts://[::1]:9']],
  ['mqtt://me:x,y/z@a', ['mqtt://a:1883 me x,y/z']],
  ['mqtt://me:x,y@a,mqtt://b,mqtt://you:z@c', ['mqtt://a:1883 me x,y', 'mqtt://b:1883 me x,y', 'mqtt://c:1883 you z']],
  ['ws://a/mqtt?keys=1,2', ['ws://a:80 /mqtt?keys=1,2']],
])('--broker %s', (broker, nodes) => expect(read(broker)).toEqual(nodes));

test.each(['mqtt://a,', 'mqtt://a,,mqtt://b', 'mqtt://a,http://b', 'mqtt://a mqtt://b'])(
  '--broker %s is refused',
  (broker) => expect(() => read(broker)).toThrow(/not a broker URL/),
);

test('too many nodes are refused', () => expect(() => read(new Array(17).fill('a').join())).toThrow(/more than 16/));
