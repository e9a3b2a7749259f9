/** The work, with a row for each class. */
import { plural } from '../../../tables/io/format.js';
import { MOST_LISTED, type ShownCluster, type ShownRack, sparesOf } from '../../view/rack.js';
import { byTone } from '../../view/tone.js';
import type { ShownClass } from '../../view/work.js';
import { chip } from './chip.js';
import { byId, element, folded, show } from './dom.js';

const MOST_CLASSES = 12;
const MOST_CHANGES = 3;

const note = (text: string): HTMLElement => element('p', '', text);

/** A wide screen has the headings once, above all rows. */
function cell(heading: string, ...children: Node[]): HTMLElement {
  return element('div', children.length > 0 ? '' : 'empty', element('h4', '', heading), ...children);
}

function clusterOf({ cluster, members, handover }: ShownCluster, isNumbered: boolean): HTMLElement {
  const number = isNumbered ? [element('small', 'number', `#${cluster}`)] : [];
  return element('div', `cluster${handover ? ' changing' : ''}`, ...number, ...members.map(chip));
}

function classRow(one: ShownClass, isListed: boolean): HTMLElement {
  const { name, traits, condition, tone, why, clusters, size, protection, changes, next } = one;
  const manned = clusters.filter(({ members }) => members.length > 0);
  const lookUp = element('button', 'more', 'Show its modules');
  lookUp.dataset.find = name;
  const members = isListed ? element('div', 'group', ...manned.map((c) => clusterOf(c, clusters.length > 1))) : lookUp;
  const [shown, more] = folded(`changes ${name}`, changes, MOST_CHANGES);
  const coming = next ? [element('p', 'key', next)] : [];
  const title = element('h3', '', name, ' ', element('span', `pill ${tone}`, condition));
  return element(
    'article',
    '',
    element(
      'div',
      '',
      title,
      ...(traits.length > 0 ? [element('p', 'key', traits.join(', '))] : []),
      ...(why ? [note(why)] : []),
    ),
    cell('Runs on', ...(manned.length > 0 ? [element('p', '', size), members] : [])),
    cell('Protection', ...protection.map(note)),
    cell('Changes', ...shown.map(note), ...more, ...coming),
  );
}

export function showWork(rack: ShownRack, work: readonly ShownClass[]): void {
  const isListed = rack.status.m <= MOST_LISTED;
  // Only a list that is cut is sorted, so that a class otherwise keeps its place.
  const [shown, more] = folded('classes', work.length > MOST_CLASSES ? byTone(work) : work, MOST_CLASSES);
  show('work', [...shown.map((one) => classRow(one, isListed)), ...more]);
  const spares = sparesOf(rack);
  const list = isListed ? spares.map(chip) : [plural(spares.length, 'module')];
  show('spares', spares.length > 0 ? [element('div', 'group', element('h3', '', 'Spares'), ...list)] : []);
  byId('roles').hidden = !isListed;
}
