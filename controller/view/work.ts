/** The work, class by class: whether it runs, on what, how well it is protected, and what is changing. */
import { percent, plural } from '../../tables/io/format.js';
import type { Run } from '../../tables/model/system.js';
import { isFinal } from '../mission/index.js';
import type { Status } from '../protocol/schemas.js';
import { listText } from './module-text.js';
import { clusterName, type ShownCluster, type ShownModule, type ShownRack } from './rack.js';
import type { Tone } from './tone.js';

type ClassMessage = NonNullable<Status['classes']>[number];

/** A cluster is the first of these that is true of it, and a class is the first that any of its clusters is. */
const CONDITIONS = {
  stopped: 'bad',
  silent: 'bad',
  paused: 'warn',
  unconfirmed: 'warn',
  running: 'ok',
} as const satisfies Record<string, Tone>;

type ClusterCondition = keyof typeof CONDITIONS;

export interface ShownClass {
  readonly name: string;
  /** `essential` and `stateful`, if it is. */
  readonly traits: readonly string[];
  readonly condition: ClusterCondition | 'failing' | 'off' | 'unknown' | 'unwatched';
  readonly tone: Tone;
  /** A sentence on why it is not simply running. */
  readonly why?: string;
  readonly clusters: readonly ShownCluster[];
  /** Such as `2 clusters of 3 modules, on 4 arm and 2 mcu`. */
  readonly size: string;
  /** Sentences, as are the changes. */
  readonly protection: readonly string[];
  /** What is under way. */
  readonly changes: readonly string[];
  /** What the next switch will change, if anything. */
  readonly next?: string;
}

function conditionOf({ functioning, handover }: ShownCluster): ClusterCondition {
  if (functioning === undefined) return 'paused';
  // In a handover, a member that is out works on while it drains.
  if (functioning.health === 'out' && !handover) return 'stopped';
  if (functioning.health === 'suspect') return 'silent';
  return functioning.isUnconfirmed ? 'unconfirmed' : 'running';
}

function whyOf(condition: ClusterCondition, clusters: readonly ShownCluster[]): string | undefined {
  const ids = listText(clusters.map(({ functioning }) => functioning?.id ?? ''));
  const [has, is] = clusters.length > 1 ? ['have', 'are'] : ['has', 'is'];
  return {
    stopped: `${ids} ${is} out, and nothing takes over after the mission's end.`,
    silent: `${ids} ${has} fallen silent.`,
    paused: `${listText(clusters.map(clusterName))} ${has} no functioning member.`,
    unconfirmed: `${ids} ${has} not confirmed taking the work up.`,
    running: undefined,
  }[condition];
}

function standingOf(
  { failing }: ClassMessage,
  clusters: readonly ShownCluster[],
  status: Status,
): Pick<ShownClass, 'condition' | 'tone' | 'why'> {
  const { state, listening, omitted } = status;
  if (clusters.length === 0) {
    if (state === 'crashed') return { condition: 'stopped', tone: 'bad', why: 'The mission has crashed.' };
    if (state === 'starved') return { condition: 'stopped', tone: 'bad', why: 'There are too few modules.' };
    return { condition: 'off', tone: 'idle', why: 'The table gives it no module for now.' };
  }
  const conditions = clusters.map(conditionOf);
  const worst = (Object.keys(CONDITIONS) as ClusterCondition[]).find((one) => conditions.includes(one)) ?? 'running';
  if (worst !== 'stopped') {
    if (isFinal(status)) return { condition: 'unwatched', tone: 'idle', why: 'Its modules keep their last roles.' };
    if (!listening) return { condition: 'unknown', tone: 'bad', why: 'The controller cannot hear its modules.' };
    if (failing) return { condition: 'failing', tone: 'bad', why: 'It fails on whichever module has it.' };
    if (worst !== 'silent' && (omitted?.suspects ?? omitted?.unconfirmed ?? omitted?.handovers))
      return { condition: 'unknown', tone: 'warn', why: 'Some of the trouble was left out, to fit the message.' };
  }
  const concerned = clusters.filter((_, k) => conditions[k] === worst);
  const isBlocked = worst === 'paused' && concerned.some(({ handover }) => handover?.blocked);
  return { condition: worst, tone: isBlocked ? 'bad' : CONDITIONS[worst], why: whyOf(worst, concerned) };
}

function countsOf<Key>(keys: readonly Key[]): Map<Key, number> {
  const counts = new Map<Key, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

function runsIn(sizes: readonly number[]): Run[] {
  return Array.from(countsOf(sizes), ([size, count]) => ({ size, count })).sort((a, b) => b.size - a.size);
}

function sizeText(runs: readonly Run[], byPool: ReadonlyMap<string | undefined, number>, status: Status): string {
  if (runs.length === 0) return 'no cluster';
  const pools = Object.keys(status.pools ?? {}).filter((pool) => byPool.get(pool));
  const draws = pools.map((pool) => `${byPool.get(pool)} ${pool}`);
  const sizes = runs.map(({ size, count }) => `${plural(count, 'cluster')} of ${plural(size, 'module')}`);
  return `${listText(sizes)}${pools.length > 0 ? `, on ${listText(draws, pools.length)}` : ''}`;
}

const isReady = ({ health, isCopying, isOverdue }: ShownModule): boolean =>
  health === 'healthy' && !isCopying && !isOverdue;

/** One that could take over now. */
const isBackup = (module: ShownModule): boolean => isReady(module) && module !== module.cluster?.functioning;

function backupsText(backups: readonly number[], isStateful?: boolean): string {
  const [least, most] = [Math.min(...backups), Math.max(...backups)];
  const stake = isStateful ? ', so one failure loses state' : '';
  if (most === 0) return `No backup${stake}.`;
  if (least > 0) {
    const range = least === most ? plural(least, 'backup') : `${least} to ${most} backups`;
    return `${range}${backups.length > 1 ? ' in each cluster' : ''}.`;
  }
  return `No backup in ${backups.filter((count) => count === 0).length} of ${backups.length} clusters${stake}.`;
}

function protectionOf(
  { name, crash, stateful }: ClassMessage,
  clusters: readonly ShownCluster[],
  status: Status,
): string[] {
  if (clusters.length === 0) return [];
  if (isFinal(status)) return ['None: no failure is handled any more.'];
  if (!status.listening) return ['No failure can be handled now.'];
  const backups = clusters.map(({ members }) => members.filter(isBackup).length);
  const exposed = status.exposed?.filter((cluster) => cluster.class === name) ?? [];
  const domains = listText([...new Set(exposed.map(({ domain }) => domain))]);
  const which = clusters.length > 1 ? listText(exposed.map(({ cluster }) => `#${cluster}`)) : 'It';
  // The model's figure is for the clusters as they were placed.
  const isWhole = clusters.every(({ members, handover }) => !handover && members.every(isReady));
  const bound = backups.some((count) => count !== backups[0]) ? 'Up to ' : '';
  return [
    backupsText(backups, stateful),
    ...(exposed.length > 0 ? [`${which} would be lost whole with ${domains}.`] : []),
    ...(isWhole && crash !== undefined ? [`${bound}${percent(crash)} of failures here are fatal.`] : []),
  ];
}

function changesOf({ name, lost = [] }: ClassMessage, clusters: readonly ShownCluster[]): string[] {
  const losses = listText(lost.map((cluster) => clusterName({ class: name, cluster })));
  const handovers = clusters
    .flatMap(({ handover }) => handover ?? [])
    .sort((a, b) => Number(b.blocked) - Number(a.blocked))
    .map((one) => `${clusterName(one)} ${one.waiting}${one.blocked ? '. That is blocked' : ''}.`);
  return [...(lost.length > 0 ? [`The state of ${losses} was lost.`] : []), ...handovers];
}

function nextOf(
  { name, next, essential, stateful }: ClassMessage,
  rack: ShownRack,
  pools: Map<string, string | undefined>,
): string | undefined {
  const { status } = rack;
  if (next === undefined)
    return status.next?.starved && essential ? 'At the next switch it will run on what is left.' : undefined;
  const placed = status.clusters.filter((cluster) => cluster.class === name).map(({ modules }) => modules);
  const before = sizeText(
    runsIn(placed.map(({ length }) => length)),
    countsOf(placed.flat().map((id) => pools.get(id))),
    status,
  );
  const after = sizeText(next.clusters, new Map(Object.entries(next.pools ?? {})), status);
  if (after === before) return undefined;
  const ending = placed.length - next.clusters.reduce((sum, { count }) => sum + count, 0);
  const loss = stateful && ending > 0 ? ` The state of ${plural(ending, 'cluster')} will end.` : '';
  return `At the next switch it will ${next.clusters.length === 0 ? 'stop' : `have ${after}`}.${loss}`;
}

export function workOf(rack: ShownRack): ShownClass[] {
  const { status } = rack;
  const known = new Map((status.classes ?? []).map((one) => [one.name, one]));
  // An older controller names no classes, and one that a new table has dropped may still be winding down.
  for (const { class: name } of rack.clusters) if (!known.has(name)) known.set(name, { name });
  const pools = new Map(rack.modules.map(({ id, pool }) => [id, pool]));
  return Array.from(known.values(), (one) => {
    const clusters = rack.clusters.filter((cluster) => cluster.class === one.name);
    const manned = clusters.map(({ members }) => members).filter(({ length }) => length > 0);
    return {
      name: one.name,
      traits: (['essential', 'stateful'] as const).filter((trait) => one[trait]),
      ...standingOf(one, clusters, status),
      clusters,
      size: sizeText(
        runsIn(manned.map(({ length }) => length)),
        countsOf(manned.flat().map(({ pool }) => pool)),
        status,
      ),
      protection: protectionOf(one, clusters, status),
      changes: changesOf(one, clusters),
      next: nextOf(one, rack, pools),
    };
  });
}
