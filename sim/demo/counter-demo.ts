/** The example counter, run for real: a client counts on while the member that it counts with is taken away. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import type { ControllerHandle, StartOptions, Status } from '../../controller/index.js';
import { type CounterMember, call, startMember } from '../../examples/counter/member.js';
import { plan } from '../../planner/index.js';
import { readModel } from '../../tables/index.js';
import { figure, plural } from '../../tables/io/format.js';
import { EXAMPLES, HEARTBEAT_MS, rowWriter, runBriefly, say, temporaryState } from './stage.js';

const HOST = '127.0.0.1';
const PAUSE_MS = 10;

/** What happens to the functioning member, by the days that remain. */
const TROUBLES = [
  [80, 'reports a fault'],
  [70, 'reboots'],
  [60, 'is drained'],
  [44, 'dies'],
] as const;

const sayRow = rowWriter([10, 26, 12, 12, 6]);

class CounterRack {
  /** The last count that was acknowledged, and how often one was no higher than the one before. */
  count = 0;
  setbacks = 0;

  readonly #controller: ControllerHandle;
  readonly #broker: string;
  readonly #members = new Map<string, CounterMember>();
  #isOver = false;

  constructor(controller: ControllerHandle) {
    this.#controller = controller;
    this.#broker = controller.brokerUrl as string;
    const end = (): void => {
      this.#isOver = true;
    };
    controller.stopped.then(end, end);
  }

  async run(ids: readonly string[]): Promise<void> {
    try {
      await Promise.all(ids.map((id) => this.#boot(id)));
      const troubles = [...TROUBLES];
      for (let [news, j] = ['the mission starts', 0]; !this.#isOver; await sleep(PAUSE_MS)) {
        const status = await this.#controller.status().catch(() => undefined);
        const [functioning, ...redundant] =
          status?.clusters.find(({ class: name }) => name === 'counter')?.modules ?? [];
        if (!status || !(await this.#countWith(functioning)) || status.handovers?.length) continue;
        if (news === '' && status.j !== j) news = 'a timed switch';
        if (news)
          sayRow([figure(status.remaining ?? 0, 3), news, functioning, redundant.join(' ') || '-', `${this.count}`]);
        // On a slow machine a trouble may come so late that the cluster has no other member.
        [news, j] = [redundant.length > 0 ? await this.#upset(functioning, status, troubles) : '', status.j];
      }
    } finally {
      await Promise.all([...this.#members.values()].map((member) => member.stop()));
    }
  }

  readonly #addressOf = (id: string): string => `${HOST}:${this.#members.get(id)?.port}`;

  async #boot(id: string): Promise<void> {
    const options = { id, broker: this.#broker, heartbeatIntervalMs: HEARTBEAT_MS, host: HOST, port: 0 };
    this.#members.set(id, await startMember({ ...options, addressOf: this.#addressOf }));
  }

  /** Returns whether the member has acknowledged a count. */
  async #countWith(id: string): Promise<boolean> {
    const answer = await call(this.#addressOf(id), 'increment').catch(() => undefined);
    if (answer === undefined) return false;
    if (answer.count <= this.count) this.setbacks++;
    this.count = answer.count;
    return true;
  }

  /** Brings about the next trouble if it is due, and waits until the controller knows. Returns it in words. */
  async #upset(id: string, { remaining, m }: Status, troubles: (typeof TROUBLES)[number][]): Promise<string> {
    const [dueAt, trouble] = troubles[0] ?? [];
    if (dueAt === undefined || (remaining ?? 0) > dueAt) return '';
    troubles.shift();
    const member = this.#members.get(id) as CounterMember;
    if (trouble === 'reports a fault') member.agent.reportFault('self-test failed');
    else if (trouble === 'is drained') await this.#drain(id);
    else await member.stop();
    if (trouble === 'reboots') await this.#boot(id);
    else
      while (!this.#isOver && (await this.#controller.status().catch(() => undefined))?.m === m) await sleep(PAUSE_MS);
    return `${id} ${trouble}`;
  }

  /** As `regroup ctl drain` asks. */
  async #drain(module: string): Promise<void> {
    const client = await connectAsync(this.#broker, { reconnectPeriod: 0 });
    await client.publishAsync('regroup/request/drain', JSON.stringify({ module }), { qos: 1 });
    await client.endAsync();
  }
}

export async function counterDemo(durationMs: number): Promise<void> {
  const table = plan(readModel(join(EXAMPLES, 'counter.yaml')));
  const { missionTime, timeUnit } = table.model;
  const log: StartOptions['log'] = (event, message) => {
    if (event === 'http-listening' || event === 'cluster-lost') say(message.replace(/\.$/, ''));
  };
  await runBriefly(table, durationMs, { state: temporaryState(), log }, async (controller) => {
    say(`\nRunning ${missionTime} ${timeUnit} in ${durationMs / 1000} s. The count is only in its members' memory.\n`);
    sayRow(['remaining', 'after', 'functioning', 'redundant', 'count']);
    const rack = new CounterRack(controller);
    await rack.run(table.moduleIds);
    const fate = rack.setbacks === 0 ? 'never went back' : `went back ${plural(rack.setbacks, 'time')}`;
    say(`\nThe count reached ${rack.count}, and ${fate}.`);
  });
  say(`Its source is in ${join(EXAMPLES, 'counter')}.`);
}
