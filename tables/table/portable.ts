/** Reads a table where there is no Node. */
import { sha256 } from '@noble/hashes/sha2.js';
import { Unpackr } from 'msgpackr/unpack-no-eval';
import { InputError } from '../io/input-error.js';
import { PLAIN_MESSAGE_PACK } from '../io/message-pack-options.js';
import type { Table } from './table.js';
import { decodeWith } from './table-bytes.js';

const unpackr = new Unpackr(PLAIN_MESSAGE_PACK);

/** Takes the bytes of a table file. Throws an InputError if they are damaged, or are no table. */
export function decodeTable(bytes: Uint8Array | ArrayBuffer): Table {
  if (!(ArrayBuffer.isView(bytes) || bytes instanceof ArrayBuffer))
    throw new InputError("give the table's bytes, as a Uint8Array or an ArrayBuffer.");
  const file =
    bytes instanceof ArrayBuffer
      ? new Uint8Array(bytes)
      : new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return decodeWith(file, { sha256, unpack: (packed) => unpackr.unpack(packed) });
}
