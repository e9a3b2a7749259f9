/** The bearer token. Its file is read for each request, so that it can be renewed without a restart. */
import { InputError } from '../../tables/io/input-error.js';
import type { Log } from '../core/log-events.js';
import { Secrets } from '../mqtt/secrets.js';
import { isSameSecret } from '../process/same-secret.js';

export class Token {
  readonly #secrets: Secrets;
  readonly #log: Log;
  #problem: string | undefined;

  /** Throws an InputError if the file holds none. */
  constructor(path: string, log: Log) {
    this.#secrets = new Secrets({ passwordFile: path });
    this.#log = log;
    if (!this.#read()) throw new InputError(`${path}: the file is empty, and --token-file needs a token in it.`);
  }

  /** `header` is a request's Authorization. */
  admits(header = ''): boolean {
    const [token, given] = [this.#read(), /^Bearer +(.+)$/i.exec(header)?.[1]];
    // Node gives a header's bytes as Latin-1.
    return Boolean(token) && isSameSecret(Buffer.from(given ?? '', 'latin1'), token as string);
  }

  #read(): string | undefined {
    const { password } = this.#secrets.read();
    const { problem } = this.#secrets;
    if (problem && problem !== this.#problem) this.#log('secret-unreadable', `${problem} Using what it held before.`);
    this.#problem = problem;
    return password?.trim();
  }
}
