/** The real controller, core, journal and agents, with a fake clock, disk and network that fail as a seed dictates. */
import assert from 'node:assert/strict';
import { expect, test } from 'vitest';
import { watchingOf } from '../../controller/availability/watching.js';
import { forEachRecord } from '../../controller/journal/history.js';
import { playRecord } from '../../controller/journal/playback.js';
import { recover } from '../../controller/journal/recovery.js';
import { snapshotOf } from '../../controller/journal/snapshot.js';
import { isOut, isOutFor, recordOf } from '../../controller/mission/health.js';
import { isOver, rewardAt } from '../../controller/mission/mission.js';
import { placeAnew } from '../../controller/mission/placer.js';
import { remainingAt } from '../../controller/state/clock.js';
import { plan } from '../../planner/index.js';
import { Random } from '../../planner/solve/random.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import { domainOf, exposureOf } from '../support/domains.js';
import { PowerCut } from '../support/memory-disk.js';
import { fault, MemoryHarness, request, topics } from '../support/memory-harness.js';
import { goalTable, paper, serviceTable, vectorModel } from '../support/models.js';
import { LEASE_MS, SimulatedAgent, SLOWEST_HOOK_MS } from '../support/simulated-agent.js';

const sizesIn = ({ model }, clusters) =>
  model.classes.map(({ name }) =>
    clusters.flatMap((cluster) => (cluster.class === name ? cluster.modules.length : [])).sort((a, b) => b - a),
  );

const TABLES = ['paper', 'phases', 'one-class-with-spares', 'planning/sizes-paper']
  .map((name) => plan(vectorModel(name)))
  .concat(goalTable, serviceTable, plan({ ...paper, domains: { a: 'm[1,4-9]', b: 'm[2,10-11]', c: 'm[3,12]' } }));
const MISSION_MS = 20_000;
/** By table, the same with one module more, which only beats. */
const EXTRA = 'extra';
const LARGER = new Map(
  TABLES.map((table) => [
    table,
    table.model.goal ? table : plan({ ...table.model, modules: [...table.moduleIds, EXTRA] }),
  ]),
);
/** Snapshots come every few decisions. Under the second policy the journal is also archived in parts, and some dropped. */
const POLICIES = [{ workBetweenSnapshots: 8 }, { workBetweenSnapshots: 5, maxBytes: 20_000 }];

/** So many modules run an agent with fencing. The rest are firmware that only beats. */
const AGENTS = 3;

/** In half of the missions, the agents' connections have last wills too. */
const WATCHING = await watchingOf({ watch: 'site/{id}/status' }, topics);
/** The longest hold-down is 128 s, and the longest pause after a failed hook 30 s. */
const CALM_MS = 160_000;

/** All that must outlive a process. What has no value may be left out. */
const viewOf = (mission) =>
  JSON.stringify([snapshotOf(mission), [...mission.health.modules].sort(([a], [b]) => (a < b ? -1 : 1))], (_, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );

class Simulation {
  /** QoS 1 messages that the broker has not seen acknowledged, oldest first. */
  queue = [];
  /** Heartbeats and probes, in the order in which they passed the broker. */
  beats = [];
  retained = new Map();
  /** By topic, what each agent's connection last said of itself. */
  wills = new Map();
  /** Real time, which no reboot disturbs. */
  worldMs = 0;
  /** By module that is out for silence: when that was decided, and when the broker first had it. */
  verdicts = new Map();
  met = new Set();
  published = new Map();
  mission = 'test';
  hasAskedForNext = false;
  dead = new Set();
  everDead = new Set();
  /** The oracle: what the messages say, each taken exactly once, in the order of their first delivery. */
  failed = new Set();
  faultIds = new Set();
  transients = 0;
  sent = [];
  /** The writes at which the power was cut. */
  cuts = [];

  constructor(seed, cutAtWrite) {
    this.random = new Random(seed);
    const table = TABLES[seed % TABLES.length];
    const length = table.model.continuous ? 1000 : table.model.missionTime;
    const speed = (length * MS_PER_UNIT[table.model.timeUnit]) / MISSION_MS;
    const policy = POLICIES[Math.floor(seed / TABLES.length) % POLICIES.length];
    const watching = this.chance(0.5) ? WATCHING : {};
    const harness = new MemoryHarness({ table, speed, policy, liveness: { heartbeatTimeoutMs: 1000 }, ...watching });
    Object.assign(this, { harness, table, host: harness.host, disk: harness.disk });
    // The controller outlives a snapshot that fails, and says so. It does not outlive a power cut.
    harness.log = () => {
      if (this.disk.cut) throw this.disk.cut;
    };
    this.agents = new Map(
      table.moduleIds.slice(0, AGENTS).map((id) => [id, new SimulatedAgent(id, this, this.random)]),
    );
    harness.link = { publish: this.publish, acknowledge: this.acknowledge, subscribe: this.subscribe, flush: () => {} };
    harness.open().connect();
    this.disk.isUnlucky = () => this.chance(0.5);
    this.disk.cutAt = () => {
      if (this.isCalm) return undefined;
      const isCut = cutAtWrite ? this.disk.writes.length === cutAtWrite : this.chance(0.08);
      return isCut ? this.pick([0, 1, this.random.uniform()]) : undefined;
    };
  }

  chance = (probability) => this.random.uniform() < probability;
  pick = (items) => items[Math.floor(this.random.uniform() * items.length)];

  publish = (topic, payload, _, onAcknowledged) => {
    onAcknowledged?.();
    if (topic === topics.probe) this.beats.push(['modules/$controller/heartbeat', payload]);
    const agent = topic.endsWith('/assignment') && this.agents.get(topic.split('/')[2]);
    if (agent) {
      this.retained.set(agent.id, JSON.parse(payload));
      agent.tell(this.retained.get(agent.id));
    }
    if (topic !== topics.configuration) return;
    const { epoch, mission, cause, modules } = JSON.parse(payload);
    this.met.add(modules?.length > 1 ? `${cause} of several` : cause);
    if (mission !== this.mission) {
      assert.equal(this.mission, 'test', 'a mission has started twice');
      [this.mission, this.lastEpoch, this.leastRemaining] = [mission, 0, undefined];
      this.published.clear();
      this.met.add('next mission');
    }
    assert.equal(payload, this.published.get(epoch) ?? payload, 'one epoch, two configurations');
    assert.ok(epoch >= (this.lastEpoch ?? 0), 'an epoch went back');
    this.lastEpoch = epoch;
    this.published.set(epoch, payload);
    this.configurationsInTurn++;
  };

  subscribe = async (filters) => {
    for (const topic of Object.keys(filters))
      if (this.wills.has(topic)) this.beats.push({ topic, word: this.wills.get(topic), retain: true });
  };

  assignmentOf = (module) => this.retained.get(module);

  say(module, word) {
    const topic = `site/${module}/status`;
    this.wills.set(topic, word);
    if (this.harness.settings.watchId) this.beats.push({ topic, word, retain: false });
  }

  hear(module, heartbeat) {
    this.beats.push([`modules/${module}/heartbeat`, heartbeat]);
  }

  pass(ms) {
    this.host.pass(ms);
    this.runAgents(ms);
  }

  runAgents(ms) {
    this.worldMs += ms;
    for (const agent of this.agents.values()) agent.runUntil(this.worldMs);
    this.checkFences();
  }

  /** The broker forgets a message at once, so one that is acknowledged too soon is lost in the next power cut. */
  acknowledge = (messageIds) => {
    for (const messageId of messageIds) {
      this.isLinkDying ||= this.chance(0.05);
      if (!this.isLinkDying) assert.equal(this.queue.shift().messageId, messageId, 'acknowledged out of order');
    }
  };

  turn() {
    const before = this.disk.writes.length;
    this.configurationsInTurn = 0;
    try {
      this.harness.controller.turn();
    } finally {
      this.checkFences();
    }
    assert.ok(this.disk.writes.slice(before).filter((write) => write === 'append journal').length <= 1, 'two syncs');
    assert.ok(this.configurationsInTurn <= 1, 'two configurations for one batch');
  }

  connect() {
    this.beats = [];
    this.isLinkDying = false;
    for (const message of this.queue) message.isInFlight = false;
    this.harness.connect();
  }

  restart() {
    if (this.chance(0.3)) {
      this.host.reboot(this.pick([-3_600_000, 0, 700]));
      this.runAgents(700);
    } else this.pass(this.pick([0, 50, 1500]));
    this.disk.cut = undefined;
    this.harness.restart();
    this.connect();
  }

  send() {
    const module = this.pick(this.table.moduleIds);
    const message = this.pick([
      fault(module),
      fault(module, { id: `fault-${this.sent.length}` }),
      fault(module, { kind: 'transient' }),
      request('fail', { module }),
      request('status'),
      ...new Array(4).fill(request('restore', { module })),
      this.pick(this.sent) ?? fault(module),
    ]);
    this.sent.push(message);
    this.enqueue(message);
  }

  enqueue(message) {
    // Messages from different senders may overtake one another on their way to the broker.
    const undelivered = this.queue.filter(({ dup }) => !dup).length;
    const place = this.queue.length - Math.floor(this.random.uniform() * (undelivered + 1));
    this.queue.splice(place, 0, { message, messageId: this.sent.length + Number(this.hasAskedForNext), dup: false });
  }

  foresee([topic, { id, kind, module = topic.split('/')[1] }]) {
    if (topic === 'request/restore') this.failed.delete(module);
    else if (topic === 'request/new-mission') this.transients = 0;
    else if (kind === 'transient') this.transients++;
    else if (topic !== 'request/status' && !this.faultIds.has(id)) this.failed.add(module);
    if (id) this.faultIds.add(id);
  }

  deliver() {
    for (const waiting of this.queue.filter(({ isInFlight }) => !isInFlight)) {
      const { message, messageId, dup } = waiting;
      Object.assign(waiting, { dup: true, isInFlight: true });
      if (!dup) this.foresee(message);
      this.harness.receive(...message, { dup, messageId });
      // A batch is whatever one read of the socket brings.
      if (this.harness.controller.isFull || this.chance(0.2)) this.turn();
    }
  }

  switchDomain(modules) {
    const isOn = modules.every((module) => this.dead.has(module));
    for (const module of modules) {
      this.everDead.add(module);
      this.dead[isOn ? 'delete' : 'add'](module);
      this.agents.get(module)?.setCut(!isOn, !isOn);
    }
  }

  /** Whatever has happened, the placement is as little exposed as one that is made from nothing. */
  checkDomains({ table, current }) {
    const { model } = table;
    const { remaining, failed, clusters } = current;
    const crashOf = (name) => model.classes.find((own) => own.name === name).crash;
    const exposure = (some) => exposureOf(some, (id) => domainOf(model, id), crashOf);
    const afresh = placeAnew({ table, remaining, previous: [], failed, configuration: current });
    assert.ok(Math.abs(exposure(clusters) - exposure(afresh.clusters)) < 1e-9, 'a placement is needlessly exposed');
    const isLost = Object.values(model.domains).some((modules) => modules.every((id) => failed.includes(id)));
    const isRaised = this.harness.controller.status().alarms.some(({ event }) => event === 'domain-lost');
    assert.equal(isRaised, isLost, 'the alarm and the domains disagree');
    if (isLost) this.met.add('domain lost');
  }

  upset(agent) {
    if (!this.chance(agent.isCut ? 0.3 : 0.06)) return;
    this.everDead.add(agent.id);
    if (agent.isCut) agent.setCut(false, false);
    else if (this.chance(0.8)) {
      agent.setCut(this.chance(0.8), this.chance(0.8));
      // A module that has never been heard to beat cannot be told from a device, whose will counts at once.
      const isKnown = !this.harness.settings.watchId || recordOf(this.harness.mission.health, agent.id).needsBoth;
      if (this.chance(0.5) && isKnown) agent.reset();
    } else if (this.chance(0.5)) agent.terminate();
    else agent.kill();
  }

  /**
   * A module that has been failed for silence has already stood down, and stays down. The one exception is a verdict
   * that a crash has kept from the broker: the module may come back and read its old role, and has one lease to lose it.
   */
  checkFences() {
    for (const { id, isWorking, startedMs } of this.agents.values()) {
      const verdict = this.verdicts.get(id);
      if (!isOutFor(this.harness.mission.health, id, 'silence')) {
        // A rejoin that a power cut has kept from the journal never happened.
        if (!this.disk.cut) this.verdicts.delete(id);
      } else if (verdict === undefined) {
        assert.ok(!isWorking, `${id} was failed for silence while it worked`);
        this.verdicts.set(id, { isTold: this.retained.get(id)?.role === 'failed', atMs: this.worldMs });
        this.met.add(this.agents.get(id).leasesLost > 0 ? 'fenced' : 'left');
        if (this.harness.settings.watchId && this.wills.get(`site/${id}/status`) === 'offline') this.met.add('will');
      } else if (verdict.isTold) assert.ok(!isWorking, `${id} went back to work at ${startedMs}, though it is out`);
      else if (this.retained.get(id)?.role !== 'failed') verdict.atMs = this.worldMs;
      else verdict.isTold = this.worldMs - verdict.atMs > LEASE_MS + SLOWEST_HOOK_MS;
    }
  }

  step() {
    const { harness } = this;
    this.pass(this.chance(0.03) ? 3000 : 100 + 300 * this.random.uniform());
    if (this.chance(0.03)) throw new PowerCut('between writes');
    if (this.chance(this.isLinkDying ? 0.3 : 0.02)) {
      harness.controller.disconnected();
      this.turn();
      this.pass(this.pick([0, 2500]));
      this.turn();
      this.connect();
    }
    while (this.chance(0.15)) {
      const module = this.pick(this.table.moduleIds);
      if (!this.dead.delete(module)) this.everDead.add(module) && this.dead.add(module);
    }
    if (this.table.model.domains && this.chance(0.05))
      this.switchDomain(this.pick(Object.values(this.table.model.domains)));
    for (const agent of this.agents.values()) this.upset(agent);
    if (this.chance(0.04)) harness.reload(this.pick([this.table, LARGER.get(this.table)]), `table-${this.worldMs}`);
    if (!this.hasAskedForNext && this.worldMs < MISSION_MS / 5 && this.chance(0.02)) {
      this.hasAskedForNext = true;
      this.enqueue(request('new-mission', { force: true }));
    }
    for (const more = this.chance(0.1) ? 0.85 : 0.2; this.chance(more); ) this.send();
    // After a pause, timers fire before sockets are read, and an old probe is read before the heartbeats behind it.
    this.turn();
    for (const module of [...this.table.moduleIds.slice(AGENTS), EXTRA])
      if (!this.dead.has(module)) this.hear(module, '');
    // The way from the broker is held up, and a probe comes back late.
    if (this.chance(0.15)) this.pass(300 * this.random.uniform());
    this.deliverBeats();
    this.deliver();
    this.turn();
  }

  deliverBeats() {
    for (const beat of this.beats.splice(0)) {
      if (Array.isArray(beat)) this.harness.receive(...beat);
      else this.harness.controller.receive({ ...beat, payload: Buffer.from(beat.word) });
    }
  }

  /** Once nothing more goes wrong, each agent comes to do what the controller wants, and no module stays out for silence. */
  checkConvergence() {
    const { harness, agents } = this;
    [this.isCalm, this.writesInTrouble] = [true, [...this.disk.writes]];
    for (const agent of agents.values()) agent.setCut(false, false);
    const hasConverged = () => {
      const { mission } = harness;
      const awaited = isOver(mission) ? [] : harness.controller.status().silent;
      return awaited.length === 0 && [...agents.values()].every((agent) => agent.follows(mission));
    };
    for (const endMs = this.worldMs + CALM_MS; !hasConverged(); ) {
      assert.ok(this.worldMs < endMs, 'the rack does not converge');
      this.pass(200);
      this.turn();
      for (const module of [...this.table.moduleIds.slice(AGENTS), EXTRA]) this.hear(module, '');
      this.deliverBeats();
      this.turn();
    }
  }

  check() {
    const { mission } = this.harness;
    const { health, current, table } = mission;
    assert.equal(mission.id !== 'test', this.hasAskedForNext, 'the next mission was lost');
    const { m, j, n, r, clusters, spares, failed, state } = current;
    const remaining = remainingAt(mission, this.host.monotonic);
    assert.ok(remaining <= (this.leastRemaining ?? remaining), 'remaining time grew');
    const entry = table.lookup(
      table.moduleIds.length - failed.length,
      table.model.continuous ? undefined : remaining,
      rewardAt(mission, remaining),
    );
    assert.deepEqual([m, j, state === 'starved'], [entry.m, entry.j, entry.lost === true]);
    if (!entry.lost) assert.deepEqual([n, r], [entry.n, entry.r]);
    if (entry.sizes) assert.deepEqual(sizesIn(this.table, clusters), entry.sizes);
    const placed = clusters.flatMap((cluster) => cluster.modules);
    assert.equal(
      placed.length,
      [...n, ...r].reduce((a, b) => a + b),
    );
    assert.equal(
      [...placed, ...spares, ...failed].sort().join(),
      table.moduleIds.toSorted().join(),
      'a module is lost or placed twice',
    );
    if (table.model.domains && !isOver(mission)) this.checkDomains(mission);
    assert.equal(this.lastEpoch, current.epoch, 'a decision was not published');
    if (!isOver(mission)) assert.equal(health.transients, this.transients, 'a transient fault was lost or repeated');
    if (table.hasModule(EXTRA)) this.met.add(failed.includes(EXTRA) ? 'awaited' : 'joined');
    else assert.ok(!health.modules.has(EXTRA), 'a removed module has left a trace');
    for (const module of table.moduleIds) {
      const isLate = isOver(mission) && isOutFor(health, module, 'fault');
      assert.equal(failed.includes(module) || isLate, isOut(health, module));
      const isFailed = isOutFor(health, module, 'fault') || isOutFor(health, module, 'operator');
      if (!isOver(mission))
        assert.equal(isFailed, this.failed.has(module), `an event of ${module} was lost or repeated`);
      assert.ok(
        !isOutFor(health, module, 'silence') || this.everDead.has(module),
        `${module} was healthy, and was convicted`,
      );
    }
    if (this.checkedWrites === this.disk.writes.length) return;
    [this.checkedWrites, this.leastRemaining] = [this.disk.writes.length, mission.remaining];
    assert.equal(
      viewOf(recover(this.disk, this.harness.tableOf).mission),
      viewOf(mission),
      'recovery differs from the run',
    );
  }

  /** With no snapshot but one that a dropped part has left at the start. */
  checkHistory() {
    let played = null;
    forEachRecord({ disk: this.disk, name: 'journal' }, (record) => {
      if (played === null) this.hasLostItsStart = 'snapshot' in record;
      played = playRecord(played?.mission, record, this.harness.tableOf);
      assert.equal(played.difference, undefined);
    });
    assert.equal(viewOf(played.mission), viewOf(this.harness.mission), 'the history differs from the run');
    assert.ok(this.disk.totalBytes <= (this.harness.policy.maxBytes ?? Infinity), 'the folder is over its limit');
  }

  get isDone() {
    return this.table.model.continuous ? this.worldMs > MISSION_MS : isOver(this.harness.mission);
  }

  run() {
    for (let isDown = false; isDown || !this.isDone; ) {
      try {
        if (isDown) this.restart();
        isDown = false;
        this.step();
        this.check();
      } catch (error) {
        const cut = [error, error.cause].find((cause) => cause instanceof PowerCut);
        if (!cut) throw error;
        this.cuts.push(cut.message);
        isDown = true;
      }
    }
    this.checkConvergence();
    this.checkHistory();
    return this;
  }
}

function run(seed, cutAtWrite) {
  try {
    return new Simulation(seed, cutAtWrite).run();
  } catch (cause) {
    throw new Error(
      `Repeat this with FIRST_SEED=${seed} MISSIONS=1 (power cut at write ${cutAtWrite ?? 'any'}): ${cause}`,
      { cause },
    );
  }
}

const firstSeed = Number(process.env.FIRST_SEED ?? 1);
const missions = Number(process.env.MISSIONS ?? 25);

test(`${missions} missions under crashes, duplicates, reordering, pauses and cut links`, { timeout: 1_800_000 }, () => {
  const met = new Set();
  for (let seed = firstSeed; seed < firstSeed + missions; seed++) {
    const { cuts, hasLostItsStart, met: ways } = run(seed);
    for (const way of ways) met.add(way);
    for (const write of cuts) met.add(`cut ${write}`);
    if (hasLostItsStart) met.add('history dropped');
  }
  if (missions < 100) return;
  expect([...met]).toEqual(
    expect.arrayContaining([
      ...['start', 'switch-time', 'table', 'end', 'fault', 'silence', 'rejoin', 'restore'],
      ...['fault of several', 'silence of several', 'restore of several', 'history dropped', 'fenced', 'left', 'will'],
      ...['next mission', 'awaited', 'joined', 'domain lost'],
      ...['append journal', 'replace snapshot', 'duplicate journal', 'replace journal', 'truncate journal'].map(
        (write) => `cut ${write}`,
      ),
    ]),
  );
});

test('a power cut at each write in turn', () => {
  for (let seed = firstSeed; seed < firstSeed + Math.min(process.env.MISSIONS ? 6 : 1, missions); seed++) {
    const writes = run(seed, Infinity).writesInTrouble;
    for (let write = 1; write < writes.length; write++) expect(run(seed, write).cuts).toContain(writes[write]);
  }
});
