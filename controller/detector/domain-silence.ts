/**
 * What failure domains add to the failure detector's rule. A domain that is wholly silent while another is heard has
 * most likely lost its power, so its verdicts are not held. Its modules time out one after another, so their verdicts
 * wait for each other, and no dead module is given a dead one's place.
 */
import type { Domains } from '../../tables/domains/domains.js';
import { type Health, isOut } from '../mission/index.js';
import type { Liveness } from './liveness.js';

/** Stands for all the domains that are wholly silent. They may share a cause, so they wait for each other too. */
const SILENT_DOMAINS = -1;

export class DomainSilence {
  readonly #domains: Domains;
  readonly #health: Health;
  readonly #modules: ReadonlyMap<string, Liveness>;
  /** By module, since when its verdict has been due. */
  #dueSinceMs = new Map<string, number>();

  constructor(domains: Domains, health: Health, modules: ReadonlyMap<string, Liveness>) {
    this.#domains = domains;
    this.#health = health;
    this.#modules = modules;
  }

  /** How many of the modules that would be held are explained by the loss of whole domains. None, if any other domain has one. */
  explained(held: readonly string[], nowMs: number, timeoutMs: number): number {
    const domains = this.#domains;
    const silent = this.#silentDomainsOf(held);
    const inDomains = held.filter((module) => domains.of(module) !== domains.none);
    const isHeard = ([module, liveness]: [string, Liveness]): boolean =>
      !isOut(this.#health, module) && !liveness.isSuspect && liveness.isAlive(nowMs, timeoutMs);
    const isConfined = inDomains.every((module) => silent.has(domains.of(module))) && [...this.#modules].some(isHeard);
    return isConfined ? inDomains.length : 0;
  }

  /** Of the suspects whose verdicts are `due`, those that should wait. Must be called at each probe. */
  waiting(suspects: readonly string[], due: readonly string[], nowMs: number, timeoutMs: number): Set<string> {
    const domains = this.#domains;
    const dueSinceMs = new Map(due.map((module) => [module, this.#dueSinceMs.get(module) ?? nowMs]));
    this.#dueSinceMs = dueSinceMs;
    const silent = this.#silentDomainsOf(due.length > 0 ? suspects : []);
    const groupOf = (module: string): number => (silent.has(domains.of(module)) ? SILENT_DOMAINS : domains.of(module));
    const unfinished = new Set(suspects.filter((module) => !dueSinceMs.has(module)).map(groupOf));
    unfinished.delete(domains.none);
    for (const [module, sinceMs] of dueSinceMs)
      if (nowMs - sinceMs >= timeoutMs / 2) unfinished.delete(groupOf(module));
    return new Set(due.filter((module) => unfinished.has(groupOf(module))));
  }

  /** Those of these modules' domains in which every module is out or suspect. */
  #silentDomainsOf(modules: readonly string[]): Set<number> {
    const domains = this.#domains;
    const isSilent = (module: string): boolean =>
      isOut(this.#health, module) || this.#modules.get(module)?.isSuspect !== false;
    const theirs = [...new Set(modules.map((module) => domains.of(module)))];
    return new Set(theirs.filter((d) => d !== domains.none && domains.modules[d].every(isSilent)));
  }
}
