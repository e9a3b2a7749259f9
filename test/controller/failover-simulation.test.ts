/** Two or three real candidates on one fake broker, with pauses, cuts, crashes and wrong wall clocks as a seed dictates. */
import assert from 'node:assert/strict';
import { expect, test } from 'vitest';
import { chainOf, forEachRecordOf } from '../../controller/journal/chain.js';
import { journalsIn } from '../../controller/journal/history.js';
import { playRecord } from '../../controller/journal/playback.js';
import { isOutFor } from '../../controller/mission/health.js';
import { isOver, rewardAt } from '../../controller/mission/mission.js';
import { plan } from '../../planner/index.js';
import { Random } from '../../planner/solve/random.js';
import { History } from '../../sim/replay/history.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import { topics } from '../support/memory-harness.js';
import { goalTable, serviceTable, vectorModel } from '../support/models.js';
import { SimulatedBroker } from '../support/simulated-broker.js';
import { SimulatedHost, TAKEOVER_MS } from '../support/simulated-host.js';

const TABLES = ['paper', 'phases', 'one-class-with-spares', 'planning/sizes-paper']
  .map((name) => plan(vectorModel(name)))
  .concat(goalTable, serviceTable);
const DAY_MS = 86_400_000;
const TROUBLE_MS = 9000;
/** The first ends while there is still trouble. */
const MISSION_MS = [8000, 60_000, 60_000];
const BEAT_MS = 450;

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

  constructor(seed) {
    this.random = new Random(seed);
    this.table = TABLES[seed % TABLES.length];
    this.file = { id: 'table', table: this.table };
    this.missionMs = this.pick(MISSION_MS);
    this.repeats = this.missionMs < TROUBLE_MS && !this.table.model.continuous && this.chance(0.5);
    if (this.repeats) this.missionMs /= 3;
    this.length = this.table.model.continuous ? 1000 : this.table.model.missionTime;
    this.speed = (this.length * MS_PER_UNIT[this.table.model.timeUnit]) / this.missionMs;
    this.hosts = ['a', 'b', 'c']
      .slice(0, this.pick([2, 3]))
      .map((name) => new SimulatedHost(this, name, this.pick([0, 0, 60 * DAY_MS, -60 * DAY_MS])));
    for (const host of this.hosts) {
      host.startsAtMs = this.pick([0, 0, 700, 2500]);
      host.disk.isUnlucky = () => this.chance(0.5);
      host.disk.cutAt = () => {
        this.firstWriteMs ??= this.nowMs;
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
    assert.doesNotMatch(event, /checkpoint-missing|other-controller|journal-damaged|session-lost/);
  }

  check(topic, text, wire) {
    if (topic === topics.claim) wire.term = JSON.parse(text).term.count;
    if (topic === topics.claim || topic === topics.probe) return;
    assert.ok(wire.term >= this.lastTerm, `a publication in the term ${wire.term}, after ${this.lastTerm}`);
    assert.equal(this.terms.get(wire.term) ?? wire, wire, `two have published in the term ${wire.term}`);
    this.terms.set(wire.term, wire);
    this.lastTerm = wire.term;
    if (topic === topics.configuration) this.checkConfiguration(text);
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
    // A restore between two missions is refused.
    else if (!this.repeats && this.out.delete(module)) {
      this.sent.push({ type: 'restore', module });
      this.broker.enqueue(topics.request('restore'), { module });
    } else {
      const kind = this.pick(['permanent', 'transient']);
      const event = { type: 'fault', module, kind, id: this.pick([undefined, `fault-${this.sent.length}`]) };
      if (kind === 'permanent') for (const set of [this.out, this.everOut]) set.add(module);
      this.sent.push(event);
      this.broker.enqueue(fault, event);
    }
  }

  upset() {
    const host = this.chance(0.7) ? this.pick(this.active) : this.pick(this.hosts);
    if (!host?.candidate || host.worldMs > this.nowMs) return;
    const durationMs = this.pick([100, 700, 1100, 1500, 3500]);
    const kind = this.pick(['pause', 'cut', 'kill', 'reboot', 'terminate']);
    this.log(host, kind, `${durationMs} ms`);
    if (kind === 'pause') host.worldMs += durationMs;
    else if (kind === 'cut') host.cutUntilMs = this.nowMs + durationMs;
    else if (kind === 'terminate') host.terminate(durationMs);
    else host.crash(kind === 'reboot', durationMs);
  }

  step() {
    const before = this.nowMs;
    this.nowMs += 20 + 80 * this.random.uniform();
    if (Math.floor(this.nowMs / BEAT_MS) > Math.floor(before / BEAT_MS)) {
      for (const id of this.table.moduleIds)
        if (!this.dead.has(id)) this.broker.accept(topics.module(id, 'heartbeat'), '');
    }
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
    return this.latest?.remaining === 0 && !this.repeats;
  }

  get isSettled() {
    const [active, ...others] = this.active;
    const isIdle = this.broker.queue.length === 0 && active?.candidate.mission.current.epoch === this.latest?.epoch;
    return (
      isIdle &&
      others.length === 0 &&
      active.candidate.active.status().standbys.length === this.hosts.length - 1 &&
      active.candidate.active.isListening
    );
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
      history.add(played.decisions, record.remaining);
      (isOver(played.mission) ? late : events).push(
        ...record.events.filter(({ type }) => type === 'fault' || type === 'restore'),
      );
    });
    const textOf = ({ type, module, kind, id }) => [type, module, kind, id].join();
    const expected = this.isOver ? this.sent.slice(0, events.length) : this.sent;
    if (this.repeats) {
      const faulty = this.table.moduleIds.filter((module) => isOutFor(played.mission.health, module, 'fault'));
      assert.deepEqual(new Set(faulty), this.out, 'a fault was lost between missions');
    } else assert.deepEqual(events.map(textOf), expected.map(textOf), 'an event was lost or repeated');
    const rest = this.sent
      .slice(this.repeats ? 0 : events.length)
      .filter(({ kind }) => kind === 'permanent')
      .map(textOf);
    for (const event of late)
      assert.ok(rest.splice(0, rest.indexOf(textOf(event)) + 1).length, 'a late fault was repeated');
    const epochs = new Set(history.decisions.map(({ epoch }) => epoch));
    for (const epoch of this.configurations.keys()) assert.ok(epochs.has(epoch), `no journal has the epoch ${epoch}`);
    const reward = rewardAt(played.mission, played.mission.remaining);
    assert.ok(Math.abs(history.reward - reward) <= 1e-9 * reward, `the reward is ${reward}, not ${history.reward}`);
  }

  run() {
    while (this.isTroubled || !(this.isOver || this.isSettled)) {
      assert.ok(this.nowMs < TROUBLE_MS + 20 * TAKEOVER_MS, 'it never settles on one controller');
      this.step();
    }
    this.checkJournals();
  }
}

const firstSeed = Number(process.env.FIRST_SEED ?? 1);
const missions = Number(process.env.MISSIONS ?? 100);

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
  expect([...met].filter((event) => /checkpoint-missing|other-controller|journal-damaged/.test(event))).toEqual([]);
});
