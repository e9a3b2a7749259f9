/** By pako, since Node's zlib streams only asynchronously, and `estimate` and `replay` return their results. */
import { Inflate } from 'pako';
import { InputError } from '../../../tables/io/input-error.js';

/** So few bytes at a time cannot unpack to more than 16 MiB. */
const STEP_BYTES = 16 * 1024;

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

export function* gunzip(chunks: Iterable<Buffer>): Generator<Buffer> {
  const unpacked: Buffer[] = [];
  const begin = (): Inflate =>
    Object.assign(new Inflate(), {
      onData: (data: Uint8Array) => unpacked.push(Buffer.from(data.buffer, data.byteOffset, data.length)),
    });
  let inflater = begin();
  for (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += STEP_BYTES) {
      const packed = chunk.subarray(start, start + STEP_BYTES);
      // Files that were joined go on with another member. Those from a tape go on with zeros.
      if (inflater.ended && packed.some(Boolean)) inflater = begin();
      if (!inflater.push(packed)) throw new InputError(`the gzip data is damaged: ${inflater.msg}.`);
      yield* unpacked.splice(0);
    }
  }
  if (!inflater.ended) throw new InputError('the gzip data is cut short. Copy the file again.');
}
