/** One drawn mission with named modules, as if every failure were covered. */
import { type MissionEvent, placeAnew } from '../../controller/mission/index.js';
import { PoolRunner, Random } from '../../planner/baselines/index.js';
import type { System } from '../../tables/model/system.js';
import { poolScheduleOf } from '../../tables/pools/pool-schedule.js';
import type { Table } from '../../tables/table/table.js';
import type { DatedEvent, Scenario } from '../replay/history.js';
import { DomainWorld } from './domain-world.js';
import { PoolWorld } from './pool-world.js';
import { cutTo, stretchOf } from './service.js';
import { type Happening, World, type WorldOptions } from './world.js';

const STRETCHES_DRAWN = 2;
/** A picture cannot show more. */
const MOST_EVENTS = 5000;

interface Started {
  readonly world: { readonly remaining: number; next(): Happening };
  /** Names the modules of the last failure or repair. */
  modulesOf(happening: Happening): string[];
}

function start(table: Table, options: WorldOptions & { seed?: number }): Started {
  const random = new Random(options.seed ?? 1);
  const cut = <S extends System>(system: S): S =>
    system.continuous ? cutTo(system, STRETCHES_DRAWN * stretchOf(table, options)) : system;
  const { poolRows } = table;
  if (table.model.domainFailureRate) {
    const world = new DomainWorld({ table, isPassive: false, place: placeAnew }, cut(table.system), options);
    world.start(random);
    return { world, modulesOf: () => world.modules.map(({ id }) => id) };
  }
  if (poolRows) {
    const runner = new PoolRunner({ schedule: poolScheduleOf(poolRows, table.strategy), isPassive: false });
    const world = new PoolWorld(cut(poolRows.system), runner, options);
    world.start(random);
    return { world, modulesOf: () => [world.module] };
  }
  const world = new World(cut(table.system), random, options);
  const [healthy, out] = [[...table.moduleIds], [] as string[]];
  const move = (from: string[], to: string[]): string =>
    to[to.push(...from.splice(Math.floor(random.uniform() * from.length), 1)) - 1];
  world.start();
  return { world, modulesOf: (happening) => [happening === 'failure' ? move(healthy, out) : move(out, healthy)] };
}

export function drawScenario(table: Table, options: WorldOptions & { seed?: number }): Scenario {
  const { world, modulesOf } = start(table, options);
  const length = world.remaining;
  const end = table.system.continuous ? length : 0;
  const events: DatedEvent[] = [];
  for (
    let happening = world.next();
    (happening === 'failure' || happening === 'repair') && events.length < MOST_EVENTS;
    happening = world.next()
  ) {
    const batch = events.length;
    for (const module of modulesOf(happening)) {
      const event: MissionEvent =
        happening === 'failure' ? { type: 'fault', kind: 'permanent', module } : { type: 'restore', module };
      events.push({ remaining: world.remaining - end, event, batch });
    }
  }
  return { from: length - end, to: world.remaining - end, events };
}
