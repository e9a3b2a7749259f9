/** Names enter the page only as text nodes. */

export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

export function element(name: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(name);
  node.className = className;
  node.append(...children);
  return node;
}

export function row(cells: readonly (Node | string | number)[]): HTMLElement {
  return element('tr', '', ...cells.map((cell) => element('td', '', typeof cell === 'number' ? String(cell) : cell)));
}

/** Leaves the page alone if nothing differs, so that a selection or a tooltip survives. */
export function show(id: string, children: Node[]): void {
  const { childNodes } = byId(id);
  const isSame =
    childNodes.length === children.length && children.every((child, k) => child.isEqualNode(childNodes[k]));
  if (!isSame) byId(id).replaceChildren(...children);
}

/** A module's id, in the colours of its role. */
export function chip(id: string, ...words: string[]): HTMLElement {
  return Object.assign(element('span', `module ${words.join(' ')}`, id), { title: words.join(', ') });
}
