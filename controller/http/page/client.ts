/** The status page's script. Names enter the page only as text nodes. */

import { andMore, figure, percent } from '../../../tables/io/format.js';
import { MS_PER_UNIT, type TimeUnit } from '../../../tables/io/time.js';
import { wayToTarget } from '../../protocol/goal-text.js';
import type { Status } from '../../protocol/schemas.js';
import { drawGoalMap } from './goal-map.js';
import { drawMap } from './map.js';
import type { Picture, Snapshot } from './snapshot.js';

const POLL_MS = 500;
const PATIENCE_MS = 2000;

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

function element(name: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(name);
  node.className = className;
  node.append(...children);
  return node;
}

/** Leaves the page alone if nothing differs, so that a selection or a tooltip survives. */
function show(id: string, children: Node[]): void {
  const { childNodes } = byId(id);
  const isSame =
    childNodes.length === children.length && children.every((child, k) => child.isEqualNode(childNodes[k]));
  if (!isSame) byId(id).replaceChildren(...children);
}

async function fetchJson<T>(name: string): Promise<T> {
  const response = await fetch(`page/${name}.json`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  return response.json();
}

function countdown({ remaining, nextSwitch, timeUnit, speed = 1 }: Status): string {
  if (nextSwitch === null) return 'none';
  const seconds = Math.ceil(((remaining - nextSwitch) * MS_PER_UNIT[timeUnit as TimeUnit]) / speed / 1000);
  const days = Math.floor(seconds / 86_400);
  return `${days > 0 ? `${days} d ` : ''}${new Date(1000 * (seconds % 86_400)).toISOString().slice(11, 19)}`;
}

function figures(status: Status): Node[] {
  const { timeUnit, nextSwitch, m, j, speed } = status;
  return [
    [
      'Remaining',
      `${figure(status.remaining, 5)} ${timeUnit}`,
      `of ${status.missionTime}${speed === 1 ? '' : `, at ${speed}×`}`,
    ],
    ['Next switch in', countdown(status), nextSwitch === null ? '' : `at ${figure(nextSwitch)} ${timeUnit}`],
    ['Healthy modules', `${m} of ${m + status.failed.length}`, `entry j = ${j}`],
    ['Reward so far', figure(status.reward, 5), `${figure(status.rewardRate ?? 0)} per ${timeUnit}`],
    ['Crash probability', percent(status.crashProbability ?? 0), 'at the next failure'],
  ].map(([name, value, note]) =>
    element('div', '', element('dt', '', name), element('dd', '', value, element('small', '', note))),
  );
}

function modules(status: Status): Node[] {
  const marks = { suspect: new Set(status.suspects), unconfirmed: new Set(status.unconfirmed) };
  const chip = (id: string, role: string): HTMLElement => {
    const words = [role, ...Object.entries(marks).flatMap(([word, ids]) => (ids.has(id) ? word : []))];
    return Object.assign(element('span', `module ${words.join(' ')}`, id), { title: words.join(', ') });
  };
  const group = (title: string, members: Node[]): Node[] =>
    members.length > 0 ? [element('h3', '', title), element('div', 'group', ...members)] : [];
  const clustersOf = (name: string): Node[] =>
    status.clusters
      .filter((cluster) => cluster.class === name)
      .map((cluster) =>
        element('div', 'cluster', ...cluster.modules.map((id, k) => chip(id, k ? 'redundant' : 'functioning'))),
      );
  const loose = (ids: string[], role: string): Node[] => ids.map((id) => chip(id, role));
  const silent = new Set(status.silent);
  const reported = status.failed.filter((id) => !silent.has(id));
  return [
    ...[...new Set(status.clusters.map((cluster) => cluster.class))].flatMap((name) => group(name, clustersOf(name))),
    ...group('Spares', loose(status.spares, 'spare')),
    ...group('Failed', loose(reported, 'failed')),
    ...group('Silent', loose(status.silent, 'silent')),
  ];
}

function decisions({ recent }: Snapshot): Node[] {
  return recent.toReversed().map(({ epoch, remaining, cause, module = '', moduleCount, m, j, n, rewardRate }) => {
    const cells = [
      epoch,
      figure(remaining),
      `${cause} ${andMore(module, moduleCount)}`,
      m,
      j,
      n.join('\u00a0'),
      figure(rewardRate),
    ];
    return element('tr', '', ...cells.map((cell) => element('td', '', String(cell))));
  });
}

function controllers({ status, onlooking }: Snapshot): string {
  if (onlooking) return `${onlooking.controller} stands by${onlooking.active ? ` for ${onlooking.active}` : ''}.`;
  return status ? `Flown by ${status.controller}. Standing by: ${status.standbys?.join(', ') || 'none'}.` : '';
}

function showGoal(status: Status): void {
  const { goal } = status;
  document.body.classList.toggle('goal', goal !== undefined);
  if (goal === undefined) return;
  byId('way').textContent = wayToTarget(status);
  byId('progress').setAttribute('value', String(goal.needed > 0 ? 1 - goal.needed / goal.target : 1));
}

let map: { key: string; mark(status: Status, recent: Snapshot['recent']): void } | undefined;

async function showMap(status: Status, { recent }: Snapshot): Promise<void> {
  const svg = byId('map');
  const keyOf = (m: number | undefined): string => `${status.table} ${m} ${svg.clientWidth}`;
  if (map?.key !== keyOf(status.goal && status.m)) {
    // By now the controller may be in another row, so the picture says which it shows.
    const picture = await fetchJson<Picture>('map');
    map = Array.isArray(picture)
      ? { key: keyOf(undefined), mark: drawMap(svg, picture, status) }
      : { key: keyOf(picture.m), mark: drawGoalMap(svg, picture, status) };
    byId('row').textContent = Array.isArray(picture) ? '' : ` for m = ${picture.m}`;
  }
  map.mark(status, recent);
}

async function refresh(): Promise<void> {
  const snapshot = await fetchJson<Snapshot>('snapshot');
  const { status, onlooking } = snapshot;
  Object.assign(byId('state'), {
    textContent: status?.state ?? (onlooking?.listening ? 'standing by' : 'waiting for the broker'),
    className: status?.state ?? '',
  });
  // What a controller showed before it stepped down is no longer true.
  document.body.classList.toggle('standby', onlooking !== undefined);
  const { mission, epoch, alarms = [] } = status ?? onlooking ?? {};
  byId('mission').textContent = mission === undefined ? '' : `mission ${mission}, epoch ${epoch}`;
  byId('controllers').textContent = controllers(snapshot);
  show(
    'alarms',
    alarms.map(({ event, message }) => element('li', '', element('b', '', event), ` ${message}`)),
  );
  if (status === undefined) return;
  byId('name').textContent = status.name ?? 'Regroup';
  show('figures', figures(status));
  show('clusters', modules(status));
  show('decisions', decisions(snapshot));
  showGoal(status);
  await showMap(status, snapshot);
}

for (let heardAt = new Date(); ; await new Promise((resolve) => setTimeout(resolve, POLL_MS))) {
  const lost = byId('lost');
  try {
    await refresh();
    heardAt = new Date();
    lost.hidden = true;
  } catch {
    const text = `Lost the controller. Nothing below has been updated since ${heardAt.toLocaleTimeString()}.`;
    if (lost.hidden) Object.assign(lost, { hidden: false, textContent: text });
  }
  document.title = `${lost.hidden ? byId('state').textContent : 'LOST'} · Regroup`;
}
