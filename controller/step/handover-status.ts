/** What stateful classes add to the status, their alarms, and how a drain stands. */
import { type HandoverWait, isAt, isInSync, keyOf, type StatefulCluster } from '../handover/index.js';
import { type Alarm, alarmLine, type LogLine, naming, someOf } from '../log/index.js';
import { type Cluster, isOut } from '../mission/index.js';
import type { ControllerState } from './controller-state.js';
import { blockedWaitsOf } from './handover-progress.js';
import { nameOf, waitText } from './handover-text.js';
import type { Answer } from './inputs.js';

export interface HandoverStatus {
  readonly handovers?: (Omit<Cluster, 'modules'> & {
    modules: string[];
    functioning: string;
    inSync: string[];
    waiting: string;
    blocked: boolean;
  })[];
  readonly notInSync?: string[];
  readonly draining?: string[];
}

function byCluster(waits: readonly HandoverWait[]): Map<string, HandoverWait[]> {
  const groups = new Map<string, HandoverWait[]>();
  for (const wait of waits) groups.get(keyOf(wait))?.push(wait) ?? groups.set(keyOf(wait), [wait]);
  return groups;
}

/** For a cluster that no single confirmation holds up. */
function otherWaitOf(cluster: StatefulCluster | undefined, { modules }: Pick<Cluster, 'modules'>): string {
  const members = cluster?.members ?? [];
  const present = new Set(members.map(({ module }) => module));
  const copying = members.flatMap((member) => (isInSync(member) ? [] : member.module));
  const absent = modules.filter((module) => !present.has(module));
  if (copying.length > 0) return `waits for ${someOf(copying)} to copy the state`;
  return absent.length > 0 ? `waits for ${someOf(absent)} to be free` : 'waits for a heartbeat of a member that stays';
}

export function handoverStatusOf(state: ControllerState): HandoverStatus {
  const { handover, current, table } = state.mission;
  if (handover === undefined) return {};
  const actual = new Map(handover.clusters.map((cluster) => [keyOf(cluster), cluster]));
  const targets = current.clusters.filter((cluster) => handover.classes.includes(cluster.class));
  const kept = handover.clusters.flatMap((cluster) => (cluster.keptFor ? { ...cluster, modules: [] } : []));
  const [waits, blocked] = [byCluster(state.handover?.waits ?? []), byCluster(blockedWaitsOf(state))];
  const handovers = [...targets, ...kept].flatMap((target) => {
    const key = keyOf(target);
    const cluster = actual.get(key);
    if (cluster && isAt(cluster, target) && !handover.survey) return [];
    const own = waits.get(key)?.map(waitText) ?? [otherWaitOf(cluster, target)];
    return {
      class: target.class,
      cluster: target.cluster,
      modules: cluster?.members.map(({ module }) => module) ?? [],
      functioning: cluster?.functioning ?? '',
      inSync: cluster?.members.flatMap((member) => (isInSync(member) ? member.module : [])) ?? [],
      waiting: handover.survey ? 'waits until every module has been heard' : someOf(own),
      blocked: blocked.has(key),
    };
  });
  const notInSync = targets.flatMap((target) => {
    const holders = new Set(actual.get(keyOf(target))?.members.flatMap((one) => (isInSync(one) ? one.module : [])));
    return target.modules.filter((module) => !holders.has(module));
  });
  const draining = handover.clusters.flatMap(({ members }) =>
    members.flatMap(({ module, isDraining }) => (isDraining || !table.hasModule(module) ? module : [])),
  );
  return { handovers, notInSync, draining };
}

/** The alarms that are raised, each with its reason. */
export function handoverAlarmsOf(state: ControllerState): Map<Alarm, string> {
  const alarms = new Map<Alarm, string>();
  const { handover } = state.mission;
  if (handover === undefined) return alarms;
  const blocked = blockedWaitsOf(state).map((wait) => `${nameOf(wait)} ${waitText(wait)}`);
  const suspects = state.handover?.reports.outdated;
  const outdated = (suspects?.size ? handover.clusters : []).flatMap(({ members }) =>
    members.flatMap(({ module }) => (suspects?.has(module) ? module : [])),
  );
  if (handover.lost.length > 0) alarms.set('cluster-lost', naming(handover.lost.map(nameOf)));
  if (blocked.length > 0) alarms.set('handover-blocked', `${someOf(blocked)}.`);
  if (outdated.length > 0) alarms.set('agent-outdated', naming(outdated.sort()));
  return alarms;
}

/** A line for each alarm that has begun, changed or ended. `lines` may have said already that a cluster is lost. */
export function reviewHandoverAlarms(state: ControllerState, lines: LogLine[]): void {
  if (state.handover === undefined) return;
  const [before, now] = [state.handover.logged, handoverAlarmsOf(state)];
  state.handover.logged = now;
  for (const alarm of before.keys()) if (!now.has(alarm)) lines.push(alarmLine(alarm, false));
  for (const [alarm, reason] of now) {
    if (reason !== before.get(alarm) && !lines.some(([event]) => event === alarm))
      lines.push(alarmLine(alarm, true, reason));
  }
}

export function drainProgressOf(state: ControllerState, module: string): Answer['drain'] {
  const { mission, detector, outbox } = state;
  const { clusters = [], lost = [] } = mission.handover ?? {};
  if (!isOut(mission.health, module) && mission.table.hasModule(module))
    return { state: 'in', message: `${module} is in, and is not being drained.` };
  const isHeldUp = ({ members, keptFor }: StatefulCluster): boolean =>
    keptFor === module || members.some((member) => member.module === module);
  const cluster = clusters.find(isHeldUp);
  if (cluster) {
    const own = handoverStatusOf(state).handovers?.find((other) => keyOf(other) === keyOf(cluster));
    const advice = own?.blocked ? ' That is blocked. To go on by force, run: regroup ctl release' : '';
    return { state: 'working', message: `${nameOf(cluster)} ${own?.waiting ?? 'is changing'}.${advice}` };
  }
  const confirmation = detector.confirmationOf(module);
  if (confirmation === 'pending' || outbox.assignments.has(module))
    return { state: 'stopping', message: `Waiting for ${module} to confirm that it has stopped.` };
  const losses = lost.length > 0 ? ` The alarm cluster-lost names ${someOf(lost.map(nameOf))}.` : '';
  const fate = confirmation === 'confirmed' ? 'has stopped' : 'sends no heartbeats, so it is not known to have stopped';
  return { state: 'done', message: `${module} ${fate}. It is out until it is restored.${losses}` };
}
