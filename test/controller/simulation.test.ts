/** The real controller, core and journal, with a fake clock, disk and network that fail as a seed dictates. */
import assert from 'node:assert/strict';
import { expect, test } from 'vitest';
import { Flight } from '../../controller/core/flight.js';
import { livenessSettings } from '../../controller/core/judge.js';
import { Topics } from '../../controller/protocol/topics.js';
import { Controller } from '../../controller/run/controller.js';
import { plan } from '../../planner/index.js';
import { Random } from '../../sim/monte-carlo/random.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import { FakeHost, MemoryDisk, sourceOf } from '../support/memory-disk.js';
import { paperTable, vectorModel } from '../support/models.js';

const TABLES = [paperTable, plan(vectorModel('phases')), plan(vectorModel('one-class-with-spares'))];
const topics = new Topics('regroup');
const liveness = livenessSettings({ heartbeatTimeoutMs: 1000 });

class PowerCut extends Error {}

class Simulation {
  host = new FakeHost();
  disk = new MemoryDisk();
  /** QoS 1 messages that the broker has not seen acknowledged, oldest first. */
  queue = [];
  probes = [];
  published = new Map();
  dead = new Set();
  everDead = new Set();
  /** The oracle: what the messages say, each taken exactly once, in the order of their first delivery. */
  failed = new Set();
  faultIds = new Set();
  sent = [];
  crashes = 0;

  constructor(seed, crashAtWrite) {
    this.random = new Random(seed);
    this.table = TABLES[seed % TABLES.length];
    const { missionTime, timeUnit } = this.table.model;
    this.speed = (missionTime * MS_PER_UNIT[timeUnit]) / 20_000;
    this.crashAtWrite = crashAtWrite;
    this.ports = { host: this.host, journal: { append: (frame) => this.write(frame) }, tableOf: () => this.table };
    this.boot(Flight.open({ mission: 'simulated', table: 'id', speed: this.speed }, missionTime, this.ports), false);
  }

  chance = (probability) => this.random.uniform() < probability;
  pick = (items) => items[Math.floor(this.random.uniform() * items.length)];

  write(frame) {
    const isCut = this.crashAtWrite
      ? this.disk.writes === this.crashAtWrite
      : this.disk.writes > 0 && this.chance(0.08);
    if (!isCut) return this.disk.append(frame);
    const kept = this.pick([0, frame.length, Math.floor(this.random.uniform() * frame.length)]);
    this.disk.append(Buffer.concat([frame.subarray(0, kept), Buffer.alloc(this.pick([0, frame.length - kept]))]));
    throw new PowerCut();
  }

  boot(flight, isResumed) {
    const options = {
      topics,
      liveness,
      confirmTimeoutMs: 5000,
      run: `run-${this.crashes}`,
      isResumed,
      host: this.host,
      log: () => {},
    };
    this.controller = new Controller(flight, options);
    this.connect();
  }

  connect() {
    this.probes = [];
    for (const message of this.queue) message.isInFlight = false;
    this.controller.connected((topic, payload) => {
      if (topic === topics.probe) this.probes.push(payload);
      if (topic !== topics.configuration) return;
      const { epoch } = JSON.parse(payload);
      assert.equal(payload, this.published.get(epoch) ?? payload, 'one epoch, two configurations');
      assert.ok(!this.published.has(epoch + 1), 'an epoch went back');
      this.published.set(epoch, payload);
    });
  }

  restart() {
    this.crashes++;
    if (this.chance(0.3)) this.host.reboot(this.pick([-3_600_000, 0, 700]));
    else this.host.pass(this.pick([0, 50, 1500]));
    const { flight, end } = Flight.recover(sourceOf(this.disk.bytes), this.ports);
    this.disk.bytes = this.disk.bytes.subarray(0, end);
    flight.resume(this.speed);
    this.boot(flight, true);
  }

  send() {
    const module = this.pick(this.table.moduleIds);
    const fault = (body) => ({ topic: topics.module(module, 'fault'), module, ...body, body });
    const message = this.pick([
      fault({}),
      fault({ id: `fault-${this.sent.length}` }),
      fault({ kind: 'transient' }),
      { topic: topics.request('restore'), module, isRestore: true, body: { module } },
      { topic: topics.request('restore'), module, isRestore: true, body: { module } },
      this.pick(this.sent) ?? fault({}),
    ]);
    this.sent.push(message);
    // Messages from different senders may overtake one another on their way to the broker.
    const undelivered = this.queue.filter(({ dup }) => !dup).length;
    const place = this.queue.length - Math.floor(this.random.uniform() * (undelivered + 1));
    this.queue.splice(place, 0, { ...message, messageId: this.sent.length, dup: false });
  }

  deliver() {
    for (const message of this.queue.filter(({ isInFlight }) => !isInFlight)) {
      const { topic, body, messageId, dup, module, id, kind } = message;
      Object.assign(message, { dup: true, isInFlight: true });
      if (!dup && message.isRestore) this.failed.delete(module);
      else if (!dup && !kind && !this.faultIds.has(id)) this.failed.add(module);
      if (id) this.faultIds.add(id);
      this.controller.receive({ topic, payload: Buffer.from(JSON.stringify(body)), retain: false, dup, messageId });
    }
    if (this.chance(0.5)) this.queue = [];
  }

  step() {
    const plain = (topic, payload) =>
      this.controller.receive({ topic, payload: Buffer.from(payload), retain: false, dup: false });
    this.host.pass(this.chance(0.03) ? 3000 : 100 + 300 * this.random.uniform());
    if (this.chance(0.03)) throw new PowerCut();
    if (this.chance(0.03)) {
      this.controller.disconnected();
      this.host.pass(this.pick([0, 2500]));
      this.controller.tick();
      this.connect();
    }
    if (this.chance(0.1)) {
      const module = this.pick(this.table.moduleIds);
      if (!this.dead.delete(module)) this.everDead.add(module) && this.dead.add(module);
    }
    while (this.chance(0.25)) this.send();
    // After a pause, timers fire before sockets are read, and an old probe is read before the heartbeats behind it.
    this.controller.tick();
    for (const probe of this.probes.splice(0)) plain(topics.probe, probe);
    for (const module of this.table.moduleIds)
      if (!this.dead.has(module)) plain(topics.module(module, 'heartbeat'), '');
    this.deliver();
    this.controller.tick();
  }

  check() {
    const { flight } = this.controller;
    const { m, j, n, r, clusters, spares, failed, state } = flight.configuration;
    const remaining = flight.remainingAt(this.host.monotonic);
    assert.ok(remaining <= (this.leastRemaining ?? remaining), 'remaining time grew');
    const entry = this.table.lookup(this.table.moduleIds.length - failed.length, remaining);
    assert.deepEqual([m, j, state === 'starved'], [entry.m, entry.j, entry.lost === true]);
    if (!entry.lost) assert.deepEqual([n, r], [entry.n, entry.r]);
    const placed = clusters.flatMap((cluster) => cluster.modules);
    assert.equal(
      placed.length,
      [...n, ...r].reduce((a, b) => a + b),
    );
    assert.equal(
      [...placed, ...spares, ...failed].sort().join(),
      this.table.moduleIds.toSorted().join(),
      'a module is lost or placed twice',
    );
    for (const module of this.table.moduleIds) {
      const condition = flight.mission.health.conditionOf(module);
      assert.equal(failed.includes(module), condition !== 'healthy');
      if (!flight.mission.isOver)
        assert.equal(condition === 'failed', this.failed.has(module), `an event of ${module} was lost or repeated`);
      assert.ok(condition !== 'silent' || this.everDead.has(module), `${module} was healthy, and was convicted`);
    }
    if (this.checkedWrites === this.disk.writes) return;
    [this.checkedWrites, this.leastRemaining] = [this.disk.writes, flight.mission.remaining];
    const view = (f) =>
      JSON.stringify([
        f.configuration,
        f.mission.rewardAt(0),
        f.mission.health.transients,
        this.table.moduleIds.map((id) => f.assignments.of(id)),
      ]);
    assert.equal(
      view(Flight.recover(sourceOf(this.disk.bytes), this.ports).flight),
      view(flight),
      'recovery differs from the run',
    );
  }

  fly() {
    for (let isDown = false; isDown || !this.controller.flight.mission.isOver; ) {
      try {
        if (isDown) this.restart();
        isDown = false;
        this.step();
        this.check();
      } catch (error) {
        if (!(error instanceof PowerCut)) throw error;
        isDown = true;
      }
    }
    return this;
  }
}

function fly(seed, crashAtWrite) {
  try {
    return new Simulation(seed, crashAtWrite).fly();
  } catch (cause) {
    throw new Error(
      `Repeat this with FIRST_SEED=${seed} MISSIONS=1 (power cut at write ${crashAtWrite ?? 'any'}): ${cause}`,
      { cause },
    );
  }
}

const firstSeed = Number(process.env.FIRST_SEED ?? 1);
const missions = Number(process.env.MISSIONS ?? 200);

test(`${missions} missions under crashes, duplicates, reordering and pauses`, { timeout: 1_800_000 }, () => {
  const causes = new Set();
  for (let seed = firstSeed; seed < firstSeed + missions; seed++) {
    for (const payload of fly(seed).published.values()) causes.add(/"cause":"([^"]+)"/.exec(payload)[1]);
  }
  if (missions >= 100)
    expect([...causes].sort()).toEqual(['end', 'fault', 'rejoin', 'restore', 'silence', 'start', 'switch-time']);
});

test('a power cut at each write in turn', () => {
  for (let seed = firstSeed; seed < firstSeed + Math.min(6, missions); seed++) {
    const { writes } = fly(seed, Infinity).disk;
    for (let write = 1; write < writes; write++) expect(fly(seed, write).crashes).toBeGreaterThan(0);
  }
});
