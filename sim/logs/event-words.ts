/** What the words in an event column mean. */
import { distance } from 'fastest-levenshtein';
import { InputError, quote } from '../../tables/io/input-error.js';
import type { Meaning } from './outages.js';

const WORDS: Record<Meaning, RegExp> = {
  fault: /^(fault|faulty|fail|failed|failure|permanent(fault)?|dead|broken|silence)$/,
  restore: /^(restored?|repair(ed)?|recover(ed|y)?|replaced|fixed|rejoin(ed)?)$/,
  start: /^(fault|failure|outage|down(time)?)(start|started|begin)$/,
  end: /^(fault|failure|outage|down(time)?)(end|ended|stop|cleared|resolved)$/,
  down: /^((node|host|module|server)?down|offline)$/,
  up: /^((node|host|module|server)?up|online|ok|healthy|resolved|cleared)$/,
  transient: /^transient(fault)?$/,
  fatal: /^fatal(fault)?$/,
};
const PLAIN: Meaning[] = ['fault', 'transient', 'fatal', 'restore'];

const squeeze = (word: string): string =>
  word
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.:-]/g, '');

export function eventReader(given: Record<string, string> = {}): (word: string) => Meaning | 'ignore' | undefined {
  const known = new Map<string, Meaning | 'ignore' | undefined>();
  for (const [word, meaning] of Object.entries(given)) {
    if (meaning !== 'ignore' && !Object.hasOwn(WORDS, meaning)) {
      throw new InputError(
        `--event knows no meaning ${quote(meaning)}. Use one of: ${Object.keys(WORDS).join(', ')}, ignore.`,
      );
    }
    known.set(squeeze(word), meaning as Meaning);
  }
  return (word) => {
    const key = squeeze(word);
    if (!known.has(key))
      known.set(
        key,
        (Object.keys(WORDS) as Meaning[]).find((meaning) => WORDS[meaning].test(key)),
      );
    return known.get(key);
  };
}

/** The event that an unknown word is probably a slip for. */
export function slipFor(word: string): Meaning | undefined {
  return word.length > 3 && word.length < 12 ? PLAIN.find((plain) => distance(squeeze(word), plain) <= 2) : undefined;
}
