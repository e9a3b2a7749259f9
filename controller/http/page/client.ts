/** The status page's script. */
import { andMore, figure, percent } from '../../../tables/io/format.js';
import { MS_PER_UNIT, type TimeUnit } from '../../../tables/io/time.js';
import { wayToTarget } from '../../protocol/goal-text.js';
import { localTime } from '../../protocol/module-text.js';
import type { Status } from '../../protocol/schemas.js';
import { byId, element, row, show } from './dom.js';
import { showDomains } from './domains.js';
import { showModules } from './modules.js';
import { showPicture } from './picture.js';
import type { PageData, Picture } from './snapshot.js';

const POLL_MS = 500;
const PATIENCE_MS = 2000;

/** A time that counts up from 0 would begin with a row of zeros. */
const roughly = (elapsed: number): number => Number(elapsed.toFixed(3));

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
      ['In service for', `${figure(roughly(elapsed), 5)} ${timeUnit}`, `without end${pace}`],
      ['Crashes', String(status.crashes), 'failures that were not covered'],
    ];
  }
  return [
    ['Remaining', `${figure(remaining, 5)} ${timeUnit}`, `of ${missionTime}${pace}`],
    ['Next switch in', countdown(status), nextSwitch === null ? '' : `at ${figure(nextSwitch)} ${timeUnit}`],
  ];
}

function figures(status: Status): Node[] {
  const { timeUnit, m, j, pools = {} } = status;
  const byPool = Object.entries(pools).map(([name, count]) => `${name} ${count}, `);
  return [
    ...clockFigures(status),
    ['Healthy modules', `${m} of ${m + status.failed.length}`, `${byPool.join('')}entry j = ${j}`],
    ['Reward so far', figure(status.reward, 5), `${figure(status.rewardRate ?? 0)} per ${timeUnit}`],
    ['Crash probability', percent(status.crashProbability ?? 0), 'at the next failure'],
  ].map(([name, value, note]) =>
    element('div', '', element('dt', '', name), element('dd', '', value, element('small', '', note))),
  );
}

function decisions({ recent }: PageData, status: Status): Node[] {
  byId('clock').textContent = status.remaining === null ? 'Elapsed' : 'Remaining';
  return recent
    .toReversed()
    .map(({ wallMs, cause, module = '', moduleCount, reason, epoch, remaining, m, j, n, rewardRate }) => {
      const why = `${cause} ${andMore(reason ? `${module} (${reason})` : module, moduleCount)}`;
      const time = wallMs === undefined ? '' : localTime(wallMs);
      return row([
        time,
        why,
        m,
        figure(rewardRate),
        epoch,
        figure(status.remaining === null ? roughly(-remaining) : remaining),
        j,
        n.join(' '),
      ]);
    });
}

function controllers({ status, standbyStatus }: PageData): string {
  if (standbyStatus)
    return `${standbyStatus.controller} stands by${standbyStatus.active ? ` for ${standbyStatus.active}` : ''}.`;
  return status ? `Run by ${status.controller}. Standing by: ${status.standbys?.join(', ') || 'none'}.` : '';
}

function showGoal(status: Status): void {
  const { goal } = status;
  if (goal === undefined) return;
  byId('way').textContent = wayToTarget(status);
  byId('progress').setAttribute('value', String(goal.needed > 0 ? 1 - goal.needed / goal.target : 1));
}

function kindOf({ goal, pools, remaining }: Status): string {
  return goal ? 'goal' : `${pools ? 'pool-' : ''}${remaining === null ? 'service' : 'mission'}`;
}

async function refresh(): Promise<void> {
  const snapshot = await fetchJson<PageData>('snapshot');
  const { status, standbyStatus } = snapshot;
  document.body.oninput = () => status && showModules(status);
  Object.assign(byId('state'), {
    textContent: status?.state ?? (standbyStatus?.listening ? 'standing by' : 'waiting for the broker'),
    className: status?.state ?? '',
  });
  // What a controller showed before it stepped down is no longer true.
  document.body.classList.toggle('standby', standbyStatus !== undefined);
  const { mission, epoch, alarms = [] } = status ?? standbyStatus ?? {};
  byId('mission').textContent = mission === undefined ? '' : `mission ${mission}, epoch ${epoch}`;
  byId('controllers').textContent = controllers(snapshot);
  show(
    'alarms',
    alarms.map(({ event, message }) => element('li', '', element('b', '', event), ` ${message}`)),
  );
  if (status === undefined) return;
  document.body.dataset.kind = kindOf(status);
  byId('name').textContent = status.name ?? 'Regroup';
  show('figures', figures(status));
  showModules(status);
  showDomains(status, snapshot.domainModules);
  show('decisions', decisions(snapshot, status));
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
  const alarm = byId('alarms').hasChildNodes() ? 'ALARM · ' : '';
  document.title = `${lost.hidden ? `${alarm}${byId('state').textContent}` : 'LOST'} · Regroup`;
}
