/** A capture of the real controller replays to the decisions that it made. */
import { expect, test } from 'vitest';
import { replay } from '../../sim/index.js';
import { fault, MemoryHarness, request } from '../support/memory-harness.js';
import { paperTable } from '../support/models.js';
import { sandboxed } from '../support/sandbox.js';

/** A harness with `mosquitto_sub -F %j` listening in. */
class Overheard {
  lines = [];
  /** How long after the controller the capture reads a message. */
  lateMs = 0;

  constructor(settings) {
    this.harness = new MemoryHarness({ speed: 3600, liveness: { heartbeatTimeoutMs: 1000 }, ...settings });
    const { publish } = this.harness.link;
    this.harness.link.publish = (topic, payload, ...rest) => {
      this.hear(topic, payload);
      publish(topic, payload, ...rest);
    };
    this.harness.open().connect();
  }

  hear(topic, payload, retain = 0) {
    const tst = (this.harness.host.wall + this.lateMs) / 1000;
    this.lines.push(JSON.stringify({ tst, topic, qos: 0, retain, payload }));
  }

  send(...messages) {
    for (const [topic, body = {}] of messages) this.hear(`regroup/${topic}`, JSON.stringify(body));
    this.harness.batch(...messages);
  }

  beat(seconds, silent = []) {
    const beating = paperTable.moduleIds.filter((id) => !silent.includes(id));
    for (let k = 0; k < 10 * seconds; k++) {
      this.harness.host.pass(100);
      this.send(...beating.map((id) => [`modules/${id}/heartbeat`]));
      this.harness.batch(['modules/$controller/heartbeat', this.harness.on('modules/$controller/heartbeat').at(-1)]);
    }
  }

  replayed(box) {
    const decisionsOf = (path) =>
      replay(paperTable, path, { baselines: false }).decisions.map(({ until: _, ...rest }) => rest);
    return [
      decisionsOf(box.write('capture', this.lines.join('\n'))),
      decisionsOf(this.harness.saveAs(box.path('state'))),
    ];
  }
}

test(
  'what the controller took as one batch is one decision',
  sandboxed((box) => {
    const mission = new Overheard();
    mission.beat(2, ['m1', 'm2']);
    mission.send(fault('m3'), fault('m4'), request('restore', { module: 'm4' }), fault('m5', { kind: 'transient' }));
    mission.beat(4);
    const [captured, journaled] = mission.replayed(box);
    expect(journaled.slice(1).map(({ cause, modules }) => `${cause} ${modules}`)).toEqual([
      'silence m1,m2',
      'fault m3,m4',
      'rejoin m1,m2',
    ]);
    expect(captured).toEqual(journaled);
  }),
);

test(
  "a capture that reads a heartbeat late still names a decision's modules in the controller's order",
  sandboxed((box) => {
    const mission = new Overheard();
    const hearFirstLate = () => {
      mission.send(['modules/m2/heartbeat']);
      mission.lateMs = 50;
      mission.send(['modules/m1/heartbeat']);
      mission.lateMs = 0;
    };
    mission.beat(1);
    hearFirstLate();
    mission.beat(2, ['m1', 'm2']);
    hearFirstLate();
    mission.beat(4);
    const [captured, journaled] = mission.replayed(box);
    expect(journaled.slice(1).map(({ cause, module, modules }) => `${cause} ${module} ${modules}`)).toEqual([
      'silence m1 m1,m2',
      'rejoin m1 m1,m2',
    ]);
    expect(captured).toEqual(journaled);
  }),
);

test(
  'of the modules that are out when the capture begins, those come back that the controller took back',
  sandboxed((box) => {
    const mission = new Overheard();
    mission.send(fault('m2'), fault('m3'));
    mission.beat(2, ['m1']);
    mission.lines = [];
    mission.hear('regroup/configuration', JSON.stringify(mission.harness.on('configuration').at(-1)), 1);
    mission.beat(4);
    mission.send(request('restore', { module: 'm2' }));
    mission.beat(1);
    const [captured, journaled] = mission.replayed(box);
    expect(captured.map(({ cause, m }) => `${cause} ${m}`)).toEqual(['adopt 9', 'rejoin 10', 'restore 11']);
    expect(captured.slice(1)).toEqual(journaled.slice(-2));
  }),
);

test(
  'a mission that ended starved before the capture began is not the one that is replayed',
  sandboxed((box) => {
    const mission = new Overheard();
    mission.send(...paperTable.moduleIds.map((id) => fault(id)));
    mission.harness.idle(1_001_000);
    const last = mission.harness.on('configuration').at(-1);
    expect(last).toMatchObject({ state: 'starved', cause: 'end' });
    mission.lines = [];
    mission.hear('regroup/configuration', JSON.stringify(last), 1);
    mission.harness.host.pass(1000);
    mission.hear('regroup/modules/m3/fault', '{}');
    const { decisions } = replay(paperTable, box.write('capture', mission.lines.join('\n')), { baselines: false });
    expect(decisions.slice(0, 2).map(({ cause, m }) => `${cause} ${m}`)).toEqual(['start 12', 'fault 11']);
  }),
);

test(
  "an alert counts when it is answered, and is not taken for a verdict of the controller's",
  sandboxed((box) => {
    const mission = new Overheard();
    const [alert, lapses] = [
      { fingerprint: 'f', startsMs: 0 },
      { run: 'run-1', atMs: 1e9 },
    ];
    for (const [id, verb] of ['status', 'alert', 'alert', 'resolve', 'alert'].entries()) {
      mission.beat(1);
      mission.send(request(verb, { id, module: 'm3', alert, lapses }));
    }
    const [captured, journaled] = mission.replayed(box);
    expect(journaled.map(({ cause }) => cause)).toEqual(['start', 'fault', 'restore']);
    expect(captured).toEqual(journaled);
  }),
);

test(
  "a fault that overtakes the mission's first configuration keeps its id, so its repeat does not count",
  sandboxed((box) => {
    const overheard = new Overheard();
    const opening = overheard.lines.splice(0);
    overheard.send(fault('m3', { id: 'a' }));
    overheard.lines.splice(1, 0, ...opening);
    for (const message of [request('restore', { module: 'm3' }), fault('m3', { id: 'a' }), fault('m4')]) {
      overheard.beat(0.2);
      overheard.send(message);
    }
    const { decisions } = replay(paperTable, box.write('capture', overheard.lines.join('\n')), { baselines: false });
    expect(decisions.slice(0, 4).map(({ cause, m }) => `${cause} ${m}`)).toEqual([
      'start 12',
      'fault 11',
      'restore 12',
      'fault 11',
    ]);
    expect(decisions[3].module).toBe('m4');
  }),
);

test.each([
  [2, 'running'],
  [1, 'crashed'],
])('a fatal fault after a fail, of a module that confirms the epoch %i, leaves the mission %s', (epoch, state) =>
  sandboxed((box) => {
    const mission = new Overheard();
    for (const message of [
      request('fail', { module: 'm3' }),
      ['modules/m3/heartbeat', { epoch }],
      fault('m3', { kind: 'fatal' }),
    ]) {
      mission.harness.host.pass(100);
      mission.send(message);
    }
    const [captured, journaled] = mission.replayed(box).map((decisions) => decisions.slice(0, 3));
    expect([captured, mission.harness.mission.current.state]).toEqual([journaled, state]);
  })(),
);

test(
  'an alert that names a host is taken for the same module',
  sandboxed((box) => {
    const mission = new Overheard();
    mission.beat(1);
    const alert = { fingerprint: 'f', startsMs: 0 };
    mission.send(...['m6.rack:9100', 'm66'].map((instance) => request('alert', { module: 'icmp', instance, alert })));
    const [captured, journaled] = mission.replayed(box);
    expect([captured, captured[1].module]).toEqual([journaled, 'm6']);
  }),
);

test(
  'a module that is retried comes back, and a fault that is excused takes nobody out',
  sandboxed((box) => {
    const mission = new Overheard({ retryAfterMs: 5000 });
    mission.send(fault('m12'));
    for (let k = 0; k < 4; k++) {
      mission.beat(0.5);
      const [module] = mission.harness.mission.current.clusters[0].modules;
      mission.send(fault(module, { source: 'check', id: k }));
    }
    mission.beat(4);
    const [captured, journaled] = mission.replayed(box);
    expect(journaled.slice(1).map(({ cause, m }) => `${cause} ${m}`)).toEqual([
      'fault 11',
      'fault 10',
      'fault 9',
      'restore 11',
      'restore 12',
    ]);
    expect(captured).toEqual(journaled);
  }),
);
