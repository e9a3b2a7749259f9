import { once } from 'node:events';
import { createServer } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { brokerNodes } from '../../controller/mqtt/broker-address.js';
import { Connection } from '../../controller/mqtt/connection.js';
import { sandboxed } from '../support/sandbox.js';

const CONNACK = Buffer.from([0x20, 2, 0, 0]);

async function openConnection(box) {
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .resume()
      .write(CONNACK),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const connection = new Connection(brokerNodes({ broker: `127.0.0.1:${server.address().port}` })[0]);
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
