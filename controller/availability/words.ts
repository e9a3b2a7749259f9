/** The one rule for every topic that holds a word: ESPHome, Tasmota, Shelly, zigbee2mqtt, Homie and their like. */
import { quote } from '../../tables/io/input-error.js';
import { readValue } from '../protocol/payload.js';
import type { AvailabilitySource, Pattern } from './source.js';

export interface Words {
  /** Both lists are in lower case. */
  readonly up: readonly string[];
  readonly down: readonly string[];
  /** Where the word is in a payload that is a map. Dots lead into inner maps. */
  readonly field: string;
  readonly isDownIfCleared?: boolean;
}

export const USUAL_WORDS: Words = {
  up: ['online', 'true', '1', 'up'],
  down: ['offline', 'false', '0', 'down'],
  field: 'state',
};

export const HOMIE_WORDS: Words = {
  up: ['ready'],
  down: ['lost', 'disconnected', 'alert', 'sleeping', 'init'],
  field: 'state',
  isDownIfCleared: true,
};

function fieldOf(data: unknown, field: string): unknown {
  if (typeof data !== 'object' || data === null) return undefined;
  if (Object.hasOwn(data, field)) return (data as Record<string, unknown>)[field];
  const dot = field.indexOf('.');
  return dot < 0 ? undefined : fieldOf(fieldOf(data, field.slice(0, dot)), field.slice(dot + 1));
}

function wordIn(payload: Buffer, field: string): string | undefined {
  const data = readValue(payload);
  const word = typeof data === 'object' ? fieldOf(data, field) : data;
  return word === undefined || typeof word === 'object' ? undefined : String(word).trim();
}

export function wordSource(name: string, pattern: Pattern, words: Words): AvailabilitySource {
  const { up, down, field, isDownIfCleared } = words;
  return {
    name,
    rule: words,
    patterns: [pattern],
    read({ topic, payload }) {
      if (payload.length === 0) {
        const reason = `${topic} was cleared`;
        return isDownIfCleared ? { isUp: false, isCleared: true, reason } : { ignored: 'stale', why: reason };
      }
      const word = wordIn(payload, field);
      if (word === undefined)
        return { ignored: 'unreadable', why: `${topic} holds no word under ${quote(field)}. See --watch-field` };
      const said = `${topic} says ${quote(word)}`;
      if (up.includes(word.toLowerCase())) return { isUp: true };
      if (down.includes(word.toLowerCase())) return { isUp: false, reason: said };
      return { ignored: 'unreadable', why: `${said}, which is in neither --watch-up nor --watch-down` };
    },
  };
}
