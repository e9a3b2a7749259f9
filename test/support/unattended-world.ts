/**
 * The rack of handover-world.ts with no operator: nobody sends a request. Its controllers have overtime and retries, its
 * agents run checks, and a seed also dictates fatal faults, sick boards, poisoned roles and outages of the broker.
 */
import assert from 'node:assert/strict';
import { plan } from '../../planner/index.js';
import { HandoverWorld } from './handover-world.js';
import { topics } from './memory-harness.js';
import { SimulatedWork } from './simulated-work.js';
import { single } from './stateful-models.js';

const base = { timeUnit: 'h', missionTime: 100, failureRate: 0.001 };
const keeper = (size, more) => single('keeper', size, { essential: true, ...more });
const watch = (more) => ({ ...single('watch', 2), stateful: false, essential: true, ...more });
const batch = (more) => ({ name: 'batch', reward: [1, 2, 3], crash: [0.1, 0.01], ...more });

const TABLES = [
  { modules: 3, classes: [keeper(3, { minClusterSize: 2 })] },
  { modules: 6, classes: [keeper(3, { minClusterSize: 2 }), watch(), batch({ minClusters: 2 })] },
  { modules: 5, classes: [watch(), keeper(2), single('store', 2, { minClusterSize: 2 })] },
  { modules: 6, domains: { left: 'm[1-3]', right: 'm[4-6]' }, classes: [keeper(2), batch({ minClusters: 3 })] },
  {
    pools: { big: { modules: 3, power: 3 }, small: { modules: 3, power: 1 } },
    powerBudget: 12,
    domains: { left: ['big1', 'small1', 'small2'], right: ['big2', 'big3', 'small3'] },
    classes: [keeper(2, { runsOn: ['small'] }), watch(), batch({ runsOn: ['big'], minClusters: 1 })],
    phases: [
      { name: 'full', duration: 40 },
      { name: 'low', duration: 60, powerBudget: 6 },
    ],
  },
].map((model) => plan({ ...base, ...model }));

const RETRY_AFTER_MS = 250;
/** The longest wait for a retry, then the longest hold-down, and then time to be heard and to copy. */
export const BACK_WITHIN_MS = 64 * RETRY_AFTER_MS + 64 * 500 + 12_000;

class CheckedWork extends SimulatedWork {
  sickUntilMs = 0;

  begin(told) {
    super.begin(told);
    this.className = told.class;
  }

  kill() {
    super.kill();
    this.className = undefined;
  }

  passesCheck() {
    const { nowMs, poisonedUntilMs } = this.world;
    return nowMs >= this.sickUntilMs && nowMs >= (poisonedUntilMs.get(this.className) ?? 0);
  }
}

export class UnattendedWorld extends HandoverWorld {
  repeats = false;
  mayLoseAll = false;
  /** By class. */
  poisonedUntilMs = new Map();

  constructor(seed) {
    super(seed, undefined, TABLES[seed % TABLES.length]);
    // The mission ends while there is trouble, or soon after.
    this.speed *= this.pick([1, 2]);
    const unconfirmed = this.pick(['alarm', 'fail']);
    this.settings = { confirmTimeoutMs: 5000, unconfirmed, overtime: true, retryAfterMs: RETRY_AFTER_MS };
    // A module that works on draws power that the controller cannot count.
    this.excepted = this.table.model.pools ? undefined : this.pick([undefined, ['watch'], ['watch', 'keeper']]);
  }

  install(id) {
    super.install(id, new CheckedWork(id, this), new Set(this.excepted));
  }

  log(host, event, message) {
    assert.ok(!event.startsWith('request'), 'somebody has sent a request');
    super.log(host, event, message);
  }

  /** In an excepted class there may be two, and the generation tells which is the later. */
  checkPromotion(work, told) {
    if (!this.excepted?.includes(told.class)) super.checkPromotion(work, told);
  }

  checkPlaces(mission) {
    super.checkPlaces(mission);
    this.checkEssentials(mission);
  }

  /** An essential class lacks a cluster only if each module that could run it is all that another such class has. */
  checkEssentials({ current: { clusters, failed, state } }) {
    const { classes, pools = {} } = this.table.model;
    this.met.add(state);
    const essentials = classes.filter(({ essential }) => essential);
    for (const { name, runsOn } of essentials) {
      if (clusters.some((cluster) => cluster.class === name)) continue;
      const able = runsOn?.flatMap((pool) => pools[pool].modules) ?? this.table.moduleIds;
      const isAlone = (id) =>
        clusters.some((own) => String(own.modules) === id && essentials.some((other) => other.name === own.class));
      const idle = able.filter((id) => !failed.includes(id) && !isAlone(id));
      assert.deepEqual(idle, [], `${name} does not run, though modules are in`);
    }
  }

  upset() {
    const module = this.pick(this.table.moduleIds);
    const domain = this.pick(Object.values(this.table.model.domains ?? {})) ?? [module];
    const kinds = ['reboot', 'die', 'cut', 'stop', 'fault', 'sick', 'poison', 'domain'];
    const kind = this.chance(0.03) ? 'fatal' : this.chance(0.04) ? 'outage' : this.pick(kinds);
    const untilMs = Math.min(this.nowMs + this.pick([1000, 4000, 15_000]), this.calmMs);
    this.note(`${kind} ${kind === 'domain' ? domain : module}`);
    if (kind === 'reboot') this.broker.agents.get(module).kill();
    else if (kind === 'die' || kind === 'cut') this.cut(module, this.pick([300, 900, 2500]), kind === 'die');
    else if (kind === 'domain') for (const id of domain) this.cut(id, 2500, true);
    else if (kind === 'sick') this.works.get(module).sickUntilMs = untilMs;
    else if (kind === 'poison') this.poisonedUntilMs.set(this.pick(this.table.model.classes).name, untilMs);
    else if (kind === 'stop') this.stop(module);
    else if (kind === 'outage') {
      for (const id of this.table.moduleIds) this.cut(id, 3000, false);
      for (const host of this.hosts) host.cutUntilMs = this.nowMs + 3000;
    } else this.broker.enqueue(topics.module(module, 'fault'), kind === 'fatal' ? { kind } : {});
  }

  holdTime() {}

  unsettled() {
    assert.equal(this.broker.queue.filter(({ topic }) => topic.includes('/request/')).length, 0);
    const problem = super.unsettled();
    const { failed, alarms, remaining, state } = problem ? {} : this.leader.candidate.active.status();
    if (!problem && failed.length === 0) this.backAfterMs ??= this.nowMs - this.calmMs;
    else this.backAfterMs = undefined;
    assert.ok(
      this.backAfterMs !== undefined || this.nowMs < this.calmMs + BACK_WITHIN_MS,
      `not back: ${problem ?? failed}`,
    );
    if (this.backAfterMs === undefined) return problem ?? `${failed} are out`;
    if (remaining > 0) return 'the time has not run out';
    const lasting = ['cluster-lost', 'mission-over', 'mission-crashed', 'standby-lost'];
    if (state === 'crashed') lasting.push('time-in-doubt');
    return alarms.find(({ event }) => !lasting.includes(event))?.event;
  }
}
