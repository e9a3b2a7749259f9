/** Columns that only spaces keep apart: by where they stand if they are lined up, and otherwise word by word. */

export type Splitter = (line: string) => string[];

/** A date and its clock are one word, and so is anything in quotes. */
const WORD = /"((?:[^"]|"")*)"(?=\s|$)|\d+[-/.]\d+[-/.]\d+ \d\d?:\d\S*(?: [AP]M\b)?|\S+/g;

export const byWords: Splitter = (line) =>
  Array.from(line.matchAll(WORD), ([word, quoted]) => quoted?.replaceAll('""', '"').trim() ?? word);

export const byGaps: Splitter = (line) => line.trim().split(/\s{2,}/);

/** A line of dashes under a header, or around a table. */
export const isRule = (line: string): boolean => /^[\s|+:=─-]*$/.test(line) && /[-=─]{3}/.test(line);

function cutAt(cuts: readonly number[], line: string): string[] {
  return [0, ...cuts].map((from, c) => line.slice(from, cuts[c]).trim());
}

/** The places that are blank in every line, less those that would leave a part of a cell or a name by itself. */
function gutters(header: string, lines: readonly string[]): number[] {
  const inked: string[] = [];
  for (const line of [header, ...lines])
    for (const { index, 0: word } of line.matchAll(WORD)) for (let k = 0; k < word.length; k++) inked[index + k] = 'x';
  const ink = Array.from(inked, (mark) => mark ?? ' ').join('');
  const gaps = Array.from(ink.matchAll(/(?<=x) +(?=x)/g), ({ index, 0: { length } }) => ({ at: index, length }));
  const isBlank = (line: string, c: number): boolean => line.slice(gaps[c - 1]?.at, gaps[c]?.at).trim() === '';
  for (let c = 0; c <= gaps.length && gaps.length > 0; c++) {
    const [before, after] = [gaps[c - 1]?.length, gaps[c]?.length].map((length) => length ?? Number.POSITIVE_INFINITY);
    if (isBlank(header, c)) gaps.splice(before <= after ? --c : c, 1);
    else if (before === 1 && lines.every((line) => isBlank(line, c))) gaps.splice(--c, 1);
    else continue;
    c--;
  }
  return gaps.map(({ at }) => at);
}

/** `below` are some of the lines under the header. With `isWordForWord`, each word of the header is a name. */
export function alignedLayout(
  header: string,
  below: readonly string[],
  isWordForWord: boolean,
): { names: string[]; split: Splitter } {
  const lines = below.filter((line) => /\d/.test(line) && !/^\s*(#|\(\d+ rows?\))/.test(line));
  // R begins each row with its number, under no name.
  const isNumbered = (line: string, k: number): boolean =>
    byWords(line)[0] === String(k + 1) && byWords(line).length === byWords(header).length + 1;
  if (lines.length > 1 && /^[\s"]/.test(header) && lines.every(isNumbered))
    return { names: ['', ...byWords(header)], split: byWords };
  const ruled = isRule(below[0] ?? '') ? Array.from(below[0].matchAll(/(?<=\S) /g), ({ index }) => index) : [];
  const cuts = ruled.length > 0 ? ruled.filter((at) => at < below[0].trimEnd().length) : gutters(header, lines);
  const byCuts: Splitter = (line) => cutAt(cuts, line);
  const fits = (split: Splitter): boolean =>
    split(header).length > 1 && lines.every((line) => split(line).length === split(header).length);
  const isLinedUp = cuts.length > 0 && cuts.length + 1 >= byGaps(header).length;
  const naming =
    ruled.length > 0
      ? byCuts
      : isWordForWord
        ? byWords
        : ([byGaps, byWords].find(fits) ?? (isLinedUp ? byCuts : byWords));
  const names = naming(header);
  const unquoted = (cells: string[]): string[] => cells.map((cell) => cell.replace(/^"(.*)"$/, '$1'));
  const split: Splitter = (line) => {
    if (cuts.length + 1 === names.length && cuts.every((at) => !line[at]?.trim())) return unquoted(byCuts(line));
    return byGaps(line).length === names.length ? unquoted(byGaps(line)) : byWords(line);
  };
  return { names: unquoted(names), split };
}
