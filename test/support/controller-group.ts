/** Several controllers with `--standby` on one harness, each with a name and a state folder of its own. */
import { TIMEOUT_MS } from './process-harness.js';
import { until } from './sandbox.js';

export class ControllerGroup {
  /** By name, the process that was started last. */
  members = {};

  constructor(harness, flags = ['--heartbeat-timeout', `${TIMEOUT_MS}ms`]) {
    Object.assign(this, { harness, flags });
  }

  /** Each reads NAME.table, as on hosts that share no folder. */
  withOwnTables() {
    return Object.assign(this, { hasOwnTables: true });
  }

  launch(name, flags = [], options = {}) {
    if (this.hasOwnTables) this.harness.tablePath = this.harness.box.writeTable(this.harness.table, `${name}.table`);
    this.members[name] = this.harness.launch(
      ['--standby', '--name', name, '--state', name, ...this.flags, ...flags],
      options,
    );
    return this.members[name];
  }

  /** The first leads, and the rest stand by. `flagsOf` gives what is special to each. */
  async start(names, flagsOf = () => []) {
    for (const name of names) await this.launch(name, flagsOf(name)).logs('broker-connected');
    await this.standingBy(names.slice(1));
    return this;
  }

  standingBy(names) {
    return this.harness.statusWhen(({ standbys }) => standbys.join() === names.toSorted().join());
  }

  /** The configuration with the highest epoch. */
  get latest() {
    return this.harness.configurations.reduce((a, b) => (b.epoch >= a.epoch ? b : a));
  }

  /** Resolves to the first configuration of a successor to the one that is given. */
  successorOf({ epoch, controller }) {
    const logs = () =>
      Object.entries(this.members).map(([name, child]) => `${name}: ${child.stdout.slice(-1500)}${child.stderr}`);
    return until(
      () => this.harness.configurations.find((next) => next.epoch > epoch && next.controller !== controller),
      () => logs().join('\n'),
    );
  }

  /** The configurations whose epoch had already named another. */
  get clashes() {
    const first = new Map(this.harness.configurations.toReversed().map((c) => [c.epoch, JSON.stringify(c)]));
    return this.harness.configurations.filter((c) => JSON.stringify(c) !== first.get(c.epoch));
  }
}
