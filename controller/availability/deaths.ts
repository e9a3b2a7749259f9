/**
 * Whether a retained `up` may be believed after a death. Some devices retain their `online` and not their will, so the
 * broker goes on offering a word that is older than the death. Reading the topic again straight after a death shows which
 * of the two it holds.
 */
import { crc32 } from 'node:zlib';
import type { DeathList } from '../mission/index.js';
import { isLiveDeath, type Sighting, type Value } from './source.js';

const DEATH_IS_RETAINED = 0;
/** For each module, so that a checkpoint stays small. One topic that says down is enough to keep it out. */
const MOST_TOPICS = 4;

export class Deaths {
  readonly #byModule = new Map<string, DeathList>();
  /** The modules whose death the broker may have lost, by coming back with an earlier save. */
  #mayBeLost = new Set<string>();

  of(module: string): DeathList | undefined {
    return this.#byModule.get(module);
  }

  /** Whether a retained word of the module's is not believed. */
  isOverruled(module: string): boolean {
    return this.of(module)?.some(([, word]) => word !== DEATH_IS_RETAINED) === true;
  }

  set(module: string, deaths: DeathList | undefined): void {
    if (deaths?.length) this.#byModule.set(module, deaths);
    else this.#byModule.delete(module);
  }

  dismiss(module: string, topic: string): void {
    if (this.#byModule.has(module)) this.#note(module, topic, undefined);
  }

  /** For a new connection. */
  distrust(modules: readonly string[]): void {
    this.#mayBeLost = new Set(modules);
  }

  /** The value that counts, where `said` is what the message says. */
  weigh(module: string, { topic, payload, retain }: Sighting, said: Value, earlier: Value | undefined): Value {
    if (!retain) {
      if (said.isUp) this.dismiss(module, topic);
      return { ...said, isLive: true };
    }
    if (!said.isUp) {
      this.#note(module, topic, DEATH_IS_RETAINED);
      this.#mayBeLost.delete(module);
      return said;
    }
    const word = crc32(payload) || 1;
    if (earlier && isLiveDeath(earlier)) {
      this.#note(module, topic, word);
      return { isUp: false, reason: earlier.reason, isDoubted: earlier.isAged };
    }
    const known = this.of(module)?.find(([other]) => other === crc32(topic))?.[1];
    const mayBeOld = known === word || (known === DEATH_IS_RETAINED && this.#mayBeLost.has(module));
    this.#note(module, topic, mayBeOld ? word : undefined);
    if (!mayBeOld) return said;
    return {
      isUp: false,
      isDoubted: true,
      reason: `${topic} said that it was down, and what is retained may be older`,
    };
  }

  #note(module: string, topic: string, word: number | undefined): void {
    const [all, key] = [this.of(module) ?? [], crc32(topic)];
    if (all.find(([other]) => other === key)?.[1] === word) return;
    const others = all.filter(([other]) => other !== key);
    this.set(module, word === undefined ? others : [...others.slice(1 - MOST_TOPICS), [key, word]]);
  }
}
