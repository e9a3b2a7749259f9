/** From `--watch` and its companions to sources. */
import { InputError, quote } from '../../tables/io/input-error.js';
import { moduleIdProblem, nameProblem } from '../../tables/model/names.js';
import type { AvailabilitySource, Pattern } from './source.js';
import { HOMIE_WORDS, USUAL_WORDS, type Words, wordSource } from './words.js';

/** Each option is the flag of the same name. In a list, commas also part the items. */
export interface WatchOptions {
  /** `homie`, `sparkplug=GROUP`, or a topic with `{id}` in it. */
  watch?: string | readonly string[];
  watchUp?: string | readonly string[];
  watchDown?: string | readonly string[];
  watchField?: string;
}

/** Each source is subscribed to for every module. */
const MOST_SOURCES = 8;
const HOMIE_TEMPLATES = ['homie/{id}/$state', 'homie/5/{id}/$state'];
const SPARKPLUG = /^sparkplug=(.*)$/is;

const isHomie = (name: string): boolean => name.toLowerCase() === 'homie';
const isSource = (name: string): boolean => isHomie(name) || SPARKPLUG.test(name) || name.includes('{id}');

/** A comma may also be part of a topic. */
function namesOf({ watch = [] }: WatchOptions): string[] {
  const names = [watch].flat().flatMap((text) => {
    const pieces = text.split(',').map((piece) => piece.trim());
    return pieces.every(isSource) ? pieces : text;
  });
  return [...new Set(names)];
}

export function watchesSparkplug(options: WatchOptions): boolean {
  return namesOf(options).some((name) => SPARKPLUG.test(name));
}

function patternOf(template: string): Pattern {
  const parts = template.split('{id}');
  const problem =
    parts.length !== 2
      ? 'give homie, sparkplug=GROUP, or a topic with {id} in it once'
      : /[+#]/.test(template)
        ? 'it cannot hold + or #. Give --watch once for each topic'
        : nameProblem(template);
  if (problem) throw new InputError(`--watch ${quote(template)}: ${problem}.`);
  return [parts[0], parts[1]];
}

function listOf(given: WatchOptions['watchUp'], flag: string): string[] | undefined {
  if (given === undefined) return undefined;
  const words = [given].flat().flatMap((text) => text.split(',').map((word) => word.trim().toLowerCase()));
  if (words.length === 0 || words.includes('')) throw new InputError(`${flag} takes words, with commas between them.`);
  return words;
}

/** A word that is given for one side leaves the other side's defaults. */
function wordsOf(options: WatchOptions, defaults: Words): Words {
  const [up, down] = [listOf(options.watchUp, '--watch-up'), listOf(options.watchDown, '--watch-down')];
  const shared = up?.find((word) => down?.includes(word));
  if (shared !== undefined) throw new InputError(`${quote(shared)} is in both --watch-up and --watch-down.`);
  return {
    ...defaults,
    up: (up ?? defaults.up.filter((word) => !down?.includes(word))).toSorted(),
    down: (down ?? defaults.down.filter((word) => !up?.includes(word))).toSorted(),
    field: options.watchField ?? defaults.field,
  };
}

/** `sparkplug` is needed only if `watchesSparkplug`. Throws an InputError for options that cannot be used. */
export function sourcesOf(
  options: WatchOptions,
  sparkplug?: (name: string, group: string) => AvailabilitySource,
): AvailabilitySource[] {
  const names = namesOf(options).sort();
  if (names.length > MOST_SOURCES) throw new InputError(`--watch names more than ${MOST_SOURCES} sources.`);
  const worded = names.filter((name) => !SPARKPLUG.test(name));
  if (worded.length === 0 && (options.watchUp ?? options.watchDown ?? options.watchField) !== undefined)
    throw new InputError('--watch-up, --watch-down and --watch-field need a --watch with a topic, or homie.');
  // Beside a template, the words are meant for that, and would make Homie unreadable.
  const homieWords = wordsOf(worded.every(isHomie) ? options : {}, HOMIE_WORDS);
  return names.flatMap((name) => {
    if (isHomie(name)) return HOMIE_TEMPLATES.map((template) => wordSource('homie', patternOf(template), homieWords));
    const group = SPARKPLUG.exec(name)?.[1];
    if (group === undefined) return wordSource(name, patternOf(name), wordsOf(options, USUAL_WORDS));
    const problem = moduleIdProblem(group);
    if (problem) throw new InputError(`--watch: ${quote(group)} cannot be a Sparkplug group: ${problem}.`);
    return (sparkplug as NonNullable<typeof sparkplug>)(name, group);
  });
}
