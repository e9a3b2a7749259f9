/** Where the broker is and how to prove ourselves to it. Secrets are taken out of the URL here, and go no further. */
import { InputError } from '../../tables/io/input-error.js';
import { RoundTrip } from './round-trip.js';
import { type SecretSources, Secrets } from './secrets.js';

export interface BrokerOptions extends SecretSources {
  /** `mqtt://`, `mqtts://`, `ws://` or `wss://`, with commas between the nodes of a cluster. Default `mqtt://127.0.0.1:1883`. */
  broker?: string;
  username?: string;
}

export interface BrokerAddress {
  /** Holds no secret, so it may be logged. */
  readonly url: string;
  readonly protocol: 'mqtt' | 'mqtts' | 'ws' | 'wss';
  readonly host: string;
  readonly port: number;
  readonly path: string;
  readonly username?: string;
  readonly secrets: Secrets;
  readonly roundTrip: RoundTrip;
}

const DEFAULT_PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };
const OTHER_SPELLINGS: Record<string, string> = { tcp: 'mqtt', ssl: 'mqtts', tls: 'mqtts' };
/** The controller keeps a connection to each. */
const MOST_NODES = 16;

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

interface Written {
  readonly scheme: string;
  readonly user?: string;
  /** The host, the port and the path. */
  readonly rest: string;
}

/** A comma may also be part of a password or a path. A node with no scheme or no user has that of the one before. */
function nodesIn(list: string): Written[] {
  const nodes: Written[] = [];
  for (const url of list.split(/,\s*(?=[a-z]+:\/\/)/i)) {
    // Split at the last @ by hand: a URL parser takes part of a password with a # or a / in it for the host.
    const [, scheme = 'mqtt', user = nodes.at(-1)?.user, hosts = '', path] =
      /^(?:([a-z]+):\/\/)?(?:(.*)@)?([^/?]*)(.*)$/is.exec(url.trim()) as (string | undefined)[];
    for (const host of hosts.split(',')) nodes.push({ scheme, user, rest: `${host.trim()}${path}` });
  }
  return nodes;
}

/** The nodes of one broker, of which there is at least one. Reads no file. */
export function brokerNodes(options: BrokerOptions): BrokerAddress[] {
  const written = nodesIn(options.broker ?? '127.0.0.1');
  if (written.length > MOST_NODES) throw new InputError(`--broker names more than ${MOST_NODES} nodes.`);
  const nodes = written.map((node) => addressOf(node, options));
  // A pipe can be read only once, so nodes with one login read their files through one object.
  return nodes.map((node, k) => (written[k].user === written[0].user ? { ...node, secrets: nodes[0].secrets } : node));
}

function addressOf({ scheme, user, rest }: Written, options: BrokerOptions): BrokerAddress {
  const protocol = (OTHER_SPELLINGS[scheme.toLowerCase()] ?? scheme.toLowerCase()) as BrokerAddress['protocol'];
  const url = URL.canParse(`mqtt://${rest}`) ? new URL(`mqtt://${rest}`) : undefined;
  if (!Object.hasOwn(DEFAULT_PORTS, protocol) || !url?.hostname) {
    throw new InputError(
      '--broker is not a broker URL. Write one like mqtt://host:1883, or use mqtts, ws or wss. Put commas between nodes.',
    );
  }
  const isSecure = protocol === 'mqtts' || protocol === 'wss';
  if (!isSecure && (options.ca ?? options.cert ?? options.key) !== undefined) {
    throw new InputError('--ca, --cert and --key need TLS. Give a --broker that starts with mqtts:// or wss://.');
  }
  if ((options.cert === undefined) !== (options.key === undefined))
    throw new InputError('give --cert and --key together.');

  const [, userInUrl, passwordInUrl] = /^([^:]*)(?::(.*))?$/s.exec(user ?? '') as (string | undefined)[];
  const username = options.username ?? (userInUrl ? unescaped(userInUrl) : undefined);
  const password = options.password ?? (passwordInUrl && unescaped(passwordInUrl));
  if ((password || options.passwordFile) && username === undefined) {
    throw new InputError('a password needs a user name. Give --username.');
  }
  const port = url.port === '' ? DEFAULT_PORTS[protocol] : Number(url.port);
  return {
    url: `${protocol}://${url.hostname}:${port}`,
    protocol,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port,
    path: `${url.pathname || '/'}${url.search}`,
    username,
    secrets: new Secrets({ ...options, password }),
    roundTrip: new RoundTrip(),
  };
}
