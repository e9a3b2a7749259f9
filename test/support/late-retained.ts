/** A way to a broker on which retained messages come late, as from one that fetches them in its own time. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const PUBLISH = 3;

/** The length of the first packet, if all of it is there. */
function packetLength(bytes) {
  for (let [at, length] = [1, 0]; at < bytes.length; at++) {
    length += (bytes[at] & 127) * 128 ** (at - 1);
    if (bytes[at] < 128) return at + 1 + length <= bytes.length ? at + 1 + length : undefined;
  }
}

/** Resolves to the URL. */
export async function withLateRetained(box, port, delayMs) {
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    box.defer(() => near.destroy());
    near
      .on('error', () => {})
      .on('close', () => far.end())
      .pipe(far);
    let unread = Buffer.alloc(0);
    far.on('error', () => {}).on('close', () => near.end());
    far.on('data', (bytes) => {
      unread = Buffer.concat([unread, bytes]);
      for (let length = packetLength(unread); length; length = packetLength(unread)) {
        const packet = unread.subarray(0, length);
        unread = unread.subarray(length);
        if (packet[0] >> 4 === PUBLISH && packet[0] & 1) setTimeout(() => near.write(packet), delayMs);
        else near.write(packet);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  box.defer(() => server.close());
  return `mqtt://127.0.0.1:${server.address().port}`;
}
