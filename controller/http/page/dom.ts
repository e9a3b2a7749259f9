/** Names enter the page only as text nodes. */

type Child = Node | string;

export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

export function element(name: string, className: string, ...children: Child[]): HTMLElement {
  const node = document.createElement(name);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function row(cells: readonly Child[]): HTMLElement {
  return element('tr', '', ...cells.map((cell) => element('td', '', cell)));
}

/** Changes only the children that differ, so that a selection, a tooltip or the focus survives. */
export function show(id: string, children: Node[]): HTMLElement {
  const parent = byId(id);
  if (parent.childNodes.length !== children.length) parent.replaceChildren(...children);
  for (const [k, child] of children.entries())
    if (!child.isEqualNode(parent.childNodes[k])) parent.childNodes[k].replaceWith(child);
  return parent;
}

export function say(id: string, text: string): HTMLElement {
  return show(id, text ? [document.createTextNode(text)] : []);
}

/** The names of the lists that the reader has asked to see whole. */
const unfolded = new Set<string>();

/** The first few of a list, and a button that shows the rest. */
export function folded<T>(name: string, items: readonly T[], most: number): [shown: readonly T[], button: Node[]] {
  if (items.length <= most) return [items, []];
  const isWhole = unfolded.has(name);
  const button = element('button', 'more', isWhole ? 'Show fewer' : `Show all ${items.length}`);
  button.dataset.fold = name;
  return [isWhole ? items : items.slice(0, most), [button]];
}

export function onUnfold(redraw: () => void): void {
  document.addEventListener('click', ({ target }) => {
    const { fold } = (target as HTMLElement).dataset;
    if (fold === undefined) return;
    if (!unfolded.delete(fold)) unfolded.add(fold);
    redraw();
  });
}
