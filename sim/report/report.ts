/** One self-contained page for a replay or a simulation. It is built as a DOM, so every name is a text node. */
import { parseHTML } from 'linkedom';
import type { Comparison } from '../../planner/baselines/index.js';
import { goalScaleOf } from '../../tables/export/goal-picture.js';
import { describeGoal, describePayoff } from '../../tables/export/goal-text.js';
import { type RiskScale, swatchesOf } from '../../tables/export/shades.js';
import { figure, percent } from '../../tables/io/format.js';
import type { Goal } from '../../tables/model/model-schema.js';
import type { Simulation } from '../monte-carlo/simulate.js';
import type { ReplayedDecision } from '../replay/history.js';
import type { Replay } from '../replay/replay.js';
import { type Bar, Charts, WIDTHS } from './charts.js';
import { mapAround } from './map-rows.js';
import * as summaries from './summaries.js';

const STYLE = `
body { max-width: 940px; margin: 2rem auto; padding: 0 1rem; font: 15px/1.45 system-ui, sans-serif; color: #1b2733; background: white; overflow-wrap: anywhere; }
h1 { margin-bottom: 0; font-size: 1.5rem; } h2 { margin: 1.8rem 0 0.2rem; font-size: 1.1rem; } p { margin: 0.3rem 0; color: #48535f; }
svg { font-size: 13px; } .pair { display: flex; flex-wrap: wrap; gap: 0 20px; margin: 1rem 0; } .scroll { overflow-x: auto; }
.wide { display: none; } @media (min-width: 840px) { .wide { display: block; } .narrow { display: none; } }
@media (min-width: 520px) { .pair svg, .narrow svg { width: 460px; font-size: 11px; } }
.scale span { display: inline-block; margin-right: 0.7rem; } .scale i { display: inline-block; width: 1.4rem; height: 0.8rem; margin-right: 0.3rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
@media (max-width: 519px) { table { font-size: 13px; } th { white-space: normal; overflow-wrap: normal; } }
th, td { padding: 0.2rem min(1.2rem, 3.5vw) 0.2rem 0; border-bottom: 1px solid #d5dbe1; text-align: left; }`;

interface BarChart {
  readonly label: string;
  readonly bars: readonly Bar[];
}

/** Strategies that have no such figure are left out. */
function barChart<S extends { name: string }>(
  label: string,
  strategies: readonly S[],
  read: (strategy: S) => number | undefined,
  textOf: (value: number) => string = figure,
): BarChart {
  const bars = strategies.flatMap((strategy) => {
    const value = read(strategy);
    return value === undefined || Number.isNaN(value) ? [] : { name: strategy.name, value, text: textOf(value) };
  });
  return { label, bars };
}

interface Content {
  readonly title: string;
  readonly lead: readonly string[];
  readonly pathName: string;
  readonly decisions: readonly ReplayedDecision[];
  readonly barCharts: readonly BarChart[];
  readonly scoreGrids: string[][][];
  readonly caveat?: string;
  readonly notes: readonly string[];
}

const MOST_GOAL_MAPS = 6;

/** The rows in which the mission spent the most time, and the one that it ended in, from the highest. */
function rowsFlown(decisions: readonly ReplayedDecision[], modules: number): number[] {
  const times = new Map<number, number>();
  for (const { m, remaining, until } of decisions) times.set(m, (times.get(m) ?? 0) + remaining - until);
  times.set(decisions[decisions.length - 1].m, Number.POSITIVE_INFINITY);
  const longest = [...times]
    .filter(([m]) => m <= modules)
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST_GOAL_MAPS);
  return longest.map(([m]) => m).sort((a, b) => b - a);
}

function page({ table, problem }: Comparison, content: Content): string {
  const { document } = parseHTML('<html><body></body></html>');
  const element = (tag: string, ...children: (Node | string)[]): Element => {
    const [name, className] = tag.split('.');
    const node = document.createElement(name);
    if (className) node.className = className;
    node.append(...children);
    return node;
  };
  const grid = ([heading, ...rows]: string[][]): Element => {
    const row = (cells: string[], tag: string): Element => element('tr', ...cells.map((cell) => element(tag, cell)));
    return element('div.scroll', element('table', row(heading, 'th'), ...rows.map((cells) => row(cells, 'td'))));
  };
  const { model, system } = table;
  const { decisions, barCharts, caveat } = content;
  const charts = new Charts(document, table, decisions);
  const classes = model.classes.map((taskClass) => taskClass.name).join(' | ');
  const inBothWidths = (draw: (width: number) => Element): Element[] =>
    Object.entries(WIDTHS).map(([name, width]) => element(`div.${name}`, draw(width)));

  const key = (scale: RiskScale, rest: string): Element[] => {
    const swatches = swatchesOf(scale).map(({ fill, text }) => {
      const patch = element('i');
      patch.setAttribute('style', `background: ${fill}`);
      return element('span', patch, text);
    });
    return [
      element('p', `The orange line is ${content.pathName}. Each patch is a configuration. ${rest}`),
      element('p.scale', element('span', 'Crash probability:'), ...swatches),
    ];
  };
  const strategyMap = (map = mapAround(table, decisions)): Element[] => [
    element('h2', 'Strategy map'),
    ...key(map.scale, 'In the grey there are too few modules.'),
    ...inBothWidths((width) => charts.map(map, width)),
  ];
  const goalMaps = (): Element[] => [
    element('h2', 'The way to the target'),
    ...key(
      goalScaleOf(table),
      'In the grey the ordinary table is run. Each m has its own map, on which the line is bold while it holds.',
    ),
    element('div.pair', ...rowsFlown(decisions, system.modules).map((m) => charts.goalMap(m))),
  ];
  const hull = (): Element[] => [
    element('h2', `The hull with all ${system.modules} modules healthy`),
    element(
      'p',
      `Only configurations on this line can be optimal${model.phases ? ' in the first phase' : ''}. The table uses the filled ones, as its entries j.`,
    ),
    ...inBothWidths((width) =>
      charts.hull(problem?.hull(system.phases[system.phases.length - 1], system.modules), width),
    ),
  ];
  const { goal } = model;

  document.body.append(
    element('h1', `${content.title}${model.name ? `: ${model.name}` : ''}`),
    ...content.lead.map((line) => element('p', line)),
    ...(model.goal ? goalMaps() : strategyMap()),
    element(
      'div.pair',
      charts.overTime('rewardRate', 'reward rate'),
      charts.overTime('crashProbability', 'crash probability'),
    ),
    element('h2', 'Strategies side by side'),
    element('div.pair', ...barCharts.flatMap(({ label, bars }) => (bars.length > 0 ? charts.bars(bars, label) : []))),
    ...content.scoreGrids.map(grid),
    ...(caveat ? [element('p', caveat)] : []),
    // With pools the configurations lie on no one hull.
    ...(model.pools ? [] : hull()),
    element('h2', 'Decisions'),
    element('p', `n and r are by class: ${classes}`),
    grid(summaries.decisionRows(decisions, goal !== undefined)),
    ...(content.notes.length > 0 ? [element('h2', 'Notes'), ...content.notes.map((note) => element('p', note))] : []),
  );
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Regroup: ${content.title}</title><style>${STYLE}</style></head>
${document.body.outerHTML}</html>
`;
}

const payoffText =
  (goal: Goal | undefined) =>
  (payoff: number): string =>
    describePayoff(goal as Goal, payoff);

export function replayReport(comparison: Comparison, result: Replay): string {
  const { goal, continuous } = comparison.table.model;
  const { strategies } = result;
  return page(comparison, {
    title: 'Replay',
    lead: [
      summaries.replayHeadline(result),
      ...summaries.goalLines(result, goal),
      ...summaries.verificationLines(result),
    ],
    pathName: 'the mission',
    decisions: result.decisions,
    barCharts: continuous
      ? [
          barChart('average reward here', strategies, (s) => s.averageReward),
          barChart('average reward in the long run', strategies, (s) => s.exact.averageReward),
        ]
      : [
          barChart('payoff if it survives', strategies, (s) => s.payoff, payoffText(goal)),
          barChart('reward if it survives', strategies, (s) => s.reward),
          barChart('chance of surviving these failures', strategies, (s) => s.survival, percent),
        ],
    scoreGrids: [summaries.replayRows(result, comparison.table)],
    caveat: summaries.luckLines(result).join(' '),
    notes: [...result.warnings, ...result.notes],
  });
}

export function simulationReport(
  comparison: Comparison,
  result: Simulation,
  sample: readonly ReplayedDecision[],
): string {
  const { model } = comparison.table;
  const { goal } = model;
  const strategies = summaries.simulatedOf(result);
  return page(comparison, {
    title: 'Simulation',
    lead: [
      summaries.simulationHeadline(result, model),
      ...summaries.spreadingLines(result),
      ...(goal ? [`The goal is ${describeGoal(goal)}.`] : []),
    ],
    pathName: `one drawn ${model.continuous ? 'stretch of time' : 'mission'}, with every failure covered`,
    decisions: sample,
    barCharts: [
      barChart('mean payoff', strategies, (s) => s.meanPayoff, payoffText(goal)),
      barChart('mean reward', strategies, (s) => s.meanReward),
      barChart('survival', strategies, (s) => s.survival, percent),
      barChart('average reward', strategies, (s) => s.averageReward),
      barChart('time in service', strategies, (s) => s.availability, percent),
    ],
    scoreGrids: [...(goal ? [summaries.payoffRows(result)] : []), summaries.simulationRows(result)],
    notes: result.notes,
  });
}
