/** The mission's figures, what lies ahead of it, and its goal. */
import type { Status } from '../../protocol/schemas.js';
import { figuresOf } from '../../view/figures.js';
import { aheadOf, amountText, type FigureChange, goalText } from '../../view/outlook.js';
import type { ShownRack } from '../../view/rack.js';
import { byId, element, row, say, show } from './dom.js';

/** The bar runs so far past the target, so that the target is a line within it. */
const HEADROOM = 1.15;

function changesTable(changes: readonly FigureChange[]): HTMLElement {
  const heading = element('tr', '', ...['', 'Now', 'After the switch'].map((text) => element('th', '', text)));
  return element('table', '', heading, ...changes.map(({ name, before, after }) => row([name, before, after])));
}

function showGoal(status: Status): void {
  const { goal, reward } = status;
  byId('goal').hidden = goal === undefined;
  if (goal === undefined) return;
  const { target, projected = reward } = goal;
  const share = (amount: number): string => `${100 * Math.min(1, amount / (HEADROOM * target || 1))}%`;
  say('way', goalText(status) ?? '');
  byId('earned').style.width = share(reward);
  byId('projected').style.width = share(projected);
  say('target', `target ${amountText(target)}`).style.width = `${100 / HEADROOM}%`;
  byId('progress').hidden = target === 0;
}

export function showOutlook(rack: ShownRack): void {
  const { status } = rack;
  show(
    'figures',
    figuresOf(rack).map(([name, value, note]) =>
      element('div', '', element('dt', '', name), element('dd', '', value, ' ', element('small', '', note))),
    ),
  );
  const events = aheadOf(status);
  say('outlook-name', events.length > 0 ? 'Ahead' : 'Strategy map');
  show(
    'ahead',
    events.flatMap(({ text, changes }) => [
      element('p', '', text),
      ...(changes?.length ? [changesTable(changes)] : []),
    ]),
  );
  showGoal(status);
}
