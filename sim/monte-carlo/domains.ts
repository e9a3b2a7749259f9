/** Monte Carlo with whole domains failing. The last tally is that of the table with its modules placed by id. */
import { placeAnew, placeById } from '../../controller/mission/index.js';
import { type Comparison, type Random, tableFor } from '../../planner/baselines/index.js';
import { DomainWorld, type RunStrategy } from './domain-world.js';
import {
  type Outcome,
  type OwnWorldOptions,
  outcomeOf,
  simulateOwnMissions,
  simulateOwnService,
} from './own-worlds.js';
import { cutTo, type ServiceTally } from './service.js';
import type { Tallied } from './tally.js';

function strategiesOf({ table, contenders }: Comparison): RunStrategy[] {
  return [
    ...contenders.map((own) => ({ table: tableFor(own, table), isPassive: own.isPassive, place: placeAnew })),
    { table, isPassive: false, place: placeById },
  ];
}

export function simulateDomainMissions(comparison: Comparison, random: Random, options: OwnWorldOptions): Tallied[] {
  const { system } = comparison.table;
  const worlds = strategiesOf(comparison).map((strategy) => new DomainWorld(strategy, system, options));
  const byId = worlds.pop() as DomainWorld;
  const outcomesOf = (seed: number): Outcome[] => {
    const outcomes = worlds.map((world) => outcomeOf(world, seed));
    outcomes.push(worlds[0].isIndifferent ? outcomes[0] : outcomeOf(byId, seed));
    return outcomes;
  };
  return simulateOwnMissions(comparison.table, outcomesOf, random, options);
}

export function simulateDomainService(
  comparison: Comparison,
  random: Random,
  options: OwnWorldOptions,
): ServiceTally[] {
  const { table } = comparison;
  const worldsOf = (length: number): DomainWorld[] =>
    strategiesOf(comparison).map((strategy) => new DomainWorld(strategy, cutTo(table.system, length), options));
  return simulateOwnService(table, worldsOf, random, options);
}
