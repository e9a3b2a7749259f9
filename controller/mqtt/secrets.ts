/** The password and the TLS files. They are read for each connection, so that they can be renewed under a mission. */
import { statSync } from 'node:fs';
import { readLimited } from '../../tables/io/files.js';
import { InputError, messageOf } from '../../tables/io/input-error.js';
import { decodeText } from '../../tables/io/text.js';

export interface SecretSources {
  password?: string;
  /** The path of a file that holds the password. Like the three below, it is read again for each connection. */
  passwordFile?: string;
  /** Paths of PEM files: the authority to trust, and our own certificate and key. */
  ca?: string;
  cert?: string;
  key?: string;
}

export interface Credentials {
  readonly password?: string;
  readonly ca?: Buffer;
  readonly cert?: Buffer;
  readonly key?: Buffer;
}

/** A secret cannot be used as it is now. */
export class SecretError extends InputError {}

const MAX_FILE_BYTES = 1024 * 1024;

function readPassword(path: string): string {
  return decodeText(readLimited(path, MAX_FILE_BYTES, 'a password')).replace(/[\r\n]+$/, '');
}

function readPem(path: string, name: string): Buffer {
  const bytes = readLimited(path, MAX_FILE_BYTES, 'a certificate or key');
  if (!bytes.includes('-----BEGIN ')) throw new InputError(`${path}: not in PEM format, which --${name} needs.`);
  return bytes;
}

export class Secrets {
  /** For the log, if the last `read` gave what a file held earlier. */
  problem: string | undefined;

  readonly #sources: SecretSources;
  readonly #lastRead = new Map<string, unknown>();

  constructor(sources: SecretSources) {
    this.#sources = sources;
  }

  /** Throws a SecretError for a file that has never been readable. */
  read(): Credentials {
    this.problem = undefined;
    const password = (this.#load('passwordFile', readPassword) ?? this.#sources.password) || undefined;
    return {
      password,
      ca: this.#load('ca', readPem),
      cert: this.#load('cert', readPem),
      key: this.#load('key', readPem),
    };
  }

  #load<T>(name: Exclude<keyof SecretSources, 'password'>, read: (path: string, name: string) => T): T | undefined {
    const path = this.#sources[name];
    if (!path) return undefined;
    try {
      // A pipe can be read only once.
      const isSpent = this.#lastRead.has(name) && statSync(path, { throwIfNoEntry: false })?.isFile() === false;
      if (!isSpent) this.#lastRead.set(name, read(path, name));
    } catch (error) {
      if (!this.#lastRead.has(name)) throw new SecretError(messageOf(error));
      this.problem = `${messageOf(error)} Using what it held before.`;
    }
    return this.#lastRead.get(name) as T;
  }
}
