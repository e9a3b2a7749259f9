/**
 * Two real candidates, and a real agent with fencing on every module, whose work holds a token. A seed dictates slow and
 * failing hooks, faults, reboots, cut links, lost domains, drains, new missions, and at which steps a controller dies.
 * What is checked comes from the work's side, and not from the controller's own record of who is in sync.
 */
import assert from 'node:assert/strict';
import { recover } from '../../controller/journal/recovery.js';
import { plan } from '../../planner/index.js';
import { Random } from '../../planner/solve/random.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import { topics } from './memory-harness.js';
import { SimulatedAgent } from './simulated-agent.js';
import { SimulatedBroker } from './simulated-broker.js';
import { SimulatedHost } from './simulated-host.js';
import { nameOf, SimulatedWork } from './simulated-work.js';
import { budgeted, housed, oneCluster, switching, trading } from './stateful-models.js';

const MODELS = [
  oneCluster(3, 5),
  oneCluster(1, 2),
  switching,
  trading(1, 1),
  trading(1, 2),
  trading(2, 2),
  budgeted,
  housed,
];
const TABLES = MODELS.map((model) => plan(model));
const TROUBLE_MS = 24_000;
/** The last phase begins while there is trouble. The mission may end before all is calm, and the next then follows. */
const MISSION_MS = 30_000;
const CALM_MS = 200_000;
/** A heartbeat's interval, and its way to the controller. What happened later, a controller cannot have known. */
const UNKNOWABLE_MS = 700;

const sorted = (value) =>
  JSON.stringify(value, (_, part) =>
    part?.constructor === Object ? Object.fromEntries(Object.entries(part).sort()) : part,
  );

export class HandoverWorld {
  nowMs = 0;
  broker = new SimulatedBroker((topic, text) => this.published(topic, text));
  policy = { workBetweenSnapshots: 8 };
  settings = { confirmTimeoutMs: 5000 };
  repeats = true;
  met = new Set();
  story = [];
  works = new Map();
  /** By cluster: its token, whether its loss or its end has been said, and its last functioning member. */
  clusters = new Map();
  /** By module, its place as the active controller last had it. */
  places = new Map();
  /** By module, until when it is without power or its link is cut. */
  downUntilMs = new Map();
  draining = new Set();
  hasLostAll = false;
  /** The clusters whose state the operator has given up. */
  forced = new Set();
  steps = 0;
  calmMs = TROUBLE_MS;

  /** With `crashAt`, the active controller dies at that step and at no other: `kill` restarts it, `reboot` brings a takeover. */
  constructor(seed, crashAt, table = TABLES[seed % TABLES.length]) {
    this.random = new Random(seed);
    this.crashAt = crashAt;
    this.table = table;
    this.file = { id: 'table', table: this.table };
    this.speed = (this.table.model.missionTime * MS_PER_UNIT.h) / MISSION_MS;
    this.pace = this.pick([0.004, 0.012, 0.03]);
    this.crashRate = crashAt ? 0 : this.pick([0, 0.03, 0.1]);
    this.mayLoseAll = !crashAt && this.chance(0.25);
    this.hosts = ['a', 'b'].map((name) => new SimulatedHost(this, name, this.pick([0, 0, 5e9, -5e9])));
    for (const { disk } of this.hosts) {
      disk.isUnlucky = () => this.chance(0.5);
      disk.cutAt = () => (this.isTroubled && this.chance(this.crashRate / 5) ? this.pick([0, 1, 0.5]) : undefined);
    }
  }

  chance = (probability) => this.random.uniform() < probability;
  pick = (items) => items[Math.floor(this.random.uniform() * items.length)];

  get isTroubled() {
    return this.nowMs < TROUBLE_MS;
  }

  get leader() {
    const active = this.hosts.filter(({ candidate }) => candidate?.active);
    return active.length === 1 ? active[0] : undefined;
  }

  note(text) {
    this.story.push(`${Math.round(this.nowMs)} ${text}`);
  }

  log({ name }, event, message) {
    this.met.add(event);
    this.note(`${name} ${event}: ${message}`);
    const [, cluster] = /(\w+ #\d+)/.exec(message) ?? [];
    if (event === 'cluster-ended') this.clusterOf(cluster).isEnded = true;
    if (event === 'handover-forced') this.forced.add(cluster);
  }

  clusterOf(name) {
    if (!this.clusters.has(name)) this.clusters.set(name, { name, generation: 0 });
    return this.clusters.get(name);
  }

  /** Each checkpoint with a new record of the clusters is a step. */
  published(topic, text) {
    const { handover } = topic === topics.checkpoint && text ? JSON.parse(text) : {};
    if (handover === undefined || sorted(handover) === this.lastHandover) return;
    this.lastHandover = sorted(handover);
    for (const lost of handover.lost) this.clusterOf(nameOf(lost)).isLost = true;
    if (handover.clusters.some(({ members }) => members.some(({ isRelay }) => isRelay))) this.met.add('relay');
    if (!this.isTroubled) return;
    if (++this.steps === this.crashAt?.step) this.crashing = this.crashAt.kind;
    else if (this.chance(this.crashRate)) this.crashing = this.pick(['kill', 'reboot', 'terminate']);
  }

  /** Rule 1, and the generation as a fencing token. */
  checkPromotion(work, told) {
    const cluster = this.clusterOf(nameOf(told));
    const other = [...this.works.values()].find((one) => one !== work && one.functioningIn === cluster.name);
    assert.equal(other?.id, undefined, `${cluster.name} has two functioning members`);
    const isSame = cluster.functioning === work.id && told.generation === cluster.generation;
    assert.ok(isSame || told.generation > cluster.generation || this.hasLostAll, 'a generation has gone back');
    Object.assign(cluster, { functioning: work.id, generation: told.generation });
  }

  checkPower() {
    const { powerBudget = Infinity, pools = {} } = this.table.model;
    const drawn = Object.values(pools).map(
      ({ modules, power = 0 }) => power * modules.filter((id) => this.works.get(id).isDrawing).length,
    );
    assert.ok(drawn.reduce((a, b) => a + b, 0) <= powerBudget || this.hasLostAll, 'the power budget is passed');
  }

  /** Rule 5. */
  startAfresh(told) {
    const cluster = this.clusterOf(nameOf(told));
    const isSaid = cluster.token === undefined || cluster.isLost || cluster.isEnded;
    assert.ok(isSaid || this.hasLostAll, `${cluster.name} starts afresh, and nothing has said so`);
    return Object.assign(cluster, { token: `${cluster.name} at ${this.nowMs}`, isLost: false, isEnded: false });
  }

  copyFrom(source, id) {
    const isReachable = [source, id].every((module) => !this.broker.agents.get(module).isCut);
    return isReachable ? this.works.get(source).memory : undefined;
  }

  /** Rules 2 and 3: the controller never takes the last copy from a module that is in, or is being drained. */
  checkPlaces({ health, current }) {
    for (const [id, work] of this.works) {
      const { assignment, out } = health.modules.get(id);
      const [before, place] = [this.places.get(id), assignment.duty?.joined];
      this.places.set(id, place);
      const { memory } = work;
      if (out && (String(out) !== 'operator' || !this.draining.has(id)) && memory) memory.isWrittenOff = true;
      if (memory === undefined || memory.isWrittenOff || before === undefined || place === before) continue;
      // A controller that dies in a step shows that step only through its successor.
      if (place === memory.joined) continue;
      memory.isWrittenOff = true;
      const sinceMs = this.nowMs - UNKNOWABLE_MS;
      const isKnown =
        memory.sinceMs < sinceMs && (this.downUntilMs.get(id) ?? 0) < sinceMs && work.leftMs === undefined;
      const isWanted = current.clusters.some((cluster) => nameOf(cluster) === memory.name);
      const isOwed = isWanted || out !== undefined;
      const hasHad = (other) => other.memory?.token === memory.token || other.hadUntilMs.get(memory.token) > sinceMs;
      const isBacked = [...this.works.values()].some((other) => other !== work && hasHad(other));
      if (isKnown && isOwed && !this.forced.has(memory.name) && !this.hasLostAll)
        assert.ok(isBacked, `the last copy of ${memory.name} is taken from ${id}`);
      if (isBacked && this.draining.has(id)) this.met.add('drained');
    }
  }

  cut(id, durationMs, isPowerCut) {
    const agent = this.broker.agents.get(id);
    this.downUntilMs.set(id, Math.max(this.nowMs + durationMs, this.downUntilMs.get(id) ?? 0));
    agent.setCut(true, true);
    if (isPowerCut) agent.kill();
  }

  stop(module) {
    this.broker.agents.get(module).terminate();
    this.works.get(module).leftMs = this.nowMs;
  }

  upset() {
    const module = this.pick(this.table.moduleIds);
    const domain = this.pick(Object.values(this.table.model.domains ?? {}));
    const kinds = ['reboot', 'die', 'cut', 'stop', 'fault', 'fail', 'drain', 'drain', 'restore', 'restore', 'restore'];
    const kind = domain && this.chance(0.2) ? 'domain' : this.chance(0.04) ? 'new-mission' : this.pick(kinds);
    this.note(`${kind} ${kind === 'domain' ? domain : module}`);
    if (kind === 'reboot') this.broker.agents.get(module).kill();
    else if (kind === 'die' || kind === 'cut') this.cut(module, this.pick([300, 900, 2500]), kind === 'die');
    else if (kind === 'domain') for (const id of domain) this.cut(id, 2500, true);
    else if (kind === 'stop') this.stop(module);
    else if (kind === 'fault') this.broker.enqueue(topics.module(module, 'fault'), {});
    else this.broker.enqueue(topics.request(kind), { module, force: true });
    if (kind === 'drain' && !this.isOut(module)) this.draining.add(module);
    if (kind === 'fail' || kind === 'fault') this.draining.delete(module);
    if (kind === 'fail' || kind === 'fault' || kind === 'drain') this.taken = new Set(this.taken).add(module);
  }

  isOut(module) {
    return this.taken?.has(module) && this.leader?.candidate.mission.current.failed.includes(module) !== false;
  }

  /** The broker restarts with nothing. The links come back within the lease, so the work keeps its state. */
  loseAll() {
    this.note('the broker has lost everything');
    this.hasLostAll = true;
    this.broker.loseEverything(this.hosts.flatMap(({ wires }) => wires));
    for (const agent of this.broker.agents.values()) agent.reset();
    for (const host of this.hosts) if (this.chance(0.5)) host.crash(true, this.pick([100, 3000]));
  }

  crash() {
    const [{ leader, crashing: kind }] = [this];
    this.crashing = undefined;
    if (!leader) return;
    this.log(leader, kind, '');
    if (kind === 'terminate') leader.terminate(1500);
    else leader.crash(kind === 'reboot', kind === 'kill' ? 100 : 2500);
  }

  step() {
    this.nowMs += 20 + 60 * this.random.uniform();
    for (const [id, agent] of this.broker.agents) {
      if (agent.isCut && this.nowMs >= this.downUntilMs.get(id)) agent.setCut(false, false);
      agent.runUntil(this.nowMs);
      if (!this.works.get(id).memory && this.nowMs > this.works.get(id).leftMs + 1000)
        this.works.get(id).leftMs = undefined;
    }
    this.broker.deliverRetained(this.nowMs);
    if (this.isTroubled && this.lastHandover && this.chance(this.pace)) this.upset();
    if (this.isTroubled && this.mayLoseAll && this.lastHandover && this.chance(0.003)) this.loseAll();
    this.hasLostAll ||= this.broker.hasWipedFaults;
    for (const host of [...this.hosts, ...this.hosts]) {
      host.run(this.nowMs);
      if (this.leader === host) this.checkPlaces(host.candidate.mission);
      if (this.crashing) this.crash();
    }
  }

  /** What keeps the rack from its target, if anything. An operator forces only what no order of steps can do. */
  unsettled() {
    const active = this.leader?.candidate.active;
    if (!active?.isListening || this.broker.queue.length > 0) return 'no controller has heard all';
    const { clusters, spares, failed, silent, handovers, alarms } = active.status();
    const [, reason] = /(no spare|no room|no place)/.exec(handovers.map(({ waiting }) => waiting)) ?? [];
    const isLate = handovers.some(({ blocked, waiting }) => blocked && waiting.includes('waits for'));
    if (reason && !isLate) {
      assert.ok(
        alarms.some(({ event }) => event === 'handover-blocked'),
        'a move is not made, and nothing says so',
      );
      this.met.add(reason);
      this.broker.enqueue(topics.request('release'), {});
    }
    if (handovers.length + silent.length > 0) return JSON.stringify([handovers, silent]);
    const roles = [
      ...clusters.flatMap((cluster) => cluster.modules.map((id, k) => [id, k ? 'redundant' : 'functioning', cluster])),
      ...[...spares.map((id) => [id, 'spare']), ...failed.map((id) => [id, 'failed'])],
    ];
    for (const [id, role, cluster] of roles) {
      const { applied } = this.broker.agents.get(id);
      if (applied?.role !== role || nameOf(applied) !== nameOf(cluster ?? {})) return `${id} is not ${role}`;
      const { token } = this.works.get(id).memory ?? {};
      if (token !== this.works.get(cluster?.modules[0] ?? id).memory?.token) return `${id} has other state`;
      if (applied.generation !== undefined && token === undefined) return `${id} has no state`;
    }
    return undefined;
  }

  checkRecovery() {
    const { disk, candidate } = this.leader;
    const ofModule = ({ assignment, out, retry, strike }) => [assignment, out, retry, strike];
    const viewOf = ({ handover, health, current, suspectClasses }) =>
      sorted([handover, current, suspectClasses, this.table.moduleIds.map((id) => ofModule(health.modules.get(id)))]);
    const [recovered, live] = [recover(disk, () => this.table).mission, candidate.mission].map(viewOf);
    assert.equal(recovered, live, 'recovery differs from the run');
  }

  /** Time stands still once the trouble is over, by an operator who sets it back before each switch. */
  holdTime() {
    const mission = this.leader?.candidate.mission;
    if (mission && this.nowMs > (this.heldMs ?? 0) + 1500 && this.broker.queue.length === 0) {
      this.heldMs = this.nowMs;
      this.broker.enqueue(topics.request('set-remaining'), { remaining: 24 });
    }
  }

  install(id, work = new SimulatedWork(id, this), excepted = undefined) {
    this.works.set(id, work);
    this.broker.agents.set(id, new SimulatedAgent(id, this.broker, this.random, work, excepted));
  }

  run() {
    for (const id of this.table.moduleIds) this.install(id);
    while (this.isTroubled) {
      this.step();
      if (this.leader && !this.leader.disk.cut && this.chance(0.01)) this.checkRecovery();
    }
    for (let problem = 'nothing has been tried'; problem; problem = this.unsettled()) {
      assert.ok(this.nowMs < TROUBLE_MS + CALM_MS, `the target is not reached: ${problem}`);
      this.holdTime();
      for (let k = 0; k < 5; k++) this.step();
    }
    this.checkRecovery();
    return this;
  }
}

export function runMission(seed, crashAt, World = HandoverWorld) {
  const world = new World(seed, crashAt);
  try {
    return world.run();
  } catch (cause) {
    const story = world.story.slice(-Number(process.env.STORY ?? 50)).join('\n');
    throw new Error(`Repeat this with FIRST_SEED=${seed} MISSIONS=1: ${cause}\n${story}`, { cause });
  }
}
