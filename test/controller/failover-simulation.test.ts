/**
 * Two or three real candidates and three real agents on one fake broker. A seed dictates pauses, cuts, crashes, stalled
 * disks, wrong wall clocks, retained messages that come late, assignments that are lost, and whether the broker may lose
 * everything.
 */
import assert from 'node:assert/strict';
import { expect, test } from 'vitest';
import { chainOf, forEachRecordOf } from '../../controller/journal/chain.js';
import { journalsIn } from '../../controller/journal/history.js';
import { playRecord } from '../../controller/journal/playback.js';
import { isOut, isOutFor } from '../../controller/mission/health.js';
import { isOver, rewardAt } from '../../controller/mission/mission.js';
import { plan } from '../../planner/index.js';
import { Random } from '../../planner/solve/random.js';
import { History } from '../../sim/replay/history.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import { topics } from '../support/memory-harness.js';
import { goalTable, serviceTable, vectorModel } from '../support/models.js';
import { SimulatedAgent } from '../support/simulated-agent.js';
import { SimulatedBroker } from '../support/simulated-broker.js';
import { SimulatedHost, TAKEOVER_MS } from '../support/simulated-host.js';

const TABLES = ['paper', 'phases', 'one-class-with-spares', 'planning/sizes-paper']
  .map((name) => plan(vectorModel(name)))
  .concat(goalTable, serviceTable);
const DAY_MS = 86_400_000;
const TROUBLE_MS = 9000;
/** The first ends while there is still trouble. */
const MISSION_MS = [8000, 200_000, 200_000];
const BEAT_MS = 450;
const STALLED_SYNC_MS = 1700;
/** Controllers that have lost many terms to their disks ask each other for up to 64 takeover times. */
const CALM_MS = 100 * TAKEOVER_MS;

class World {
  nowMs = 0;
  broker = new SimulatedBroker((...published) => this.check(...published));
  policy = { workBetweenSnapshots: 8 };
  met = new Set();
  story = [];
  /** By a term's count, the connection that has published in it. */
  terms = new Map();
  lastTerm = 0;
  configurations = new Map();
  assignedIn = new Map();
  leftMissions = new Set();
  /** The oracle: what has been sent and must count, in order. */
  sent = [];
  out = new Set();
  everOut = new Set();
  dead = new Set();
  everDead = new Set();
  /** By module, a permanent fault since its last restore, and whether a controller has acknowledged it. */
  lastWords = new Map();
  everRestored = new Set();
  /** From then on terms, epochs and missions may go back, and what was on its way is gone. */
  hasLostAll = false;

  constructor(seed) {
    this.random = new Random(seed);
    this.table = TABLES[seed % TABLES.length];
    this.file = { id: 'table', table: this.table };
    this.missionMs = this.pick(MISSION_MS);
    this.repeats = this.missionMs < TROUBLE_MS && !this.table.model.continuous && this.chance(0.7);
    if (this.repeats) this.missionMs /= 3;
    this.length = this.table.model.continuous ? 1000 : this.table.model.missionTime;
    this.speed = (this.length * MS_PER_UNIT[this.table.model.timeUnit]) / this.missionMs;
    this.hosts = ['a', 'b', 'c']
      .slice(0, this.pick([2, 3]))
      .map((name) => new SimulatedHost(this, name, this.pick([0, 0, 60 * DAY_MS, -60 * DAY_MS])));
    this.mayLoseAll = this.chance(0.4);
    this.broker.retainedDelayMs = this.pick([0, 0, 200, 1300]);
    this.broker.losesAssignment = () => this.isTroubled && this.chance(0.1);
    for (const id of this.table.moduleIds.slice(1, 4))
      this.broker.agents.set(id, new SimulatedAgent(id, this.broker, this.random));
    for (const host of this.hosts) {
      host.startsAtMs = this.pick([0, 0, 700, 2500]);
      host.disk.isUnlucky = () => this.chance(0.5);
      host.disk.cutAt = () => {
        this.firstWriteMs ??= this.nowMs;
        if (this.nowMs < host.stalledUntilMs) host.worldMs += STALLED_SYNC_MS;
        if (this.isTroubled && this.chance(0.015)) host.worldMs += this.pick([300, 900, 2500]);
        return this.isTroubled && this.chance(0.01) ? this.pick([0, 1, this.random.uniform()]) : undefined;
      };
    }
  }

  chance = (probability) => this.random.uniform() < probability;
  pick = (items) => items[Math.floor(this.random.uniform() * items.length)];

  get isTroubled() {
    return this.nowMs < TROUBLE_MS;
  }

  get active() {
    return this.hosts.filter(({ candidate }) => candidate?.active);
  }

  log({ name }, event, message) {
    this.met.add(event);
    this.story.push(`${Math.round(this.nowMs)} ${name} ${event}: ${message}`);
    assert.doesNotMatch(event, /other-controller|journal-damaged|message-too-large/);
    if (!this.hasLostAll) assert.doesNotMatch(event, /checkpoint-missing|checkpoint-stale|session-lost|epoch-passed/);
  }

  check(topic, text, wire) {
    if (this.hasLostAll) {
      if (topic === topics.configuration) this.latest = JSON.parse(text);
      return;
    }
    if (topic === topics.claim) wire.term = JSON.parse(text).term.count;
    if (topic === topics.claim || topic === topics.probe) return;
    assert.ok(wire.term >= this.lastTerm, `a publication in the term ${wire.term}, after ${this.lastTerm}`);
    assert.equal(this.terms.get(wire.term) ?? wire, wire, `two have published in the term ${wire.term}`);
    this.terms.set(wire.term, wire);
    this.lastTerm = wire.term;
    if (topic === topics.configuration) this.checkConfiguration(text);
    // Cut off between two missions, a controller leaves the next to a successor.
    if (
      topic === topics.configuration &&
      this.repeats &&
      this.latest.cause === 'end' &&
      this.isTroubled &&
      this.chance(0.3)
    )
      wire.sender.cutUntilMs = this.nowMs + this.pick([700, 1500, 3500]);
    if (!topic.endsWith('/assignment')) return;
    const { epoch } = JSON.parse(text);
    assert.ok(epoch >= (this.assignedIn.get(topic) ?? 0), `${topic} went back`);
    if (epoch < this.latest.epoch && this.latest.cause === 'adopt') this.met.add('assignment kept');
    this.assignedIn.set(topic, epoch);
  }

  leave(next) {
    assert.ok(!this.leftMissions.has(next.mission), 'a mission has come back');
    this.leftMissions.add(this.latest.mission);
    assert.ok(this.nowMs - this.firstWriteMs >= this.leftMissions.size * this.missionMs - 1, 'a mission was cut short');
    this.met.add(next.controller === this.latest.controller ? 'repeated' : 'repeated by another');
    for (const known of [this.configurations, this.assignedIn]) known.clear();
    this.latest = undefined;
  }

  checkConfiguration(text) {
    const next = JSON.parse(text);
    next.remaining ??= this.length - next.elapsed;
    if (this.repeats && this.latest && next.mission !== this.latest.mission) this.leave(next);
    const last = this.latest ?? next;
    assert.equal(this.configurations.get(next.epoch) ?? text, text, 'one epoch, two configurations');
    assert.equal(next.mission, last.mission, 'a second mission');
    assert.ok(next.epoch >= last.epoch && next.remaining <= last.remaining, 'an epoch or the time went back');
    this.configurations.set(next.epoch, text);
    this.latest = next;
    if (next.cause === 'silence') this.met.add('silence');
    for (const module of next.failed)
      assert.ok(this.everOut.has(module) || this.everDead.has(module), `${module} was healthy`);
    if (next.epoch === last.epoch + 1000 && [next.m, next.j].join() === [last.m, last.j].join()) {
      assert.deepEqual(next.clusters, last.clusters, 'a takeover moved a module');
    }
    const leastMs = this.missionMs * (1 - next.remaining / this.length);
    assert.ok(this.nowMs - this.firstWriteMs >= leastMs - 1, 'the mission clock ran ahead');
  }

  send() {
    // The last module is left alone, so that only silence could fail it.
    const module = this.pick(this.table.moduleIds.slice(0, -1));
    const fault = topics.module(module, 'fault');
    const known = this.pick(this.sent.filter(({ id }) => id));
    if (known && this.chance(0.2)) this.broker.enqueue(topics.module(known.module, 'fault'), known);
    else if (this.out.delete(module)) {
      this.sent.push({ type: 'restore', module });
      this.lastWords.delete(module);
      this.everRestored.add(module);
      this.broker.enqueue(topics.request('restore'), { module });
    } else {
      const kind = this.pick(['permanent', 'transient']);
      const event = { type: 'fault', module, kind, id: this.pick([undefined, `fault-${this.sent.length}`]) };
      if (kind === 'permanent') for (const set of [this.out, this.everOut]) set.add(module);
      this.sent.push(event);
      const word = { isAcknowledged: false };
      if (kind === 'permanent' && !this.lastWords.get(module)?.isAcknowledged) this.lastWords.set(module, word);
      this.broker.enqueue(fault, event, () => Object.assign(word, { isAcknowledged: true }));
    }
  }

  upset() {
    const host = this.chance(0.7) ? this.pick(this.active) : this.pick(this.hosts);
    if (!host?.candidate || host.worldMs > this.nowMs) return;
    const durationMs = this.pick([100, 700, 1100, 1500, 3500]);
    const kind = this.pick(['pause', 'cut', 'kill', 'reboot', 'terminate', 'stall']);
    this.log(host, kind, `${durationMs} ms`);
    if (kind === 'pause') host.worldMs += durationMs;
    else if (kind === 'stall') host.stalledUntilMs = this.nowMs + 2 * durationMs;
    else if (kind === 'cut') host.cutUntilMs = this.nowMs + durationMs;
    else if (kind === 'terminate') host.terminate(durationMs);
    else host.crash(kind === 'reboot', durationMs);
  }

  /** The broker restarts with nothing, and some hosts lose their power with it. */
  loseAll() {
    this.log({ name: 'broker' }, 'lost everything', '');
    this.hasLostAll = true;
    this.broker.loseEverything(this.hosts.flatMap(({ wires }) => wires));
    for (const agent of this.broker.agents.values()) agent.reset();
    for (const host of this.hosts) {
      const downMs = this.pick(host.candidate?.active ? [100, 5000, 5000] : [100, 100, 1500, 5000]);
      if (this.chance(0.8)) host.crash(true, downMs);
    }
  }

  step() {
    const before = this.nowMs;
    this.nowMs += 20 + 80 * this.random.uniform();
    if (Math.floor(this.nowMs / BEAT_MS) > Math.floor(before / BEAT_MS)) {
      for (const id of this.table.moduleIds)
        if (!this.dead.has(id) && !this.broker.agents.has(id)) this.broker.accept(topics.module(id, 'heartbeat'), '');
    }
    for (const agent of this.broker.agents.values()) agent.runUntil(this.nowMs);
    this.broker.deliverRetained(this.nowMs);
    // It matters most while a host is away with a journal that is out of date.
    const isStale = ({ candidate, disk }) => !candidate && disk.has('journal') && this.active.length > 0;
    if (this.isTroubled && this.mayLoseAll && this.latest && this.chance(this.hosts.some(isStale) ? 0.05 : 0.007))
      this.loseAll();
    this.hasLostAll ||= this.broker.hasWipedFaults;
    if (!this.isTroubled) this.dead.clear();
    if (this.isTroubled && this.chance(0.04)) this.upset();
    if (this.isTroubled && this.latest)
      for (const more = this.chance(0.02) ? 0.95 : 0.1; this.chance(more); ) this.send();
    if (this.isTroubled && this.chance(0.01)) {
      const [module] = this.table.moduleIds;
      if (!this.dead.delete(module)) for (const set of [this.dead, this.everDead]) set.add(module);
    }
    for (let round = 0; round < 2 * this.hosts.length; round++) this.pick(this.hosts).run(this.nowMs);
    // No host is left out for so long that it would be a pause.
    for (const host of this.hosts) host.run(this.nowMs);
  }

  get isOver() {
    return this.latest?.cause === 'end' && !this.repeats;
  }

  /** What keeps the rack from having converged, if anything. */
  get unsettled() {
    const [active, ...others] = this.active.map(({ candidate }) => candidate.active);
    if (!active?.isListening || others.length > 0) return 'there is not one controller';
    const { mission } = active;
    const { standbys, silent } = active.status();
    if (this.broker.queue.length > 0 || mission.current.epoch !== this.latest?.epoch) return 'work is waiting';
    if (standbys.length < this.hosts.length - 1) return 'a standby is missing';
    if (this.hosts.some(({ candidate, disk }) => !candidate?.active && disk.has('journal'))) return 'a journal is kept';
    if (silent.length > 0) return `${silent} stay out for silence`;
    const astray = [...this.broker.agents.values()].find((agent) => !agent.follows(mission));
    return astray && `${astray.id} does not follow its assignment`;
  }

  /** However much the broker has lost, a module is out if a controller acknowledged its fault, and in if it had none. */
  checkHealth() {
    const { health } = this.active[0].candidate.mission;
    for (const module of this.table.moduleIds) {
      // Across a loss, terms cannot always tell whether a restore came before a fault or after it.
      if (this.hasLostAll && this.everRestored.has(module)) continue;
      if (this.lastWords.get(module)?.isAcknowledged) assert.ok(isOut(health, module), `${module} is back at work`);
      else if (!this.everOut.has(module)) assert.ok(!isOut(health, module), `${module} is healthy, and out`);
      else if (!this.hasLostAll) assert.ok(!isOut(health, module), `${module} was restored, and is out`);
    }
  }

  /** The journals together are one mission, in which each event counts once. */
  checkJournals() {
    const { chain, unreached, damaged } = chainOf(this.hosts.flatMap(({ disk }) => journalsIn(disk)));
    assert.deepEqual([unreached, damaged], [0, []]);
    const [history, events, late] = [new History(), [], []];
    let played = null;
    forEachRecordOf(chain, (record) => {
      played = playRecord(played?.mission, record, () => this.table);
      assert.equal(played.difference, undefined);
      history.add(played.decisions, record.remaining, this.table);
      (isOver(played.mission) ? late : events).push(
        ...record.events.filter(({ type }) => type === 'fault' || type === 'restore'),
      );
    });
    const textOf = ({ type, module, kind, id }) => [type, module, kind, id].join();
    // A host may recall a fault that it had journaled. The broker then sends it again, and without an id that is no news.
    const recalled = new Set([...events, ...late].flatMap(({ reason, module }) => (reason ? module : [])));
    const counts = ({ kind, id, reason, module }) => !reason && !(kind === 'permanent' && !id && recalled.has(module));
    const [sent, counted] = [this.sent.filter(counts), events.filter(counts)];
    const expected = this.isOver ? sent.slice(0, counted.length) : sent;
    if (this.repeats) {
      const faulty = this.table.moduleIds.filter((module) => isOutFor(played.mission.health, module, 'fault'));
      assert.deepEqual(new Set(faulty), this.out, 'a fault was lost between missions');
    } else assert.deepEqual(counted.map(textOf), expected.map(textOf), 'an event was lost or repeated');
    const rest = sent
      .slice(this.repeats ? 0 : counted.length)
      .filter(({ kind }) => kind === 'permanent')
      .map(textOf);
    for (const event of late.filter(counts).filter(({ type }) => type === 'fault'))
      assert.ok(rest.splice(0, rest.indexOf(textOf(event)) + 1).length, 'a late fault was repeated');
    const epochs = new Set(history.decisions.map(({ epoch }) => epoch));
    for (const epoch of this.configurations.keys()) assert.ok(epochs.has(epoch), `no journal has the epoch ${epoch}`);
    const reward = rewardAt(played.mission, played.mission.remaining);
    assert.ok(Math.abs(history.reward - reward) <= 1e-9 * reward, `the reward is ${reward}, not ${history.reward}`);
  }

  run() {
    while (this.isTroubled || (!this.isOver && this.unsettled)) {
      if (this.nowMs > TROUBLE_MS + CALM_MS) assert.fail(`the rack does not converge: ${this.unsettled}`);
      this.step();
    }
    if (!this.isOver) this.checkHealth();
    if (!this.hasLostAll) this.checkJournals();
  }
}

const firstSeed = Number(process.env.FIRST_SEED ?? 1);
const missions = Number(process.env.MISSIONS ?? 25);

test(`${missions} missions of two and three controllers, of which at most one publishes in each term`, {
  timeout: 1_800_000,
}, () => {
  const met = new Set();
  for (let seed = firstSeed; seed < firstSeed + missions; seed++) {
    const world = new World(seed);
    try {
      world.run();
    } catch (cause) {
      throw new Error(
        `Repeat this with FIRST_SEED=${seed} MISSIONS=1: ${cause}\n${world.story.slice(-60).join('\n')}`,
        { cause },
      );
    }
    for (const event of world.met) met.add(event);
  }
  if (missions < 100) return;
  expect([...met]).toEqual(
    expect.arrayContaining([
      ...['mission-adopted', 'mission-resumed', 'stepped-down', 'journal-archived', 'time-guessed', 'standby-lost'],
      ...['stall', 'lost everything', 'epoch-passed', 'failures-recalled'],
      ...[
        'power cut',
        'silence',
        'assignment kept',
        'repeated',
        'repeated by another',
        expect.stringMatching(/held up/),
      ],
    ]),
  );
});
