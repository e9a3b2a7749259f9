/** The modules of a status in words, as `ctl status` and the status page say them. */
import { plural } from '../../tables/io/format.js';
import type { OutCause } from '../mission/index.js';
import type { Status } from './schemas.js';

export type OutageMessage = NonNullable<Status['out']>[number];

/** With more modules, the healthy ones are summed up and not listed. */
export const MOST_LISTED = 64;
const MOST_MEMBERS = 8;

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

/** All that are out, the latest first, also if the controller is older or has cut the list. */
export function outagesOf({ out = [], failed, silent }: Status): OutageMessage[] {
  const [known, quiet] = [new Set(out.map(({ module }) => module)), new Set(silent)];
  const rest = failed.filter((module) => !known.has(module));
  return [...out, ...rest.map((module) => ({ module, why: quiet.has(module) ? 'silence' : 'failed' }))];
}

function causeText({ why, reason }: Pick<OutageMessage, 'why' | 'reason'>): string {
  return `${Object.hasOwn(WHY, why) ? WHY[why as keyof typeof WHY] : why}${reason ? `: ${reason}` : ''}`;
}

export function whyText(outage: OutageMessage): string {
  const retry = outage.retryAt ? `; tried again from ${localTime(outage.retryAt)}` : '';
  return `${[outage, ...(outage.also ?? [])].map(causeText).join('; ')}${retry}`;
}

/** On the reader's own clock. */
export function localTime(moment: string | number): string {
  const date = new Date(moment);
  return new Date(date.getTime() - 60_000 * date.getTimezoneOffset()).toJSON()?.slice(0, 19).replace('T', ' ') ?? '';
}

/** By class, such as `2 clusters of 3, 197 clusters of 2`. */
export function classSummaries({ clusters }: Status): [name: string, summary: string][] {
  const bySize = new Map<string, Map<number, number>>();
  for (const { class: name, modules } of clusters) {
    const counts = bySize.get(name) ?? new Map();
    bySize.set(name, counts.set(modules.length, (counts.get(modules.length) ?? 0) + 1));
  }
  return Array.from(bySize, ([name, counts]) => {
    const runs = [...counts].sort(([a], [b]) => b - a);
    return [name, runs.map(([size, count]) => `${plural(count, 'cluster')} of ${size}`).join(', ')];
  });
}

/** Each exposed cluster, such as `safety #1 in housing-a`. */
export function exposedTexts({ exposed = [] }: Status): string[] {
  return exposed.map(({ class: name, cluster, domain }) => `${name} #${cluster} in ${domain}`);
}

/** Each stateful cluster that is not at its target, such as `store #1 (m1 functioning, m2) waits for m2 to …`. */
export function handoverTexts({ handovers = [] }: Status): string[] {
  return handovers
    .toSorted((a, b) => Number(b.blocked) - Number(a.blocked))
    .map(({ class: name, cluster, modules, functioning, waiting, blocked }) => {
      const others = modules.filter((id) => id !== functioning);
      const rest = others.length > MOST_MEMBERS ? [`${others.length} others`] : others;
      const members = [`${functioning || 'none'} functioning`, ...rest].join(', ');
      return `${name} #${cluster} (${members}) ${waiting}${blocked ? '. That is blocked' : ''}.`;
    });
}

/** Every id that the status has, with all that it says of it. Those in trouble come first. */
function describeModules(status: Status): Map<string, string> {
  const said = new Map<string, string>();
  for (const outage of outagesOf(status)) {
    said.set(outage.module, `out${outage.since ? ` since ${localTime(outage.since)}` : ''}, ${whyText(outage)}`);
  }
  for (const id of status.strangers ?? []) said.set(id, 'beating, and not in the table');
  const place = (id: string, text: string): void => void (said.has(id) || said.set(id, text));
  for (const { class: name, cluster, modules } of status.clusters) {
    for (const [k, id] of modules.entries()) {
      const peers = modules.length > 1 ? `, a cluster of ${modules.length}` : ', alone';
      place(id, `${k === 0 ? 'functioning' : `redundant for ${modules[0]}`} in ${name} #${cluster}${peers}`);
    }
  }
  for (const id of status.spares) place(id, 'spare');
  for (const id of status.draining ?? []) place(id, 'not in the table, and still at work');
  for (const { class: name, cluster, modules, functioning } of status.handovers ?? []) {
    for (const id of modules)
      said.set(
        id,
        `${said.get(id)}; for now ${id === functioning ? 'functioning' : 'redundant'} in ${name} #${cluster}`,
      );
  }
  const { suspects, unconfirmed, notInSync = [] } = status;
  for (const [mark, ids] of Object.entries({ suspect: suspects, unconfirmed, 'not in sync': notInSync })) {
    for (const id of ids) if (said.has(id)) said.set(id, `${said.get(id)}; ${mark}`);
  }
  return said;
}

/** The ids that hold `text`, in any letter case. One that is just that comes first. */
export function findModules(status: Status, text: string): [id: string, description: string][] {
  const sought = text.toLowerCase();
  const isExact = ([id]: [string, string]): number => Number(id.toLowerCase() === sought);
  return [...describeModules(status)]
    .filter(([id]) => id.toLowerCase().includes(sought))
    .sort((a, b) => isExact(b) - isExact(a));
}
