/** The controller's figures, for Prometheus. */
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { MS_PER_UNIT, type TimeUnit } from '../../tables/io/time.js';
import { ALARMS } from '../log/index.js';
import { CAUSES, STATES } from '../mission/index.js';
import type { Status } from '../protocol/schemas.js';
import { type Effects, REJECTIONS, type StandbyStatus } from '../step/index.js';
import { crashProbabilityOf } from '../view/outlook.js';
import { groupsOf, headcountOf, rackOf } from '../view/rack.js';

const BUCKETS_S = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5];

/** A fault after the mission's end is in no configuration. */
const outCountOf = ({ out, failed }: Status): number => (out ?? failed).length;

const GAUGES: Record<string, [help: string, read: (status: Status) => number | undefined]> = {
  remaining_seconds: [
    'Mission time left. Absent if there is no end.',
    (s) => (s.remaining === null ? undefined : (s.remaining * MS_PER_UNIT[s.timeUnit as TimeUnit]) / 1000),
  ],
  healthy_modules: ['Modules that are in: the row m of the table.', (s) => s.m + s.failed.length - outCountOf(s)],
  failed_modules: ['Modules that are reported faulty, or silent.', outCountOf],
  entry: ['The entry j of the row.', (s) => s.j],
  epoch: ['The epoch of the configuration.', (s) => s.epoch],
  reward_rate: ["Reward per unit of the model's time.", (s) => s.rewardRate ?? 0],
  crash_probability: ['The chance that the next failure is fatal. Absent while no entry is run.', crashProbabilityOf],
  reward: ['Reward earned so far in this mission.', (s) => s.reward],
  goal_target: ['With a goal: the least reward that pays the most.', (s) => s.goal?.target],
  goal_reach: ['With a goal: the most that can have been earned at the end.', (s) => s.goal?.reach],
  transient_faults: ['Transient faults so far in this mission.', (s) => s.transients],
  suspect_modules: ['Modules silent for half a timeout, and not yet failed.', (s) => s.suspects.length],
  exposed_clusters: ['Clusters of two or more that lie wholly in one failure domain.', (s) => s.exposed?.length ?? 0],
  unconfirmed_assignments: ['Assignments that are not yet confirmed.', (s) => s.unconfirmed.length],
  handovers: ['With stateful classes: clusters that are not yet at their target.', (s) => s.handovers?.length],
  not_in_sync_modules: [
    'With stateful classes: members of the target that lack the state.',
    (s) => s.notInSync?.length,
  ],
  strangers: ['Ids that beat, and are not in the table.', (s) => s.strangers?.length ?? 0],
  standbys: ['Controllers that stand by for this one.', (s) => s.standbys?.length ?? 0],
};

export class Metrics {
  readonly #registry = new Registry();
  readonly #reconfigurations: Counter<'cause'>;
  readonly #rejected: Counter<'reason'>;
  readonly #lostSessions: Counter;
  readonly #fatalFaults: Counter;
  readonly #latency: Histogram;
  readonly #sync: Histogram;

  constructor() {
    const registers = [this.#registry];
    this.#reconfigurations = new Counter({
      name: 'regroup_reconfigurations_total',
      help: 'Configurations decided by this process.',
      labelNames: ['cause'],
      registers,
    });
    this.#rejected = new Counter({
      name: 'regroup_rejected_messages_total',
      help: 'Messages that were ignored.',
      labelNames: ['reason'],
      registers,
    });
    this.#lostSessions = new Counter({
      name: 'regroup_lost_sessions_total',
      help: 'Connections at which the broker had kept nothing for the controller, so that faults may be lost.',
      registers,
    });
    this.#fatalFaults = new Counter({
      name: 'regroup_fatal_faults_total',
      help: 'Failures that were not covered, in any mission of this process.',
      registers,
    });
    this.#latency = new Histogram({
      name: 'regroup_decision_latency_seconds',
      help: 'From an event or a switch time until its configuration is journaled and handed to the connection.',
      buckets: BUCKETS_S,
      registers,
    });
    this.#sync = new Histogram({
      name: 'regroup_journal_sync_seconds',
      help: 'How long each write to the state folder takes to reach the disk.',
      buckets: BUCKETS_S,
      registers,
    });
    for (const cause of CAUSES) this.#reconfigurations.inc({ cause }, 0);
    for (const reason of Object.keys(REJECTIONS)) this.#rejected.inc({ reason }, 0);
  }

  get contentType(): string {
    return this.#registry.contentType;
  }

  /** `tookMs` runs from the start of the step until its messages were handed over. */
  observe({ decided, rejected, fatalFaults }: Effects, tookMs: number, syncMs?: number): void {
    for (const {
      decision: { cause },
      lateMs,
    } of decided) {
      this.#reconfigurations.inc({ cause });
      if (lateMs !== undefined) this.#latency.observe((lateMs + tookMs) / 1000);
    }
    for (const reason of rejected) this.#rejected.inc({ reason });
    if (fatalFaults > 0) this.#fatalFaults.inc(fatalFaults);
    if (syncMs !== undefined) this.#sync.observe(syncMs / 1000);
  }

  sessionLost(): void {
    this.#lostSessions.inc();
  }

  /** Until it runs a mission, those gauges are absent: a zero would be a false reading. */
  render(status: Status | undefined, standbyStatus?: StandbyStatus): Promise<string> {
    const present = new Registry();
    const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
      new Gauge({ name: `regroup_${name}`, help, labelNames, registers: [present] });
    const { listening = false, alarms } = status ?? standbyStatus ?? {};
    gauge('active', '1 while this controller runs the mission, and 0 on a standby.').set(Number(status !== undefined));
    gauge('listening', '1 while probes come back through the broker.').set(Number(listening));
    gauge('uptime_seconds', 'Since this process, and so each counter, started.').set(process.uptime());
    if (status) {
      for (const [name, [help, read]] of Object.entries(GAUGES)) {
        const value = read(status);
        if (value !== undefined) gauge(name, help).set(value);
      }
      if (status.pools) {
        const healthy = gauge('pool_healthy_modules', 'With pools: the healthy modules of each.', ['pool']);
        for (const [pool, members] of groupsOf(rackOf(status), 'pool'))
          healthy.set({ pool }, members.length - headcountOf(members).out);
      }
      if (status.domains) {
        const healthy = gauge('domain_healthy_modules', 'With domains: the healthy modules of each.', ['domain']);
        for (const domain of status.domains) healthy.set({ domain: domain.name }, domain.healthy);
      }
      const states = gauge('state', "1 for the mission's state.", ['state']);
      for (const state of STATES) states.set({ state }, Number(state === status.state));
    }
    if (alarms) {
      const raised = gauge('alarm', '1 while the alarm is raised.', ['alarm']);
      for (const alarm of Object.keys(ALARMS)) raised.set({ alarm }, Number(alarms.some((a) => a.event === alarm)));
    }
    return Registry.merge([present, this.#registry]).metrics();
  }
}
