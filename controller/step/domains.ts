/** What a mission's failure domains add to its status, and the alarm for one that is lost. */
import { type LogLine, namingLines } from '../log/index.js';
import { isOut, isOutFor, modulesOf } from '../mission/index.js';
import type { MissionState } from '../state/index.js';
import { type ControllerState, isJudging } from './controller-state.js';

export interface DomainStatus {
  readonly domains?: { name: string; healthy: number; total: number }[];
  readonly domainOf?: number[];
  /** The clusters of two or more that lie wholly in one domain. */
  readonly exposed?: { class: string; cluster: number; modules: string[]; domain: string }[];
}

export function domainStatusOf({ table, health, current }: MissionState): DomainStatus {
  const { domains } = table;
  if (domains === undefined) return {};
  return {
    domains: domains.names.map((name, d) => {
      const modules = domains.modules[d];
      return { name, healthy: modules.filter((module) => !isOut(health, module)).length, total: modules.length };
    }),
    domainOf: modulesOf(current).map((module) => (domains.of(module) === domains.none ? -1 : domains.of(module))),
    exposed: current.clusters.flatMap((cluster) => {
      const d = domains.of(cluster.modules[0]);
      const isExposed = cluster.modules.length > 1 && cluster.modules.every((module) => domains.of(module) === d);
      return isExposed && d !== domains.none
        ? { ...cluster, modules: [...cluster.modules], domain: domains.names[d] }
        : [];
    }),
  };
}

/** It follows from the modules' health alone, and so outlasts a restart and a takeover. */
export function lostDomainsOf(state: ControllerState): string[] {
  const { table, health } = state.mission;
  const { domains } = table;
  if (domains === undefined || !isJudging(state)) return [];
  // One that a table has just added, and that has never been heard, was never there to lose.
  const isLost = (modules: readonly string[]): boolean =>
    modules.every((module) => isOut(health, module)) && !modules.every((module) => isOutFor(health, module, 'added'));
  return domains.names.filter((_, d) => isLost(domains.modules[d]));
}

/** A line for the domains that have been lost since the last call, or for the end of the alarm. */
export function reviewDomains(state: ControllerState): LogLine[] {
  const [before, lost] = [state.lostDomains, lostDomainsOf(state)];
  state.lostDomains = lost;
  return namingLines('domain-lost', 'domains', before, lost);
}
