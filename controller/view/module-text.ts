/** Modules in words, and the search for them. */
import type { OutCause } from '../mission/index.js';
import { clusterName, type Headcount, type OutageMessage, type ShownModule, type ShownRack } from './rack.js';
import { localTime, realLengthText } from './times.js';

const MOST_NAMED = 4;

const WHY: Record<OutCause | 'draining', string> = {
  draining: 'draining, and still at work',
  crash: 'fatal fault',
  fault: 'fault',
  operator: 'failed by an operator',
  adoption: 'already out at a takeover',
  alert: 'alert',
  silence: 'silent',
  added: 'added, and not yet heard',
};

/** Such as `m1, m2 and m3`, or the first few and how many more. */
export function listText(names: readonly string[], most = MOST_NAMED): string {
  const shown = names.length > most + 1 ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join();
}

export function idsText(modules: readonly ShownModule[], most?: number): string {
  return listText(
    modules.map(({ id }) => id),
    most,
  );
}

/** Such as `9 of 12 healthy, 2 suspect, 1 out`. */
export function headcountText({ healthy, suspect, out, total }: Headcount): string {
  return `${healthy} of ${total} healthy${suspect ? `, ${suspect} suspect` : ''}${out ? `, ${out} out` : ''}`;
}

function causeText({ why, reason }: Pick<OutageMessage, 'why' | 'reason'>): string {
  return `${Object.hasOwn(WHY, why) ? WHY[why as keyof typeof WHY] : why}${reason ? `: ${reason}` : ''}`;
}

function comebackText({ heard, rejoinsInMs, retryAt }: OutageMessage): string[] {
  if (retryAt) return [`tried again from ${localTime(retryAt)}`];
  if (!heard) return [];
  if (rejoinsInMs === undefined) return ['heard again, and waits for "regroup ctl restore"'];
  return [`heard again, and on its way back${rejoinsInMs > 0 ? ` in ${realLengthText(rejoinsInMs)}` : ''}`];
}

export function whyText(outage: OutageMessage): string {
  return [...[outage, ...(outage.also ?? [])].map(causeText), ...comebackText(outage)].join('; ');
}

function placeText(module: ShownModule, mostPeers: number): string | undefined {
  const { cluster, health, isInTable } = module;
  if (cluster === undefined)
    return !isInTable ? 'beating, and not in the table' : health === 'out' ? undefined : 'spare';
  if (health === 'out' && !cluster.handover) return `last placed in ${clusterName(cluster)}`;
  const peers = cluster.members.slice(0, mostPeers + 2).filter((member) => member !== module);
  const others = cluster.members.length - 1;
  const company =
    others > peers.length
      ? `${idsText(peers, peers.length)}, and ${others - peers.length} more`
      : idsText(peers, others);
  const role =
    cluster.functioning === module
      ? 'functioning'
      : `a backup${cluster.functioning ? ` for ${cluster.functioning.id}` : ''}`;
  const removal = isInTable ? '' : 'not in the table, and still ';
  return `${removal}${role} in ${clusterName(cluster)}, ${others > 0 ? `with ${company}` : 'alone'}`;
}

/** All that is known of a module. */
export function describeModule(module: ShownModule, mostPeers = 6): string {
  const { outage, joins, health, isUnconfirmed, isCopying, pool, domain } = module;
  const parts = [
    outage && `out${outage.since ? ` since ${localTime(outage.since)}` : ''}, ${whyText(outage)}`,
    placeText(module, mostPeers),
    joins && `waits to join ${clusterName(joins)}`,
    health === 'suspect' && 'suspect, since it has fallen silent',
    isUnconfirmed && 'has not confirmed its role',
    isCopying && 'does not have the state yet',
    pool && `pool ${pool}`,
    domain && `domain ${domain}`,
  ];
  return parts.filter(Boolean).join('; ');
}

/**
 * The modules whose id, class, pool or domain holds `text`, in any letter case. One with just that id comes first. The
 * whole name of a class, pool or domain finds no others, so that rack-1 does not bring rack-10 with it.
 */
export function findModules({ modules }: ShownRack, text: string): ShownModule[] {
  const sought = text.toLowerCase();
  const groupNames = ({ cluster, pool, domain }: ShownModule): (string | undefined)[] =>
    [cluster?.class, pool, domain].map((name) => name?.toLowerCase());
  const isExact = ({ id }: ShownModule): boolean => id.toLowerCase() === sought;
  const isMember = (module: ShownModule): boolean => groupNames(module).includes(sought);
  const holdsIt = (module: ShownModule): boolean =>
    [module.id.toLowerCase(), ...groupNames(module)].some((name) => name?.includes(sought));
  const matches = modules.some(isMember) ? isMember : holdsIt;
  return [...modules.filter(isExact), ...modules.filter((module) => !isExact(module) && matches(module))];
}
