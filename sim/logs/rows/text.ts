/** Chunks of bytes as text, with one kind of line end and nothing invisible. */
import { isUtf8 } from 'node:buffer';
import { InputError } from '../../../tables/io/input-error.js';
import { formatBytes, LIMITS } from '../../../tables/io/limits.js';
import { chunkDecoder, NOT_UTF_8 } from '../../../tables/io/text.js';
import type { Notes } from '../notes.js';

/** The rows of a larger batch outlive the young generation, and cost more to collect. */
const BATCH_CHARACTERS = 16 * 1024;

export function checkLength(text: string, what: string): void {
  if (text.length > LIMITS.logLineBytes)
    throw new InputError(`${what} is longer than ${formatBytes(LIMITS.logLineBytes)}, the limit.`);
}

/** UTF-8, and Windows-1252 where it is not that. */
function* guessed(chunks: Iterable<Buffer>, notes: Notes): Generator<string> {
  const decodeLegacy = chunkDecoder('windows-1252');
  const decode = (bytes: Buffer): string => {
    if (isUtf8(bytes)) return bytes.toString();
    notes.warn(`The file is ${NOT_UTF_8}`);
    return decodeLegacy(bytes);
  };
  let rest: Buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    // The last character may go on in the next chunk.
    const unsure = /[\xc2-\xf4][\x80-\xbf]{0,2}$/.exec(bytes.toString('latin1', Math.max(0, bytes.length - 3)));
    const cut = bytes.length - (unsure?.[0].length ?? 0);
    rest = bytes.subarray(cut);
    yield decode(bytes.subarray(0, cut));
  }
  yield decode(rest);
}

function* decoded(chunks: Iterable<Buffer>, encoding: string): Generator<string> {
  const decode = chunkDecoder(encoding);
  for (const chunk of chunks) yield decode(chunk);
}

export function* textOf(chunks: Iterable<Buffer>, encoding: string | undefined, notes: Notes): Generator<string> {
  let rest = '';
  for (const piece of encoding === undefined ? guessed(chunks, notes) : decoded(chunks, encoding)) {
    if (piece.includes('\0')) notes.warn('Ignored zero bytes, such as a power cut leaves. Rows may be missing there.');
    // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS editors end a file with Ctrl-Z.
    const text = rest + piece.replace(/[\0\x1a\ufeff\u200b]+/g, '');
    rest = text.endsWith('\r') ? '\r' : '';
    yield text.includes('\r') ? text.replace(/\r+\n?/g, '\n').slice(0, rest ? -1 : undefined) : text;
  }
  if (rest !== '') yield '\n';
}

/** Whole lines, many at a time. The last is empty if the text ends with a line end. */
export function* linesOf(pieces: Iterable<string>): Generator<string[]> {
  let rest = '';
  for (const piece of pieces) {
    for (let start = 0; start < piece.length; start += BATCH_CHARACTERS) {
      const lines = piece.slice(start, start + BATCH_CHARACTERS).split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() as string;
      checkLength(rest, 'a line');
      if (lines.length > 0) yield lines;
    }
  }
  yield [rest];
}

/** For text that is kept. A slice would keep its whole chunk of the file in memory. */
export function detached(text: string): string {
  return structuredClone(text);
}
