/** Bytes to text, for every file that people write or save: models and logs. */
import { isUtf8 } from 'node:buffer';
import { InputError, quote, type Warn } from './input-error.js';

export interface TextOptions {
  /** A WHATWG label such as `windows-1250`, for a file that is neither UTF-8 nor UTF-16. */
  encoding?: string;
  warn?: Warn;
}

export const NOT_UTF_8 = 'not UTF-8, so read as Windows-1252. If names look wrong, give --encoding.';

/** The encoding that the file itself shows: by a byte-order mark, or by the zero bytes of UTF-16. */
export function markedEncoding(head: Uint8Array): string | undefined {
  const [a, b, c, d] = head;
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff)) {
    throw new InputError('the file is in UTF-32. Save it as UTF-8.');
  }
  if (a === 0xff && b === 0xfe) return 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  if (a !== 0 && b === 0 && c !== 0 && d === 0) return 'utf-16le';
  if (a === 0 && b !== 0 && c === 0 && d !== 0) return 'utf-16be';
  return undefined;
}

/** Returns a function that decodes one chunk after another. */
export function chunkDecoder(encoding: string): (chunk: Uint8Array) => string {
  try {
    const decoder = new TextDecoder(encoding);
    // Without `stream`, Node 20 decodes Windows-1252 as Latin-1 and loses the euro sign and the dashes.
    return (chunk) => decoder.decode(chunk, { stream: true });
  } catch {
    throw new InputError(`${quote(encoding)} is not a known encoding. Give --encoding a name like windows-1250.`);
  }
}

export function decodeText(bytes: Uint8Array, options: TextOptions = {}): string {
  let encoding = markedEncoding(bytes) ?? options.encoding;
  if (encoding === undefined) {
    encoding = isUtf8(bytes) ? 'utf-8' : 'windows-1252';
    if (encoding !== 'utf-8') options.warn?.(NOT_UTF_8);
  }
  // Tools that add a mark to a file which has one leave two; DOS editors end a file with Ctrl-Z.
  const text = chunkDecoder(encoding)(bytes).replace(/^\ufeff+/, '');
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}
