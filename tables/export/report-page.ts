/** A report: one page that works offline and has no script. It is built as a DOM, so every name is a text node. */
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

const STYLE = `
:root { color-scheme: light dark; --paper: white; --ink: #1b2733; --faint: #48535f; --rule: #d5dbe1; --line: #1f5f9e; --path: #e8590c; }
@media (prefers-color-scheme: dark) { :root { --paper: #1a212a; --ink: #e3e9ef; --faint: #b3bec9; --rule: #3d4956; --line: #5b9fe3; --path: #ff8a3d; --no-configuration: #57534c; } }
body { max-width: 940px; margin: 1.2rem auto; padding: 0 1rem; font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper); overflow-wrap: anywhere; }
h1 { margin-bottom: 0; font-size: 1.5rem; } h2 { margin: 1.8rem 0 0.2rem; font-size: 1.1rem; } p { margin: 0.3rem 0; color: var(--faint); }
.verdict { margin: 0.6rem 0; padding: 0.6rem 0.9rem; border-radius: 6px; font-size: 1.1rem; font-weight: bold; color: white; background: #566372; }
.ok { background: #1d7a46; } .bad { background: #b3261e; } .warn { color: #1b2733; background: #f5c451; } .glossary { flex: 1 1 18rem; } b { color: var(--ink); }
svg { font-size: 13px; } .pair { display: flex; flex-wrap: wrap; gap: 0 20px; margin: 1rem 0; } .scroll { overflow-x: auto; }
.wide { display: none; } @media (min-width: 840px) { .wide { display: block; } .narrow { display: none; } }
@media (min-width: 520px) { .pair svg, .narrow svg { width: 460px; font-size: 11px; } }
.scale span { display: inline-block; margin-right: 0.7rem; } .scale i { display: inline-block; width: 1.4rem; height: 0.8rem; margin-right: 0.3rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
@media (max-width: 519px) { table { font-size: 13px; } th { white-space: normal; overflow-wrap: normal; } }
th, td { padding: 0.2rem min(1.2rem, 3.5vw) 0.2rem 0; border-bottom: 1px solid var(--rule); text-align: left; }`;

export const COLOURS = { line: 'var(--line)', path: 'var(--path)', paper: 'var(--paper)', other: '#8c99a6' };
/** A picture's labels shrink with it. So none is drawn much wider than a phone, unless it is also drawn narrow. */
export const WIDTHS = { wide: 940, narrow: 380 };
export const MARGIN_LEFT = 52;

/** Ten fills that can be told apart. They repeat after that. */
const PALETTE = [
  COLOURS.line,
  '#e8930c',
  '#3ca951',
  '#d1453b',
  '#8c5fc9',
  '#6cc5b0',
  '#ff8ab7',
  '#9c6b4e',
  '#97bbf5',
  '#b5b52a',
];

export function colourOf(k: number): string {
  return PALETTE[k % PALETTE.length];
}

/** For a label with little room. Names tend to differ at their ends, so those are kept. */
export function shortened(name: string, letters: number): string {
  const all = [...name];
  return all.length <= letters ? name : `…${all.slice(1 - letters).join('')}`;
}

/** A chart as plain SVG. */
export function plot(document: Document, ariaLabel: string, options: Plot.PlotOptions): Element {
  const frame = { marginLeft: MARGIN_LEFT, marginRight: 24, marginTop: 28, marginBottom: 42 };
  return Plot.plot({ document, ariaLabel, ...frame, ...options });
}

export class ReportPage {
  readonly document: Document = parseHTML('<html><body></body></html>').document;

  /** `tag` may have a class, as in `div.pair`. */
  readonly element = (tag: string, ...children: (Node | string)[]): Element => {
    const [name, className] = tag.split('.');
    const node = this.document.createElement(name);
    if (className) node.className = className;
    node.append(...children);
    return node;
  };

  readonly grid = ([heading, ...rows]: string[][]): Element => {
    const { element } = this;
    const row = (cells: string[], tag: string): Element => element('tr', ...cells.map((cell) => element(tag, cell)));
    return element('div.scroll', element('table', row(heading, 'th'), ...rows.map((cells) => row(cells, 'td'))));
  };

  readonly inBothWidths = (draw: (width: number) => Element): Element[] =>
    Object.entries(WIDTHS).map(([name, width]) => this.element(`div.${name}`, draw(width)));

  /** A legend. The fills are the page's own, never a user's text. */
  key(swatches: readonly { fill: string; text: string }[], heading?: string): Element {
    const { element } = this;
    const items = swatches.map(({ fill, text }) => {
      const patch = element('i');
      patch.setAttribute('style', `background: ${fill}`);
      return element('span', patch, text);
    });
    return element('p.scale', ...(heading ? [element('span', heading)] : []), ...items);
  }

  /** `subject` is the model's name. The notes come last. */
  html(title: string, subject: string | undefined, parts: readonly Element[], notes: readonly string[]): string {
    const { document, element } = this;
    document.body.append(
      element('h1', `${title}${subject ? `: ${subject}` : ''}`),
      ...parts,
      ...(notes.length > 0 ? [element('h2', 'Notes'), ...notes.map((note) => element('p', note))] : []),
    );
    return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Regroup: ${title}</title><style>${STYLE}</style></head>
${document.body.outerHTML}</html>
`;
  }
}
