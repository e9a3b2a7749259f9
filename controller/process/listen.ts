/** Opening a port, for the embedded broker and for HTTP. */
import { once } from 'node:events';
import { type AddressInfo, isIPv4, type Server } from 'node:net';
import { codeOf, InputError, messageOf, quote } from '../../tables/io/input-error.js';

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Reads `PORT`, `HOST:PORT` or `[IPv6]:PORT`. The host is loopback unless given. */
export function parseEndpoint(text: string, flag: string): Endpoint {
  const [, bracketed, plain, port] = /^(?:(?:\[(.+)\]|([^:]+)):)?(\d{1,5})$/.exec(text.trim()) ?? [];
  if (!(Number(port) <= 65_535)) throw new InputError(`${flag} takes PORT or HOST:PORT, not ${quote(text)}.`);
  return { host: bracketed ?? plain ?? '127.0.0.1', port: Number(port) };
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
}

/** The `host:port` at which this machine reaches a server that listens there. */
export function localAddressOf({ host, port }: Endpoint): string {
  const local = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `${local.includes(':') ? `[${local}]` : local}:${port}`;
}

/** Resolves to the server's local address. */
export async function listen(server: Server, { host, port }: Endpoint, cure: string): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const problem = codeOf(error) === 'EADDRINUSE' ? 'the port is in use' : messageOf(error);
    throw new InputError(`cannot listen on ${host}:${port}: ${problem}. ${cure}`);
  }
  // A failed accept, as when descriptors run out, concerns one client and must not end the mission.
  server.on('error', () => {});
  const bound = server.address() as AddressInfo;
  return localAddressOf({ host: bound.address, port: bound.port });
}
