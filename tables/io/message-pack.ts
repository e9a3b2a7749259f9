/** MessagePack for tables and journals. */
// The library's build with no native addon and no eval, which a bundle can hold.

import { type Options, Packr } from 'msgpackr/index-no-eval';

// Plain MessagePack that any language's decoder reads. The library's types leave out two of these options.
const PLAIN_MESSAGE_PACK = {
  useRecords: false,
  variableMapSize: true,
  int64AsType: 'auto',
  skipValues: [undefined],
  structuredClone: false,
} as unknown as Options;

const codec = new Packr(PLAIN_MESSAGE_PACK);

export function pack(value: unknown): Buffer {
  // The library returns a view on a buffer that its next call overwrites.
  return Buffer.from(codec.pack(value));
}

export function unpack(bytes: Uint8Array): unknown {
  // The library leaves a property on the array that it is given.
  return codec.unpack(bytes.subarray());
}
