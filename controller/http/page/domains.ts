/** The modules by failure domain, and the clusters that the loss of one would take whole. */
import { plural } from '../../../tables/io/format.js';
import { exposedTexts, MOST_LISTED } from '../../protocol/module-text.js';
import type { Status } from '../../protocol/schemas.js';
import { byId, chip, element, row, show } from './dom.js';

const MOST_DOMAINS = 32;
const MOST_EXPOSED = 8;

function rolesOf({ clusters, spares, suspects }: Status): Map<string, string[]> {
  const roles = new Map(spares.map((id) => [id, ['spare']]));
  for (const { modules } of clusters)
    for (const [k, id] of modules.entries()) roles.set(id, [k ? 'redundant' : 'functioning']);
  for (const id of suspects) roles.get(id)?.push('suspect');
  return roles;
}

function exposedText(status: Status): string {
  const texts = exposedTexts(status);
  if (texts.length === 0) return 'No cluster of two or more lies wholly in one domain.';
  const more = texts.length > MOST_EXPOSED ? ` and ${texts.length - MOST_EXPOSED} more` : '';
  const list = `${texts.slice(0, MOST_EXPOSED).join(', ')}${more}`;
  return `${plural(texts.length, 'cluster')} would be lost whole with one domain: ${list}.`;
}

export function showDomains(status: Status, domainModules: readonly (readonly string[])[] = []): void {
  byId('by-domain').hidden = status.domains === undefined;
  if (status.domains === undefined) return;
  const roles = rolesOf(status);
  const isListed = status.m + status.failed.length <= MOST_LISTED;
  const all = domainModules
    .map((ids, d) => ({ name: status.domains?.[d]?.name, ids, healthy: ids.filter((id) => roles.has(id)).length }))
    .filter(({ ids }) => ids.length > 0);
  // Only a list that is cut is sorted, so that a domain otherwise keeps its place.
  if (all.length > MOST_DOMAINS) all.sort((a, b) => a.healthy / a.ids.length - b.healthy / b.ids.length);
  const rows = all.slice(0, MOST_DOMAINS).map(({ name, ids, healthy }) => {
    const state = healthy === 0 && name ? chip('all out', 'failed') : `${healthy} of ${ids.length} healthy`;
    const chips = isListed ? ids.map((id) => chip(id, ...(roles.get(id) ?? ['failed']))) : [];
    return row([name ?? 'In no domain', state, element('div', 'group', ...chips)]);
  });
  show('domains', rows);
  byId('exposed').textContent = exposedText(status);
  byId('more-domains').textContent = all.length > MOST_DOMAINS ? `and ${all.length - MOST_DOMAINS} more` : '';
}
