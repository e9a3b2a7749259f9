/** A parsed YAML document as a model's data, and the way back from a key to its place in the text. */
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, type Scalar } from 'yaml';
import { InputError, quote } from '../io/input-error.js';
import { LIMITS } from '../io/limits.js';
import type { Path } from '../io/schema-errors.js';
import { ModelError } from './model-error.js';

const MAX_DEPTH = 32;

/** Ids and names are text even where YAML sees a number: a module called 007 keeps its zeros. */
function isText(path: Path): boolean {
  const isItem = typeof path.at(-1) === 'number';
  return path.at(-1) === 'name' || (isItem && (path.at(-2) === 'modules' || path.at(-2) === 'runsOn'));
}

function textOf(scalar: Scalar): string {
  return typeof scalar.value === 'string' ? scalar.value : (scalar.source ?? String(scalar.value));
}

/** In `[0,5, 0,25]` YAML sees four numbers, where a person who writes decimal commas means two. */
function refuseDecimalCommas(source: string, path: Path): void {
  const decimal = /\d+,\d+/.exec(source);
  if (decimal && !/[.#]/.test(source) && /\d[,;]\s/.test(source)) {
    throw new ModelError(path, `${decimal[0]} could be one number or two. Write decimals with a point.`);
  }
}

/** What each alias stands for. Sizes are added up, not expanded, so an alias bomb is refused at once. */
function resolveAliases(document: Document): Map<unknown, unknown> {
  const targets = new Map<unknown, unknown>();
  const anchors = new Map<string, { node: unknown; size: number; depth: number }>();

  function measure(node: unknown, level: number): { size: number; depth: number } {
    let [size, depth] = [1, 0];
    if (isAlias(node)) {
      const target = anchors.get(node.source);
      if (!target) throw new InputError(`no anchor ${quote(node.source)} stands before its alias.`);
      targets.set(node, target.node);
      [size, depth] = [target.size, target.depth];
    }
    const children = isMap(node) ? node.items.map(({ value }) => value) : isSeq(node) ? node.items : [];
    for (const child of level > MAX_DEPTH ? [] : children) {
      const inner = measure(child, level + 1);
      [size, depth] = [size + inner.size, Math.max(depth, inner.depth + 1)];
    }
    if (size > LIMITS.modelValues || level + depth > MAX_DEPTH) {
      throw new InputError(`it expands to more than ${LIMITS.modelValues} values or ${MAX_DEPTH} levels, the limits.`);
    }
    if (isNode(node) && !isAlias(node) && node.anchor) anchors.set(node.anchor, { node, size, depth });
    return { size, depth };
  }
  measure(document.contents, 0);
  return targets;
}

/** The document as plain data. Walked here, not by the library, to keep names as typed. */
export function plainData(document: Document, text: string): unknown {
  const targets = resolveAliases(document);

  function convert(node: unknown, path: Path): unknown {
    if (isAlias(node)) return convert(targets.get(node), path);
    if (isScalar(node)) return isText(path) ? textOf(node) : node.value;
    if (isSeq(node)) {
      if (node.flow && node.range && !isText([...path, 0]) && node.items.every(isScalar)) {
        refuseDecimalCommas(text.slice(node.range[0], node.range[1]), path);
      }
      return node.items.map((item, i) => convert(item, [...path, i]));
    }
    if (!isMap(node)) return null;
    const own = new Map<string, unknown>();
    const merged: [string, unknown][] = [];
    for (const { key, value } of node.items) {
      const name = isScalar(key) ? textOf(key) : String(key);
      if (own.has(name)) throw new ModelError([...path, name], 'this key is given twice. Remove one.');
      if (name !== '<<') own.set(name, convert(value, [...path, name]));
      else for (const source of [convert(value, path)].flat()) merged.unshift(...Object.entries(source ?? {}));
    }
    return Object.fromEntries([...merged, ...own]);
  }
  return convert(document.contents, []);
}

/** Where in the text the deepest node on `path` starts. */
export function offsetOf(document: Document, path: Path): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const step of path) {
    const pair = isMap(node) ? node.items.findLast(({ key }) => isScalar(key) && textOf(key) === `${step}`) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const marker = pair?.key ?? node;
    if (isNode(marker)) offset = marker.range?.[0] ?? offset;
  }
  return offset;
}
