/** The worst that is known, in the page's head and its title, and the alarms below it. */
import type { Status } from '../../protocol/schemas.js';
import { type HeadLine, toneOfAlarm } from '../../view/head.js';
import { byTone } from '../../view/tone.js';
import { element, show } from './dom.js';

export function showHead([worst, ...rest]: readonly HeadLine[], alarms: Status['alarms']): void {
  const others = rest.length > 0 ? [element('p', '', rest.map(({ text }) => text).join(' '))] : [];
  show('head', [element('strong', '', worst.text), ...others]).className = worst.tone;
  document.title = `${alarms.length > 0 ? 'ALARM · ' : ''}${worst.text.replace(/\.$/, '')} · Regroup`;
  const items = byTone(alarms.map((alarm) => ({ ...alarm, tone: toneOfAlarm(alarm) })));
  show(
    'alarms',
    items.map(({ tone, event, message }) => element('li', tone, element('b', '', event), ` ${message}`)),
  );
}
