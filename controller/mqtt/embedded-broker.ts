/** A broker inside the controller's process, for when there is no other. It keeps nothing across a restart. */
import { createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';
import { InputError } from '../../tables/io/input-error.js';
import { type Endpoint, isLoopback, listen } from '../process/listen.js';
import { isSameSecret } from '../process/same-secret.js';
import type { BrokerAddress } from './broker-address.js';

export interface EmbeddedBroker {
  readonly url: string;
  close(): Promise<void>;
}

export async function startEmbeddedBroker(
  endpoint: Endpoint,
  { username, secrets }: Pick<BrokerAddress, 'username' | 'secrets'>,
): Promise<EmbeddedBroker> {
  const isOpenToAll = secrets.read().password === undefined;
  if (!isLoopback(endpoint.host) && isOpenToAll) {
    throw new InputError(
      'the embedded broker listens beyond loopback only with credentials. Give --username and --password-file.',
    );
  }
  const broker = await Aedes.createBroker({
    authenticate(_client, givenName, givenPassword, done) {
      const { password } = secrets.read();
      done(
        null,
        isOpenToAll || (password !== undefined && isSameSecret(givenPassword, password) && givenName === username),
      );
    },
  });
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
    broker.handle(socket);
  });
  const close = (): Promise<void> => {
    server.close();
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => broker.close(resolve));
  };
  try {
    const cure = 'If a broker runs there, give it with --broker. Otherwise choose a port with --listen.';
    return { url: `mqtt://${await listen(server, endpoint, cure)}`, close };
  } catch (error) {
    await close();
    throw error;
  }
}
