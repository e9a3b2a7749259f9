/** A real Mosquitto, a real controller, and modules that beat. */
import { chmodSync, readFileSync } from 'node:fs';
import { connectAsync } from 'mqtt';
import { startAgent } from '../../controller/index.js';
import { paperTable } from './models.js';
import { freePort, until } from './sandbox.js';
import { tool } from './tools.js';

export const TIMEOUT_MS = 600;

export class Mosquitto {
  static async create(box, settings = 'allow_anonymous true') {
    const broker = Object.assign(new Mosquitto(), { box, port: await freePort() });
    // Started as root, Mosquitto reads its files as another user.
    chmodSync(box.folder, 0o755);
    broker.url = `mqtt://127.0.0.1:${broker.port}`;
    broker.configure(settings);
    return broker;
  }

  configure(settings) {
    this.file = this.box.write(
      'mosquitto.conf',
      `listener ${this.port} 127.0.0.1\nset_tcp_nodelay true\n${settings}\n`,
    );
  }

  async start({ openFiles = 1024 } = {}) {
    this.child = this.box.spawn('sh', [
      '-c',
      `ulimit -n ${openFiles} && exec "$@"`,
      'sh',
      tool('mosquitto'),
      '-c',
      this.file,
    ]);
    await until(
      () => / running/.test(this.child.stderr),
      () => this.child.stderr,
    );
    return this;
  }
}

export const as = (user) => ({ env: { REGROUP_USERNAME: user, REGROUP_PASSWORD: login(user).password } });

export const login = (username) => ({ username, password: `secret-of-${username}` });

/** The shipped configuration, moved into the sandbox. */
export async function shippedSettings(box, users) {
  const passwords = box.write('passwords', users.map((user) => `${user}:${login(user).password}\n`).join(''));
  await box.spawn('mosquitto_passwd', ['-U', passwords]).ended;
  chmodSync(passwords, 0o644);
  box.write('acl', readFileSync('examples/mosquitto/acl'));
  return readFileSync('examples/mosquitto/mosquitto.conf', 'utf8')
    .replace(/^(listener|persistence|autosave).*$/gm, '')
    .replaceAll('/mosquitto/config', box.folder);
}

/** The shipped configuration with no passwords and no ACL, so that one client can speak for every module. */
export async function shippedForAnyone(box) {
  const settings = await shippedSettings(box, []);
  return `${settings.replace(/^(allow_anonymous|password_file|acl_file).*$/gm, '')}\nallow_anonymous true`;
}

export class ProcessHarness {
  /** Everything published under the prefix but heartbeats. */
  seen = [];
  probes = 0;
  /** By module, how many heartbeats have been seen. */
  beats = {};
  agents = new Map();

  static async create(box, { table = paperTable, settings, login, broker } = {}) {
    const harness = Object.assign(new ProcessHarness(), { box, table, tablePath: box.writeTable(table) });
    harness.broker = broker ?? (await (await Mosquitto.create(box, settings)).start());
    harness.client = await harness.connect(login);
    harness.client.on('message', (topic, payload) => {
      if (topic.includes('$controller')) harness.probes++;
      else if (topic.endsWith('/heartbeat'))
        harness.beats[topic.split('/')[2]] = (harness.beats[topic.split('/')[2]] ?? 0) + 1;
      else harness.seen.push({ topic, text: payload.toString() });
    });
    await harness.client.subscribeAsync('regroup/#');
    return harness;
  }

  async connect(options) {
    const client = await connectAsync(this.broker.url, { reconnectPeriod: 50, ...options });
    client.stream.setNoDelay(true);
    this.box.defer(() => client.end(true));
    return client.on('error', () => {});
  }

  on(topic) {
    return this.seen.filter((message) => message.topic === `regroup/${topic}`).map(({ text }) => JSON.parse(text));
  }

  count(topic) {
    return this.seen.filter((message) => message.topic === `regroup/${topic}`).length;
  }

  get configurations() {
    return this.on('configuration');
  }

  configuration(matches = () => true) {
    return until(
      () => this.configurations.findLast(matches),
      () => JSON.stringify(this.configurations.slice(-2)) + this.controller.stdout.slice(-2000),
    );
  }

  /** Starts a controller without waiting for it. Unless a test gives a timeout, silence plays no part. */
  launch(flags = [], options = {}) {
    const common = ['--broker', this.broker.url, '--state', 'state', '--heartbeat-timeout', '1h'];
    this.controller = this.box.start(['run', this.tablePath, ...common, ...flags], options);
    return this.controller;
  }

  async run(flags, options) {
    await this.launch(flags, options).logs('broker-connected');
    return this.controller;
  }

  runWithLiveness(flags = [], options = {}) {
    return this.run(['--heartbeat-timeout', `${TIMEOUT_MS}ms`, ...flags], options);
  }

  /** Resolves when they all are beating. */
  async beat(ids = this.table.moduleIds, options = {}) {
    const start = (id) =>
      new Promise((resolve) => {
        const log = (event) => event === 'broker-connected' && resolve();
        const agent = startAgent({ id, broker: this.broker.url, heartbeatIntervalMs: 40, log, ...options });
        this.agents.set(id, agent);
        this.box.defer(() => agent.stop());
      });
    await Promise.all(ids.map(start));
  }

  silence(ids) {
    return Promise.all(ids.map((id) => this.agents.get(id).stop()));
  }

  /** Waits until the controller has been listening for so many timeouts, by counting its probes. */
  listenFor(timeouts) {
    const enough = this.probes + 10 * timeouts;
    return until(() => this.probes >= enough);
  }

  /** Waits for so many more heartbeats. */
  hear(id, count) {
    const enough = (this.beats[id] ?? 0) + count;
    return until(() => this.beats[id] >= enough);
  }

  publish(topic, payload, options) {
    const bytes = typeof payload === 'string' || Buffer.isBuffer(payload) ? payload : JSON.stringify(payload);
    return this.client.publishAsync(`regroup/${topic}`, bytes, { qos: 1, ...options });
  }

  async request(verb, body = {}) {
    const id = String(Math.random());
    await this.publish(`request/${verb}`, { id, ...body });
    return until(() => this.on(`response/${verb}`).find((response) => response.id === id));
  }

  async status() {
    await until(() => this.client.connected);
    return (await this.request('status')).status;
  }

  /** Resolves to the status, once it is so. */
  statusWhen(matches) {
    let status = null;
    return until(
      async () => {
        status = await this.status();
        return matches(status) && status;
      },
      () => JSON.stringify(status),
    );
  }

  /** Resolves to its message, once the status shows it. */
  async alarm(name) {
    const find = ({ alarms }) => alarms.find(({ event }) => event === name);
    return find(await this.statusWhen(find)).message;
  }

  alarmEnds(name) {
    return this.statusWhen(({ alarms }) => alarms.every(({ event }) => event !== name));
  }

  ctl(...args) {
    return this.box.regroup('ctl', ...args, '--broker', this.broker.url, '--timeout', '30s');
  }

  /** What a newcomer is told. */
  async retained(topic) {
    const client = await this.connect();
    const first = new Promise((resolve) => client.once('message', (_, payload) => resolve(payload.toString())));
    await client.subscribeAsync(`regroup/${topic}`);
    return first.finally(() => client.end(true));
  }
}
