import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer, Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import { brokerNodes } from '../../controller/mqtt/broker-address.js';
import { Connection } from '../../controller/mqtt/connection.js';
import manifest from '../../package.json' with { type: 'json' };
import { sandboxed, until } from '../support/sandbox.js';

const CONNACK = Buffer.from([0x20, 2, 0, 0]);

/** `peer` is the broker's end: its socket, and all that it has received after the CONNECT. */
async function openConnection(box, options = {}, peer = {}) {
  const server = createServer((socket) => {
    Object.assign(peer, { socket, bytes: Buffer.alloc(0) });
    socket.on('error', () => {});
    socket.once('data', (connect) => {
      peer.keepaliveS = connect.readUInt16BE(10);
      socket.on('data', (chunk) => Object.assign(peer, { bytes: Buffer.concat([peer.bytes, chunk]) }));
      socket.write(CONNACK);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [node] = brokerNodes({ broker: `127.0.0.1:${server.address().port}` });
  // A busy machine would look like a slow link, which is measured again with a ping.
  node.roundTrip.measured = () => {};
  const connection = new Connection(node, options);
  box.defer(() => connection.close().then(() => server.close()));
  await connection.opened;
  return connection;
}

test(
  'a connection keeps nothing of a wait that is over, since a node is pinged for years',
  sandboxed(async (box) => {
    const connection = await openConnection(box);
    const result = new WeakRef(await connection.during(Promise.resolve({})));
    await setImmediate();
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    expect(result.deref()).toBeUndefined();
  }),
);

test(
  'a wait ends with the connection, whether it began before the end or after it',
  sandboxed(async (box) => {
    const connection = await openConnection(box);
    const waiting = connection.during(new Promise(() => {}));
    connection.drop('gone');
    await expect(waiting).rejects.toThrow('gone');
    await expect(connection.during(new Promise(() => {}))).rejects.toThrow('gone');
  }),
);

test(
  "a connection with a patience of its own asks for a short keepalive, and outlasts the library's limit",
  sandboxed(async (box) => {
    const peer = {};
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    box.defer(() => vi.useRealTimers());
    const connection = await openConnection(box, { patienceMs: 15_000 }, peer);
    // A large message comes in a byte at a time, and no ping is answered.
    for (const [k, byte] of [0x30, 100, 0, 1, 0x74, 0, 0, 0].entries()) {
      await new Promise((resolve) => peer.socket.write(Buffer.from([byte]), resolve));
      await vi.advanceTimersByTimeAsync(3750);
      await connection.during(until(() => peer.bytes.length >= 2 * (k + 1)));
    }
    expect([peer.keepaliveS, connection.isLost]).toEqual([10, false]);
  }),
);

describe('what the connection assumes of the inside of MQTT.js', () => {
  const PINGREQ = [0xc0, 0];
  const puback = (id) => [0x40, 2, 0, id];
  /** At QoS 1, on the topic `t`, with no payload. */
  const publication = (id) => [0x32, 5, 0, 1, 0x74, 0, id];

  test('holds for one exact version, so a user gets the version that was tested', () => {
    expect(manifest.dependencies.mqtt).toBe(createRequire(import.meta.url)('mqtt/package.json').version);
  });

  test(
    'it reads on with no acknowledgement if it is handed an error, and its stream takes ours',
    sandboxed(async (box) => {
      const [peer, read] = [{}, []];
      const onMessage = ({ messageId }) => read.push(messageId);
      const connection = await openConnection(box, { acknowledgesLater: true, onMessage }, peer);
      peer.socket.write(Buffer.from([7, 8, 9].flatMap(publication)));
      await until(() => read.length === 3);
      // An acknowledgement of the library's own would come before the ping.
      connection.ping().catch(() => {});
      connection.acknowledge(read);
      await until(() => peer.bytes.length >= 14);
      expect([...peer.bytes]).toEqual([PINGREQ, ...[7, 8, 9].map(puback)].flat());
    }),
  );

  test(
    'it holds a publication back by corking its stream, so a flush sends it before the running code returns',
    sandboxed(async (box) => {
      const peer = {};
      const connection = await openConnection(box, {}, peer);
      const writes = ['_write', '_writev'].map((name) => vi.spyOn(Socket.prototype, name));
      box.defer(() => vi.restoreAllMocks());
      const written = () =>
        writes.some(({ mock }) => mock.contexts.some((s) => s.localPort === peer.socket.remotePort));
      connection.publish('t', '', { qos: 1, retain: false });
      const wasWritten = written();
      connection.flush();
      expect([wasWritten, written()]).toEqual([false, true]);
    }),
  );

  test(
    'it lists what the broker has yet to acknowledge, so a drain waits for that',
    sandboxed(async (box) => {
      const peer = {};
      const connection = await openConnection(box, {}, peer);
      const order = [];
      connection.publish('t', '', { qos: 1, retain: false }, () => order.push('acknowledged'));
      // The wait's own timer never fires.
      vi.useFakeTimers({ toFake: ['setTimeout'] });
      const drained = connection.drain().then(() => order.push('drained'));
      vi.useRealTimers();
      await until(() => peer.bytes.length === 7);
      peer.socket.write(Buffer.from([0x40, 2, ...peer.bytes.subarray(5)]));
      await drained;
      // The end of the connection would have ended the wait too.
      connection.acknowledge([1]);
      await until(() => peer.bytes.length === 11);
      expect([order, [...peer.bytes.subarray(7)]]).toEqual([['acknowledged', 'drained'], puback(1)]);
    }),
  );
});
