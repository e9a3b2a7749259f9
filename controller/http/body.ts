/** The body of an answer, compressed for a client that takes gzip. A large map or rack shrinks to a fifth or less. */
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

/** Less than this fits one packet anyway. */
const LEAST_BYTES = 1024;

function takesGzip({ headers }: IncomingMessage): boolean {
  const codings = String(headers['accept-encoding'] ?? '').split(',');
  return codings.some((coding) => /^\s*gzip\s*(;|$)/i.test(coding) && !/;\s*q=0(\.0*)?\s*$/i.test(coding));
}

export class ReplyBody {
  readonly #text: string;
  #compressed: Promise<Buffer | undefined> | undefined;

  constructor(text: string) {
    this.#text = text;
  }

  /** It is compressed once, and off the thread that makes the decisions. */
  async encodedFor(request: IncomingMessage): Promise<{ bytes: Buffer | string; headers: OutgoingHttpHeaders }> {
    const plain = { bytes: this.#text, headers: { vary: 'accept-encoding' } };
    if (this.#text.length < LEAST_BYTES || !takesGzip(request)) return plain;
    this.#compressed ??= promisify(gzip)(this.#text).catch(() => undefined);
    const bytes = await this.#compressed;
    return bytes ? { bytes, headers: { ...plain.headers, 'content-encoding': 'gzip' } } : plain;
  }
}
