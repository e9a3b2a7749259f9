/** The status page's script. */
import { andMore, figure, percent } from '../../../tables/io/format.js';
import { MS_PER_UNIT, type TimeUnit } from '../../../tables/io/time.js';
import { wayToTarget } from '../../protocol/goal-text.js';
import type { Status } from '../../protocol/schemas.js';
import { byId, element, show } from './dom.js';
import { showPicture } from './picture.js';
import type { Picture, Snapshot } from './snapshot.js';

const POLL_MS = 500;
const PATIENCE_MS = 2000;

async function fetchJson<T>(name: string): Promise<T> {
  const response = await fetch(`page/${name}.json`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  return response.json();
}

function countdown({ remaining, nextSwitch, timeUnit, speed = 1 }: Status): string {
  if (nextSwitch === null || remaining === null) return 'none';
  const seconds = Math.ceil(((remaining - nextSwitch) * MS_PER_UNIT[timeUnit as TimeUnit]) / speed / 1000);
  const days = Math.floor(seconds / 86_400);
  return `${days > 0 ? `${days} d ` : ''}${new Date(1000 * (seconds % 86_400)).toISOString().slice(11, 19)}`;
}

function clockFigures(status: Status): string[][] {
  const { remaining, elapsed = 0, missionTime, nextSwitch, timeUnit, speed } = status;
  const pace = speed === 1 ? '' : `, at ${speed}×`;
  if (remaining === null) {
    return [
      ['In service for', `${figure(elapsed, 5)} ${timeUnit}`, `without end${pace}`],
      ['Crashes', String(status.crashes), 'failures that were not covered'],
    ];
  }
  return [
    ['Remaining', `${figure(remaining, 5)} ${timeUnit}`, `of ${missionTime}${pace}`],
    ['Next switch in', countdown(status), nextSwitch === null ? '' : `at ${figure(nextSwitch)} ${timeUnit}`],
  ];
}

function figures(status: Status): Node[] {
  const { timeUnit, m, j } = status;
  return [
    ...clockFigures(status),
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
  if (goal === undefined) return;
  byId('way').textContent = wayToTarget(status);
  byId('progress').setAttribute('value', String(goal.needed > 0 ? 1 - goal.needed / goal.target : 1));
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
  document.body.dataset.kind = status.goal ? 'goal' : status.remaining === null ? 'service' : 'mission';
  byId('name').textContent = status.name ?? 'Regroup';
  show('figures', figures(status));
  show('clusters', modules(status));
  show('decisions', decisions(snapshot));
  showGoal(status);
  await showPicture(status, snapshot, () => fetchJson<Picture>('map'));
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
