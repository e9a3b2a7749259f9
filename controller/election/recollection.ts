/**
 * The modules that this host knew to be out. After the broker has lost what it retained, another controller may start
 * afresh or resume an old journal, and have them in. So the host names them until a checkpoint accounts for each: the
 * module is out there too, or was put back since.
 */
import { type LogLine, someOf } from '../log/index.js';
import { isOutForReports, modulesOf, modulesWhere, recordOf, whyOutFor } from '../mission/index.js';
import { isSameTerm, type MissionState } from '../state/index.js';
import type { RetainedCheckpoint } from './observations.js';

/**
 * The module is out, unless it has been put back in a term of this count or a later one. It `isKeptOut` if that was for
 * an operator or an alert, so that it is not retried.
 */
export type RecalledOutage = readonly [module: string, sinceTerm: number, isKeptOut?: true];

export function wasPutBack([, sinceTerm]: RecalledOutage, { putBackIn = -1 }: { putBackIn?: number }): boolean {
  return putBackIn >= sinceTerm;
}

export class Recollection {
  readonly #outages = new Map<string, RecalledOutage>();
  #last: RetainedCheckpoint | undefined;

  get outages(): RecalledOutage[] {
    return [...this.#outages.values()];
  }

  /** A journal holds all that happened in its last term. Silence is left out, since a leader finds that for itself. */
  recallJournal({ health, term }: MissionState): void {
    for (const module of modulesWhere(health, ({ out }) => whyOutFor(out) === 'fault'))
      this.#recall(module, (term?.count ?? 0) + 1, isOutForReports(recordOf(health, module)));
  }

  /** More may have happened in a checkpoint's term than we have heard of. */
  recallCheckpoint({ conditions = [], term }: RetainedCheckpoint): void {
    for (const own of conditions)
      if (whyOutFor(own.out) === 'fault') this.#recall(own.module, term?.count ?? 0, isOutForReports(own));
  }

  /** For the broker's last word, whenever that may have changed. Returns the modules that it shows to be put back. */
  follow(retained: RetainedCheckpoint): string[] {
    if (retained.term) {
      if (this.#last && !isSameTerm(this.#last.term, retained.term)) this.recallCheckpoint(this.#last);
      this.#last = retained;
    }
    if (this.#outages.size === 0) return [];
    const present = new Set(modulesOf(retained));
    for (const module of this.#outages.keys()) if (!present.has(module)) this.#outages.delete(module);
    if (retained.conditions === undefined) {
      // A successor that has only the configuration keeps these out.
      const silent = new Set(retained.silent);
      for (const module of retained.failed) if (!silent.has(module)) this.#outages.delete(module);
    }
    const putBack: string[] = [];
    for (const condition of retained.conditions ?? []) {
      const { module, out } = condition;
      const outage = this.#outages.get(module);
      if (outage === undefined) continue;
      if (whyOutFor(out) !== 'fault') {
        if (!wasPutBack(outage, condition)) continue;
        putBack.push(module);
      }
      this.#outages.delete(module);
    }
    return putBack;
  }

  #recall(module: string, sinceTerm: number, isReported: boolean): void {
    const [, knownTerm = 0] = this.#outages.get(module) ?? [];
    if (sinceTerm >= knownTerm) this.#outages.set(module, isReported ? [module, sinceTerm] : [module, sinceTerm, true]);
  }
}

export function outdatedLine(modules: readonly string[]): LogLine {
  const message = `This host knew ${someOf(modules)} to be out. By the broker's word, that has been put back since.`;
  return ['failures-outdated', message, { modules }];
}

/** For `--adopt` in a folder with a journal: the outages that the adopted mission must learn. */
export function outagesAtAdoption(
  own: MissionState,
  retained: RetainedCheckpoint,
): { outages: RecalledOutage[]; lines: LogLine[] } {
  const recollection = new Recollection();
  recollection.recallJournal(own);
  const putBack = recollection.follow(retained);
  // A configuration names no restores, so with no checkpoint the operator's choice of mission stands.
  const outages = retained.term ? recollection.outages : [];
  const outdated = retained.term ? putBack : recollection.outages.map(([module]) => module);
  return { outages, lines: outdated.length > 0 ? [outdatedLine(outdated)] : [] };
}
