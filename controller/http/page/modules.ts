/** The modules that are in trouble, and any that the reader looks for. */
import { describeModule, findModules, headcountText, whyText } from '../../view/module-text.js';
import { headcountOf, type ShownModule, type ShownRack } from '../../view/rack.js';
import { localTime } from '../../view/times.js';
import { chip } from './chip.js';
import { byId, element, folded, say, show } from './dom.js';

const MOST_ROWS = 8;
const MOST_CHIPS = 16;

/** On a phone the text goes under the id, and so has the whole width. */
function listOf(
  name: string,
  modules: readonly ShownModule[],
  textOf: (module: ShownModule) => (Node | string)[],
): Node[] {
  const [shown, more] = folded(name, modules, MOST_ROWS);
  const items = shown.map((module) => element('div', 'item', chip(module), element('p', '', ...textOf(module))));
  return [...items, ...more];
}

function chipsOf(title: string, modules: readonly ShownModule[]): Node[] {
  const [shown, more] = folded(title, modules, MOST_CHIPS);
  return modules.length > 0 ? [element('h3', '', title), element('div', 'group', ...shown.map(chip), ...more)] : [];
}

function outageOf({ outage }: ShownModule): (Node | string)[] {
  const since = outage?.since ? [' ', element('small', 'since', `since ${localTime(outage.since)}`)] : [];
  return outage ? [whyText(outage), ...since] : [];
}

export function showModules({ status, modules }: ShownRack): void {
  const count = headcountText(headcountOf(modules));
  say('count', `Modules: ${count}${status.listening ? '' : ', when last heard'}`);
  const out = modules.filter(({ outage }) => outage);
  show('out', out.length > 0 ? [element('h3', '', 'Out'), ...listOf('out', out, outageOf)] : []);
  const among = (ids: readonly string[] = []): ShownModule[] => {
    const wanted = new Set(ids);
    return modules.filter(({ id }) => wanted.has(id));
  };
  show('doubts', [
    ...chipsOf('Beating, and not in the table', among(status.strangers)),
    ...chipsOf('Suspect: silent, and not yet taken out', among(status.suspects)),
    // Every change leaves some unconfirmed for a moment, and the page must not jump for that.
    ...chipsOf('Late to confirm their roles', among(status.overdue)),
    ...chipsOf('Not in sync', among(status.notInSync)),
  ]);
}

export function showSearch(rack: ShownRack): void {
  const sought = (byId('find') as HTMLInputElement).value.trim();
  const matches = sought === '' ? [] : findModules(rack, sought);
  const list = listOf('found', matches, (module) => [describeModule(module)]);
  const nothing = element('p', '', 'No module has that in its id, class, pool or domain.');
  show('found', matches.length > 0 ? list : [nothing]).hidden = sought === '';
}
