/** A link to a port on loopback. While it is cut it swallows everything, and tells neither end. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export class Cable {
  isCut = false;
  /** While this is pending, all waits, as TCP does in a short outage. */
  held = undefined;
  /** Each way. */
  delayMs = 0;
  /** Each way, for each connection. */
  bytesPerSecond = Infinity;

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
        const later = cable.#lane();
        from.on('data', (bytes) => {
          isSpoilt ||= cable.isCut;
          const size = Math.min(bytes.length, cable.bytesPerSecond / 20);
          if (isSpoilt && !cable.isCut) from.destroy();
          for (let at = 0; !isSpoilt && at < bytes.length; at += size) {
            const piece = bytes.subarray(at, at + size);
            later(piece.length, () => to.write(piece));
          }
        });
        from.on('close', () => cable.isCut || later(0, () => to.end()));
      }
    });
    await once(server.listen(0, host), 'listening');
    cable.close = () => {
      server.close();
      for (const socket of sockets) socket.destroy();
    };
    box.defer(cable.close);
    cable.port = server.address().port;
    cable.url = `mqtt://127.0.0.1:${cable.port}`;
    return cable;
  }

  /** One direction of one connection, which keeps its order. */
  #lane() {
    let [freeMs, last] = [0, Promise.resolve()];
    return (bytes, deliver) => {
      freeMs = Math.max(freeMs, performance.now()) + (1000 * bytes) / this.bytesPerSecond;
      const due = sleep(Math.max(0, freeMs + this.delayMs - performance.now()));
      last = last
        .then(() => due)
        .then(() => this.held)
        .then(deliver);
    };
  }
}
