/**
 * Bad input or a bad release fails every module that takes a role, and would use up the rack. So a module that fails its
 * own check in a class, or does not confirm its place there, leaves a strike. When the strikes show that the failure
 * follows the role, the class is suspect: the modules are put back, and such faults take nobody out of it.
 * Times are on the listening clock, and start afresh with each process.
 */
import { isInSync } from '../handover/index.js';
import { type FaultEvent, isOut, isOutFor, type Restoration, recordOf, type Strike, whyOut } from '../mission/index.js';
import type { MissionState, StrikeNote, SuspectClasses } from '../state/index.js';
import type { DetectorSettings } from './settings.js';
import type { Place } from './tenure.js';

export type WorkFinding = FaultEvent | Restoration | StrikeNote | SuspectClasses;

/** A failure is early within so long of taking a place, and strikes are in a row while no more lies between them. */
const SOON_MS = 600_000;
const STRIKES = 3;
/** With fewer, the work is blamed only to save what would otherwise be lost. */
const FEWEST_STRIKES = 2;
/** In a large class, three bad boards at one start are no surprise. */
const MOST_MEMBERS_FOR_A_STRIKE = 10;
const HEALTHY_FOR = { timeouts: 10, leastMs: 10_000 };

/** By module. */
type Strikes = Map<string, Strike>;

export function hasSuspectWork({ suspectClasses, health }: MissionState, module: string): boolean {
  return suspectClasses?.includes(recordOf(health, module).assignment?.cluster?.class as string) === true;
}

function strikesByClass({ health }: MissionState): Map<string, Strikes> {
  const all = new Map<string, Strikes>();
  health.modules.forEach(({ strike }, module) => {
    if (strike) all.set(strike.class, (all.get(strike.class) ?? new Map()).set(module, strike));
  });
  return all;
}

function membersOf({ current }: MissionState, name: string): string[] {
  return current.clusters.flatMap((cluster) => (cluster.class === name ? cluster.modules : []));
}

function followsTheRole(mission: MissionState, strikes: Strikes, latest: Strike): boolean {
  const early = [...strikes.values()].filter(({ isEarly }) => isEarly);
  if (early.length < STRIKES) return false;
  const inOneCluster = early.filter(({ cluster }) => cluster === latest.cluster).length;
  return inOneCluster >= STRIKES || membersOf(mission, latest.class).length <= MOST_MEMBERS_FOR_A_STRIKE * early.length;
}

function holdsLastCopy({ handover, health }: MissionState, module: string): boolean {
  const members = handover?.clusters.find((cluster) => cluster.members.some((one) => one.module === module))?.members;
  const holders = members?.filter((member) => isInSync(member) && !isOut(health, member.module));
  return holders?.length === 1 && holders[0].module === module;
}

function withoutStrikes(strikes: Strikes): StrikeNote[] {
  return Array.from(strikes.keys(), (module) => ({ type: 'strike', module }));
}

/** A module that an operator or an alert has taken out meanwhile stays out for that. */
function putBacksOf({ health }: MissionState, strikes: Strikes): WorkFinding[] {
  const modules = [...strikes].flatMap(([module, { staysOut }]) =>
    !staysOut && isOutFor(health, module, 'fault') && !recordOf(health, module).hasUnlistedAlert ? module : [],
  );
  return [
    ...modules.map((module): Restoration => ({ type: 'restore', module, by: 'work' })),
    ...withoutStrikes(strikes),
  ];
}

function suspecting(classes: readonly string[]): SuspectClasses {
  return { type: 'suspect-classes', classes: classes.length > 0 ? classes : undefined };
}

export class SuspectWork {
  readonly #healthyForMs: number;
  readonly #retries: boolean;
  /** By class, when it last had a strike, or was last unwell while suspect. */
  readonly #failedMs = new Map<string, number>();
  /** The mission may have strikes. Only a look can tell for one that this process has been handed. */
  #mayHaveStrikes = true;

  constructor({ liveness: { heartbeatTimeoutMs }, retryAfterMs }: DetectorSettings) {
    this.#retries = retryAfterMs !== undefined;
    this.#healthyForMs = Math.max(HEALTHY_FOR.leastMs, HEALTHY_FOR.timeouts * heartbeatTimeoutMs);
  }

  /** `places` are the module's own, and then one that it has yet to leave. */
  weigh(mission: MissionState, fault: FaultEvent, places: readonly Place[], nowMs: number): WorkFinding[] {
    const { module } = fault;
    const { health, suspectClasses = [] } = mission;
    if (whyOut(health, module) === 'fault') return [fault];
    const byClass = strikesByClass(mission);
    // The answer to another member's fault may have moved this one while its own was on the way.
    const place = places.find(({ class: name }) => suspectClasses.includes(name) || byClass.has(name)) ?? places.at(0);
    if (place === undefined) return recordOf(health, module).strike ? [{ type: 'strike', module }, fault] : [fault];
    const { class: name, cluster } = place;
    const isSuspect = suspectClasses.includes(name);
    // Boards that are broken, and are tried again and again, would in time make three in a row.
    if (!isSuspect && this.#retries && recordOf(health, module).retry?.tries) return [fault];
    this.#failedMs.set(name, nowMs);
    if (isSuspect) return [];

    const strike = { class: name, cluster, isEarly: nowMs - place.sinceMs <= SOON_MS };
    const strikes = (byClass.get(name) ?? new Map()).set(module, strike);
    if (followsTheRole(mission, strikes, strike) || (strikes.size >= FEWEST_STRIKES && holdsLastCopy(mission, module)))
      return [suspecting([...suspectClasses, name]), ...putBacksOf(mission, strikes)];
    this.#mayHaveStrikes = true;
    return [{ type: 'strike', module, strike }, fault];
  }

  review(mission: MissionState, isUnwell: (module: string) => boolean, nowMs: number): WorkFinding[] {
    const { suspectClasses: before = [] } = mission;
    if (before.length === 0 && !this.#mayHaveStrikes) return [];
    const quietMsOf = (name: string): number => {
      if (!this.#failedMs.has(name)) this.#failedMs.set(name, nowMs);
      return nowMs - (this.#failedMs.get(name) as number);
    };
    for (const name of before) if (membersOf(mission, name).some(isUnwell)) this.#failedMs.set(name, nowMs);
    const suspects = before.filter((name) => quietMsOf(name) < this.#healthyForMs);
    const findings: WorkFinding[] = [];
    const byClass = strikesByClass(mission);
    this.#mayHaveStrikes = byClass.size > 0;
    for (const [name, strikes] of byClass) {
      if (quietMsOf(name) > SOON_MS) findings.push(...withoutStrikes(strikes));
      // The class has stopped, so no third module will ever be tried in it.
      else if (strikes.size >= FEWEST_STRIKES && membersOf(mission, name).length === 0) {
        this.#failedMs.set(name, nowMs);
        suspects.push(name);
        findings.push(...putBacksOf(mission, strikes));
      }
    }
    const isSame = suspects.length === before.length && suspects.every((name, k) => name === before[k]);
    return isSame ? findings : [suspecting(suspects), ...findings];
  }
}
