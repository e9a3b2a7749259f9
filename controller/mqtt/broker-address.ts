/** Where the broker is and how to prove ourselves to it. Secrets are taken out of the URL here, and go no further. */
import { InputError } from '../../tables/io/input-error.js';
import { type SecretSources, Secrets } from './secrets.js';

export interface BrokerOptions extends SecretSources {
  /** `mqtt://`, `mqtts://`, `ws://` or `wss://`. Default `mqtt://127.0.0.1:1883`. */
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
}

const DEFAULT_PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };
const OTHER_SPELLINGS: Record<string, string> = { tcp: 'mqtt', ssl: 'mqtts', tls: 'mqtts' };

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Reads no file. */
export function brokerAddress(options: BrokerOptions): BrokerAddress {
  // Split at the last @ by hand: a URL parser takes part of a password with a # or a / in it for the host.
  const [, scheme = 'mqtt', user, rest] = /^(?:([a-z]+):\/\/)?(?:(.*)@)?(.*)$/is.exec(
    options.broker?.trim() ?? '127.0.0.1',
  ) as (string | undefined)[];
  const protocol = (OTHER_SPELLINGS[scheme.toLowerCase()] ?? scheme.toLowerCase()) as BrokerAddress['protocol'];
  const url = URL.canParse(`mqtt://${rest}`) ? new URL(`mqtt://${rest}`) : undefined;
  if (!Object.hasOwn(DEFAULT_PORTS, protocol) || !url?.hostname) {
    throw new InputError('--broker is not a broker URL. Write one like mqtt://host:1883, or use mqtts, ws or wss.');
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
  };
}
