/** The real controller, core and journal, on a clock, a disk and a link that the test holds in its hands. */

import { livenessSettings } from '../../controller/detector/settings.js';
import { takeoverOf, timeOf } from '../../controller/election/takeover.js';
import { Journal } from '../../controller/journal/journal.js';
import { recover } from '../../controller/journal/recovery.js';
import { recordOf } from '../../controller/mission/health.js';
import { nowOn } from '../../controller/process/host.js';
import { Observer } from '../../controller/protocol/observer.js';
import { Topics } from '../../controller/protocol/topics.js';
import { Controller } from '../../controller/run/controller.js';
import { appliedOpening, openMission } from '../../controller/state/apply.js';
import { tableIdOf } from '../../tables/table/table-bytes.js';
import { encodeTable } from '../../tables/table/table-file.js';
import { MemoryDisk } from './memory-disk.js';
import { paperTable } from './models.js';

export const HOUR_MS = 3_600_000;
export const topics = new Topics('regroup');

export class FakeHost {
  boot = 'boot-0';
  monotonic = 5000;
  wall = Date.UTC(2031, 4, 4);
  monotonicMs = () => this.monotonic;
  wallMs = () => this.wall;

  pass(ms) {
    this.monotonic += ms;
    this.wall += ms;
  }

  reboot(downMs) {
    this.boot += '+';
    this.monotonic = 100;
    this.wall += downMs;
  }
}

/** A successor on another host that finds the last of these messages retained. */
export function observerOf(published, table) {
  const observer = new Observer(topics, 'successor', () => table.moduleIds);
  for (const topic of [topics.configuration, topics.checkpoint, topics.memory]) {
    const last = published.findLast((message) => message.topic === topic);
    if (last) observer.hear({ topic, payload: Buffer.from(last.payload), retain: true }, 0);
  }
  return observer;
}

/** What such a successor takes over, and what it says of that. */
export function takeoverFrom(published, table, now) {
  const observer = observerOf(published, table);
  const time = timeOf(observer.retained, observer, table.model.timeUnit, now);
  return takeoverOf(observer.retained, observer, time, 1, table);
}

/** The first entry of such a successor. */
export function adoptionOf(published, table, now, tableId = 'table') {
  const { remaining, opening } = takeoverFrom(published, table, now);
  return { ...now, remaining, events: [{ type: 'open', ...opening, table: tableId, speed: 1 }] };
}

const tableIds = new WeakMap();

export class MemoryHarness {
  host = new FakeHost();
  disk = new MemoryDisk();
  published = [];
  acknowledged = [];
  lines = [];
  starts = 0;
  missions = 0;
  tables = new Map();
  /** Why the table file cannot be read, if it cannot. */
  problem = undefined;
  link = {
    publish: (topic, payload, _, onAcknowledged) => {
      this.published.push({ topic, payload });
      onAcknowledged?.();
    },
    acknowledge: (messageIds) => this.acknowledged.push(...messageIds),
    flush: () => {},
  };

  constructor({ table = paperTable, speed = 1, policy = {}, liveness = {}, ...settings } = {}) {
    Object.assign(this, { speed, policy, settings, liveness: livenessSettings(liveness) });
    this.put(table);
  }

  /** Makes it the table file. */
  put(table, id = tableIds.get(table)) {
    if (id === undefined) tableIds.set(table, tableIdOf(encodeTable(table)));
    [this.table, this.tableId] = [table, id ?? tableIds.get(table)];
    this.tables.set(this.tableId, table);
    return this;
  }

  /** As SIGHUP, at the next turn. */
  reload(table, id) {
    this.put(table, id).controller.take({ type: 'reload' });
  }

  tableOf = (id) => this.tables.get(id) ?? this.table;
  log = (event, message, fields) => this.lines.push({ event, message, ...fields });

  get mission() {
    return this.controller.mission;
  }

  open(id = 'test', journal = new Journal(this.disk, this.policy)) {
    const { host, speed } = this;
    const event = { type: 'open', mission: id, table: this.tableId, speed, boot: host.boot };
    const entry = { ...nowOn(host), remaining: this.table.kind.start, events: [event] };
    const mission = openMission(entry, this.tableOf);
    journal.open(appliedOpening(entry, mission));
    return this.#start(mission, journal, { type: 'open' });
  }

  /** A harness like this one on another host, not yet started. */
  another() {
    const { table, speed, policy, liveness, settings } = this;
    return new this.constructor({ table, speed, policy, liveness, ...settings });
  }

  /** Takes the mission over from what another harness has published, at that harness's time. */
  succeed(other) {
    this.host.wall = other.host.wall;
    const entry = adoptionOf(other.published, this.table, nowOn(this.host), this.tableId);
    const [mission, journal] = [openMission(entry, this.tableOf), new Journal(this.disk, this.policy)];
    journal.open(appliedOpening(entry, mission));
    return this.#start(mission, journal, { type: 'open' });
  }

  restart() {
    const recovered = recover(this.disk, this.tableOf);
    const journal = new Journal(this.disk, this.policy);
    for (const line of journal.resume(recovered, this.tableOf)) this.log(...line);
    return this.#start(recovered.mission, journal, { type: 'resume', speed: this.speed, boot: this.host.boot });
  }

  /** With a term, it leaves checkpoints. */
  connect(term, surroundings) {
    this.controller.connected(this.link, term, surroundings);
    this.controller.turn();
    return this;
  }

  receive(topic, body = '', delivery = {}) {
    const payload = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
    this.controller.receive({ topic: `regroup/${topic}`, payload, retain: false, dup: false, ...delivery });
  }

  /** One batch of messages, each a topic and a body. */
  batch(...messages) {
    for (const message of messages) this.receive(...message);
    return this.controller.turn();
  }

  /** Takes each turn that the controller asks for. */
  idle(durationMs) {
    const endMs = this.host.monotonic + durationMs;
    for (let { wakeMs } = this.controller.turn(); this.host.monotonic < endMs; { wakeMs } = this.controller.turn()) {
      this.host.pass(Math.min(endMs, Math.ceil(wakeMs)) - this.host.monotonic);
    }
  }

  /** Each 100 ms, the modules beat and the last probe comes back. `beatOf` gives nothing for one that is silent. */
  listen(durationMs, beatOf = this.confirming) {
    for (let passedMs = 0; passedMs < durationMs; passedMs += 100) {
      this.host.pass(100);
      this.batch();
      const beats = this.mission.table.moduleIds.map((id) => [`modules/${id}/heartbeat`, beatOf(id)]);
      this.batch(...beats.filter(([, beat]) => beat !== undefined), this.lastProbe);
    }
    return this;
  }

  confirming = (id) => ({ epoch: recordOf(this.mission.health, id).assignment.epoch });

  get lastProbe() {
    return ['modules/$controller/heartbeat', this.published.findLast(({ topic }) => topic === topics.probe).payload];
  }

  /** Each alarm, with the modules that it names. */
  get alarms() {
    const { alarms } = this.controller.status();
    return alarms.map(({ event, message }) => `${event} ${/concerns (.*)\.$/.exec(message)?.[1] ?? ''}`.trim());
  }

  on(topic) {
    return this.published.flatMap((sent) => (sent.topic === `regroup/${topic}` ? JSON.parse(sent.payload) : []));
  }

  logged(event) {
    return this.lines.filter((line) => line.event === event);
  }

  /** As a state folder on a real disk. */
  saveAs(folder) {
    for (const [id, table] of this.tables) this.disk.files.set(`tables/${id}.table`, [Buffer.from(encodeTable(table))]);
    return this.disk.saveAs(folder);
  }

  #start(mission, journal, first) {
    this.journal = journal;
    const { host, liveness, settings, log } = this;
    const names = { run: `run-${++this.starts}`, name: 'harness' };
    const options = { topics, liveness, confirmTimeoutMs: 5000, ...settings, ...names, host, log };
    const load = () => {
      const file = this.problem ?? { id: this.tableId, table: this.table };
      return { type: 'table-file', path: 'file', file, mission: `mission-${++this.missions}` };
    };
    this.controller = new Controller(mission, { journal, load, settle() {} }, first.type === 'resume', options);
    this.controller.take(first);
    this.controller.turn();
    return this;
  }
}

const NEXT_TERM = { count: 2, run: 'next' };

/** Each way in which a harness's mission can be carried on, giving the harness that then runs it. */
export const SUCCESSIONS = {
  'a restart': (harness) => harness.restart().connect(NEXT_TERM),
  'a takeover': (harness) => harness.another().succeed(harness).connect(NEXT_TERM),
  'a new mission': (harness) => {
    harness.batch(request('new-mission', { force: true }));
    return harness.restart().connect(NEXT_TERM);
  },
};

export const fault = (module, body = {}) => [`modules/${module}/fault`, body];
export const request = (verb, body = {}) => [`request/${verb}`, body];
