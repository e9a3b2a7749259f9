/** The modules by pool, and by failure domain. */
import { headcountText } from '../../view/module-text.js';
import { groupsOf, headcountOf, MOST_LISTED, type ShownModule, type ShownRack } from '../../view/rack.js';
import { chip } from './chip.js';
import { element, folded, show } from './dom.js';

const MOST_GROUPS = 8;

const inOrderOfIds = (a: ShownModule, b: ShownModule): number => a.id.localeCompare(b.id, 'en', { numeric: true });

function groupList(rack: ShownRack, kind: 'pool' | 'domain'): Node[] {
  const isListed = rack.modules.length <= MOST_LISTED;
  const all = Array.from(groupsOf(rack, kind), ([name, members]) => ({ name, members, count: headcountOf(members) }));
  // Only a list that is cut is sorted, so that a group otherwise keeps its place.
  if (all.length > MOST_GROUPS) all.sort((a, b) => a.count.healthy / a.count.total - b.count.healthy / b.count.total);
  const [shown, more] = folded(kind, all, MOST_GROUPS);
  const items = shown.map(({ name, members, count }) => {
    const state = count.out === count.total && name ? element('span', 'pill bad', 'all out') : headcountText(count);
    const title = element('p', '', element('b', '', `${name ?? 'In no domain'}:`), ' ', state);
    return element(
      'div',
      'members',
      title,
      element('div', 'group', ...(isListed ? members.toSorted(inOrderOfIds).map(chip) : [])),
    );
  });
  return all.length > 0
    ? [element('h3', '', kind === 'pool' ? 'By pool' : 'By failure domain'), ...items, ...more]
    : [];
}

export function showGroups(rack: ShownRack): void {
  show('pools', groupList(rack, 'pool'));
  show('domains', groupList(rack, 'domain'));
}
