/** Turns ajv's list of errors into the one sentence that helps most. */
import type { ErrorObject } from 'ajv';
import { closest, distance } from 'fastest-levenshtein';
import { quote } from './input-error.js';

/** A validator compiled at build time. */
export interface Validator<T> {
  (data: unknown): data is T;
  errors?: ErrorObject[] | null;
}

export type Path = readonly (string | number)[];

export function formatPath(path: Path): string {
  return path.map((key, i) => (typeof key === 'number' ? `[${key}]` : i > 0 ? `.${key}` : key)).join('');
}

const MOST_SUGGESTED = 32;

/** "Did you mean …?" if one of `known` is near, and otherwise the choice. */
export function suggest(word: string, known: readonly string[]): string {
  const lower = known.map((key) => key.toLowerCase());
  const typed = word.slice(0, 64).toLowerCase();
  const nearest = closest(typed, lower);
  const isNear = distance(typed, nearest) <= Math.max(2, nearest.length / 2);
  if (isNear) return `Did you mean ${quote(known[lower.indexOf(nearest)])}?`;
  const more = known.length > MOST_SUGGESTED ? ` and ${known.length - MOST_SUGGESTED} more` : '';
  return `Use one of: ${known.slice(0, MOST_SUGGESTED).join(', ')}${more}.`;
}

const TYPE_NAMES: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  object: 'a set of keys and values',
  integer: 'a whole number',
  number: 'a number',
  string: 'text',
};

function describe(error: ErrorObject, siblings: ErrorObject[]): string {
  const { params, data } = error;
  switch (error.keyword) {
    case 'additionalProperties': {
      const known = Object.keys(error.parentSchema?.properties ?? {}).filter((key) => key !== '$schema');
      return `unknown key. ${suggest(params.additionalProperty, known)}`;
    }
    case 'required': {
      const meaning = error.parentSchema?.properties?.[params.missingProperty]?.description ?? '';
      return `add the key ${quote(params.missingProperty)}. ${meaning}`.trim();
    }
    case 'type': {
      const types = new Set(siblings.filter((e) => e.keyword === 'type').map((e) => TYPE_NAMES[e.params.type]));
      return `must be ${[...types].join(' or ')}, not ${data === null ? 'empty' : quote(data)}.`;
    }
    case 'enum':
      return `${quote(data)} is not known. ${suggest(typeof data === 'string' ? data : '', params.allowedValues)}`;
    case 'minimum':
      return `must be at least ${params.limit}, not ${quote(data)}.`;
    case 'exclusiveMinimum':
      return `must be more than ${params.limit}, not ${quote(data)}.`;
    case 'maximum':
      return `must be at most ${params.limit}, not ${quote(data)}.`;
    case 'maxItems':
      return `has ${(data as unknown[]).length} items, and the limit is ${params.limit}.`;
    case 'minItems':
    case 'minLength':
      return 'must not be empty.';
    default:
      return `${error.message}.`;
  }
}

/** A misspelt key explains a missing one, and a branch of a union with the wrong type explains least. */
function usefulness(error: ErrorObject, all: ErrorObject[]): number {
  if (error.keyword === 'additionalProperties') return 2;
  if (error.keyword === 'anyOf') return -1;
  const isOtherBranch = all.some((e) => e.keyword === 'anyOf' && e.instancePath === error.instancePath);
  return error.keyword === 'type' && isOtherBranch ? 0 : 1;
}

export function explainSchemaErrors(errors: ErrorObject[]): { path: Path; problem: string } {
  const considered = errors.slice(0, 100);
  const best = considered.reduce((a, b) => (usefulness(b, considered) > usefulness(a, considered) ? b : a));
  const path: (string | number)[] = best.instancePath
    .split('/')
    .slice(1)
    .map((key) => (/^\d+$/.test(key) ? Number(key) : key.replaceAll('~1', '/').replaceAll('~0', '~')));
  if (best.keyword === 'additionalProperties') path.push(best.params.additionalProperty);
  const siblings = considered.filter((error) => error.instancePath === best.instancePath);
  return { path, problem: describe(best, siblings) };
}
