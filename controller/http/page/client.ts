/** The status page's script. The words are those of `view/`, which `ctl status` shares. */
import { headOf, standbyHeadOf } from '../../view/head.js';
import { rackOf } from '../../view/rack.js';
import { localTime } from '../../view/times.js';
import { workOf } from '../../view/work.js';
import { byId, onUnfold, say } from './dom.js';
import { showGroups } from './groups.js';
import { showHead } from './head.js';
import { showHistory } from './history.js';
import { ControllerLink } from './link.js';
import { showModules, showSearch } from './modules.js';
import { showOutlook } from './outlook.js';
import { showPicture } from './picture.js';
import type { PageData } from './snapshot.js';
import { showWork } from './work.js';

const POLL_MS = 500;

let last: { snapshot: PageData; heardMs: number } | undefined;
const link = new ControllerLink(showLoss);

function showLoss(): void {
  const age = last ? ` Nothing below has been updated since ${localTime(last.heardMs)}.` : '';
  say('lost', `Lost the controller.${age}`).hidden = false;
  document.title = 'Lost the controller · Regroup';
}

function showSnapshot({ status, standbyStatus, recent }: PageData): void {
  // What a controller showed before it stepped down is no longer true.
  document.body.classList.toggle('has-mission', status !== undefined);
  say('name', status?.name ?? 'Regroup');
  say(
    'controllers',
    status ? `Run by ${status.controller}. Standing by: ${status.standbys?.join(', ') || 'none'}.` : '',
  );
  if (status === undefined) {
    const waiting = { tone: 'warn', text: 'The controller waits for the broker, and runs no mission yet.' } as const;
    showHead(standbyStatus ? standbyHeadOf(standbyStatus) : [waiting], standbyStatus?.alarms ?? []);
    return;
  }
  const rack = rackOf(status);
  const work = workOf(rack);
  showHead(headOf(rack, work), status.alarms);
  showSearch(rack);
  showWork(rack, work);
  showOutlook(rack);
  showModules(rack);
  showGroups(rack);
  showHistory(status, recent);
  showPicture(status, recent, () => link.map());
}

function showAgain(): void {
  if (last) showSnapshot(last.snapshot);
  if (!byId('lost').hidden) showLoss();
}

const box = byId('find') as HTMLInputElement;
box.oninput = showAgain;
onUnfold(showAgain);
document.addEventListener('click', ({ target }) => {
  const { find } = (target as HTMLElement).dataset;
  if (find === undefined) return;
  box.value = find;
  showAgain();
  box.scrollIntoView({ block: 'nearest' });
});

for (; ; await new Promise((resolve) => setTimeout(resolve, POLL_MS))) {
  try {
    const snapshot = await link.poll<PageData>();
    showSnapshot(snapshot);
    last = { snapshot, heardMs: Date.now() };
    say('updated', `Updated at ${localTime(last.heardMs)}.`);
    byId('lost').hidden = true;
  } catch {
    showLoss();
  }
}
