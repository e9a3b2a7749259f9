/** The modules: first those in trouble, then the healthy ones, and any that the reader looks for. */
import { plural } from '../../../tables/io/format.js';
import {
  classSummaries,
  findModules,
  handoverTexts,
  localTime,
  MOST_LISTED,
  outagesOf,
  whyText,
} from '../../protocol/module-text.js';
import type { Status } from '../../protocol/schemas.js';
import { byId, chip, element, row, show } from './dom.js';

const MOST_ROWS = 8;
const MOST_CHIPS = 16;

function group(title: string, members: (Node | string)[]): Node[] {
  return members.length > 0 ? [element('h3', '', title), element('div', 'group', ...members)] : [];
}

function idList(title: string, ids: readonly string[], role: string): Node[] {
  const more = ids.length > MOST_CHIPS ? [`and ${ids.length - MOST_CHIPS} more`] : [];
  return group(title, [...ids.slice(0, MOST_CHIPS).map((id) => chip(id, role)), ...more]);
}

function handovers(status: Status): Node[] {
  const texts = handoverTexts(status);
  if (texts.length === 0) return [];
  const shown =
    texts.length > MOST_ROWS ? [...texts.slice(0, MOST_ROWS), `and ${texts.length - MOST_ROWS} more`] : texts;
  return [element('h3', '', 'Handovers under way'), element('table', '', ...shown.map((text) => row([text])))];
}

function showTrouble(status: Status): void {
  const outages = outagesOf(status);
  const all = byId('all') as HTMLInputElement;
  const rows = (all.checked ? outages : outages.slice(0, MOST_ROWS)).map((outage) =>
    row([chip(outage.module, 'failed'), whyText(outage), outage.since ? localTime(outage.since) : '']),
  );
  show('out', rows);
  byId('count').textContent = outages.length > 0 ? `${plural(outages.length, 'module')} out` : 'No module is out';
  byId('outages').hidden = outages.length === 0;
  byId('more').hidden = outages.length <= MOST_ROWS;
  show('doubts', [
    ...idList('Beating, and not in the table', status.strangers ?? [], 'suspect'),
    ...idList('Suspect', status.suspects, 'suspect'),
    // Every change leaves some unconfirmed for a moment, and the page must not jump for that.
    ...idList('Long unconfirmed', status.overdue, 'unconfirmed'),
    ...handovers(status),
    ...idList('Not in sync', status.notInSync ?? [], 'unconfirmed'),
  ]);
}

function listed(status: Status): Node[] {
  const marks = Object.entries({ suspect: new Set(status.suspects), unconfirmed: new Set(status.unconfirmed) });
  const marked = (id: string, role: string): HTMLElement =>
    chip(id, role, ...marks.flatMap(([word, ids]) => (ids.has(id) ? word : [])));
  const clustersOf = (name: string): Node[] =>
    status.clusters
      .filter((cluster) => cluster.class === name)
      .map(({ modules }) =>
        element('div', 'cluster', ...modules.map((id, k) => marked(id, k ? 'redundant' : 'functioning'))),
      );
  return [
    ...classSummaries(status).flatMap(([name]) => group(name, clustersOf(name))),
    ...group(
      'Spares',
      status.spares.map((id) => marked(id, 'spare')),
    ),
  ];
}

function summedUp(status: Status): Node[] {
  const spares = status.spares.length > 0 ? [['Spares', plural(status.spares.length, 'module')]] : [];
  return [element('table', '', ...[...classSummaries(status), ...spares].map(row))];
}

function found(status: Status, text: string): Node[] {
  const matches = findModules(status, text);
  const rest = matches.length - MOST_ROWS;
  if (matches.length === 0) return [element('p', 'key', 'No module has that in its id.')];
  const rows = matches.slice(0, MOST_ROWS).map(([id, description]) => row([chip(id), description]));
  return [element('table', '', ...rows), ...(rest > 0 ? [element('p', 'key', `and ${rest} more`)] : [])];
}

export function showModules(status: Status): void {
  const sought = (byId('find') as HTMLInputElement).value.trim();
  const isListed = status.m <= MOST_LISTED;
  showTrouble(status);
  show('found', sought === '' ? [] : found(status, sought));
  show('clusters', isListed ? listed(status) : summedUp(status));
  byId('roles').hidden = !isListed;
}
