/** The bearer token. Its file is read for each request, so that it can be renewed without a restart. */
import { InputError } from '../../tables/io/input-error.js';
import type { Log } from '../log/index.js';
import { Secrets } from '../mqtt/secrets.js';
import { isSameSecret } from '../process/same-secret.js';

export class Token {
  readonly #path: string;
  readonly #secrets: Secrets;
  readonly #log: Log;
  #problem: string | undefined;

  /** Throws an InputError if the file holds none. */
  constructor(path: string, log: Log) {
    this.#path = path;
    this.#secrets = new Secrets({ passwordFile: path });
    this.#log = log;
    if (!this.#read()) throw new InputError(`${path}: the file is empty, and --token-file needs a token in it.`);
  }

  /** `header` is a request's Authorization. */
  admits(header = ''): boolean {
    const token = this.#read();
    const problem = token ? this.#secrets.problem : `${this.#path}: the file is empty, so nobody may post.`;
    if (problem && problem !== this.#problem) this.#log('secret-unreadable', problem);
    this.#problem = problem;
    // Node gives a header's bytes as Latin-1.
    return token !== '' && isSameSecret(Buffer.from(/^Bearer +(.+)$/i.exec(header)?.[1] ?? '', 'latin1'), token);
  }

  #read(): string {
    return this.#secrets.read().password?.trim() ?? '';
  }
}
