/** A link to a port on loopback. While it is cut it swallows everything, and tells neither end. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

export class Cable {
  isCut = false;
  /** Each way. */
  delayMs = 0;

  static async to(box, port, host = '127.0.0.1') {
    const cable = new Cable();
    const sockets = new Set();
    const server = createServer({ noDelay: true }, (near) => {
      const far = connect({ port, host: '127.0.0.1', noDelay: true });
      // A stream with a hole in it is of no further use.
      let isSpoilt = false;
      for (const [from, to] of [
        [near, far],
        [far, near],
      ]) {
        sockets.add(from.on('error', () => {}));
        from.on('data', (bytes) => {
          isSpoilt ||= cable.isCut;
          if (!isSpoilt) setTimeout(() => to.write(bytes), cable.delayMs);
          else if (!cable.isCut) from.destroy();
        });
        from.on('close', () => cable.isCut || setTimeout(() => to.end(), cable.delayMs));
      }
    });
    await once(server.listen(0, host), 'listening');
    box.defer(() => {
      server.close();
      for (const socket of sockets) socket.destroy();
    });
    cable.port = server.address().port;
    cable.url = `mqtt://127.0.0.1:${cable.port}`;
    return cable;
  }
}
