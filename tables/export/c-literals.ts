/** Values as C99 source. */

/** Octal escapes for all but plain characters: no name can end the string, or form a trigraph. */
export function cString(text: string): string {
  const characters = [...Buffer.from(text)].map((byte) => {
    const character = String.fromCharCode(byte);
    return /[\w .-]/.test(character) ? character : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `"${characters.join('')}"`;
}

/** JavaScript prints the shortest digits that give back the same double. */
export function cDouble(value: number): string {
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}

export function* cArray<T>(
  declaration: string,
  values: ArrayLike<T>,
  write: (value: T) => string = String,
): Generator<string> {
  yield `static const ${declaration}[${values.length}] = {\n`;
  for (let start = 0; start < values.length; start += 8) {
    const line = Array.from({ length: Math.min(8, values.length - start) }, (_, k) => write(values[start + k]));
    yield `  ${line.join(', ')},\n`;
  }
  yield '};\n\n';
}

export function unsignedType(largest: number): string {
  return `uint${largest < 2 ** 8 ? 8 : largest < 2 ** 16 ? 16 : 32}_t`;
}
