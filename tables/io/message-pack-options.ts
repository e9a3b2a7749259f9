/** Plain MessagePack that any language's decoder reads. */
import type { Options } from 'msgpackr';

// The library's types leave out two of these options.
export const PLAIN_MESSAGE_PACK = {
  useRecords: false,
  variableMapSize: true,
  int64AsType: 'auto',
  skipValues: [undefined],
  structuredClone: false,
} as unknown as Options;
