/** One self-contained page for a replay or a simulation. It is built as a DOM, so every name is a text node. */
import { parseHTML } from 'linkedom';
import { describeGoal, describePayoff } from '../../tables/export/goal-text.js';
import { figure, percent } from '../../tables/io/format.js';
import type { Field } from '../monte-carlo/field.js';
import type { Simulation } from '../monte-carlo/simulate.js';
import type { ReplayedDecision } from '../replay/history.js';
import type { Replay } from '../replay/replay.js';
import { Charts, COLOURS } from './charts.js';
import * as summaries from './summaries.js';

const STYLE = `
body { max-width: 940px; margin: 2rem auto; padding: 0 1rem; font: 15px/1.45 system-ui, sans-serif; color: #1b2733; background: white; overflow-wrap: anywhere; }
h1 { margin-bottom: 0; font-size: 1.5rem; } h2 { margin: 1.8rem 0 0.2rem; font-size: 1.1rem; } p { margin: 0.3rem 0; color: #48535f; }
svg { font-size: 12px; } .pair { display: flex; flex-wrap: wrap; gap: 0 20px; margin: 1rem 0; } .scroll { overflow-x: auto; }
.ramp { display: inline-block; width: 7rem; height: 0.8rem; margin: 0 0.4rem; background: linear-gradient(90deg, ${COLOURS.light}, ${COLOURS.dark}); }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
th, td { padding: 0.2rem 1.2rem 0.2rem 0; border-bottom: 1px solid #d5dbe1; text-align: left; }`;

interface Content {
  readonly title: string;
  readonly lead: readonly string[];
  readonly pathName: string;
  readonly decisions: readonly ReplayedDecision[];
  readonly scores: readonly { name: string; reward: number; survival: number; payoff?: number }[];
  readonly scoreLabels: readonly [reward: string, survival: string, payoff: string];
  readonly scoreGrids: string[][][];
  readonly notes: readonly string[];
}

const MOST_GOAL_MAPS = 6;

/** The rows in which the mission spent the most time, and the one that it ended in, from the highest. */
function rowsFlown(decisions: readonly ReplayedDecision[]): number[] {
  const times = new Map<number, number>();
  for (const { m, remaining, until } of decisions) times.set(m, (times.get(m) ?? 0) + remaining - until);
  times.set(decisions[decisions.length - 1].m, Number.POSITIVE_INFINITY);
  const longest = [...times].sort(([, a], [, b]) => b - a).slice(0, MOST_GOAL_MAPS);
  return longest.map(([m]) => m).sort((a, b) => b - a);
}

function page({ table, problem }: Field, content: Content): string {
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
  const charts = new Charts(document, table);
  const { model, system } = table;
  const { decisions, scores, scoreLabels } = content;
  const classes = model.classes.map((taskClass) => taskClass.name).join(' | ');

  const key = (rest: string): Element =>
    element(
      'p',
      `The orange line is ${content.pathName}. Each patch is a configuration: most reward`,
      element('span.ramp'),
      `safest. ${rest}`,
    );
  const strategyMap = (): Element[] => [element('h2', 'Strategy map'), key('Grey is lost.'), charts.map(decisions)];
  const goalMaps = (): Element[] => [
    element('h2', 'The way to the target'),
    key('In the grey the ordinary table is flown. Each m has its own map, on which the line is bold while it holds.'),
    element('div.pair', ...rowsFlown(decisions).map((m) => charts.goalMap(decisions, m))),
  ];
  const { goal } = model;
  const payoffs = scores.flatMap(({ name, payoff }) =>
    goal && payoff !== undefined ? { name, value: payoff, text: describePayoff(goal, payoff) } : [],
  );

  document.body.append(
    element('h1', `${content.title}${model.name ? `: ${model.name}` : ''}`),
    ...content.lead.map((line) => element('p', line)),
    ...(model.goal ? goalMaps() : strategyMap()),
    element(
      'div.pair',
      charts.overTime(decisions, 'rewardRate', 'reward rate'),
      charts.overTime(decisions, 'crashProbability', 'crash probability'),
    ),
    element('h2', 'Strategies side by side'),
    element(
      'div.pair',
      ...(payoffs.length > 0 ? [charts.bars(payoffs, scoreLabels[2])] : []),
      charts.bars(
        scores.map(({ name, reward }) => ({ name, value: reward, text: figure(reward) })),
        scoreLabels[0],
      ),
      charts.bars(
        scores.map(({ name, survival }) => ({ name, value: survival, text: percent(survival) })),
        scoreLabels[1],
      ),
    ),
    ...content.scoreGrids.map(grid),
    element('h2', `The hull with all ${system.modules} modules healthy`),
    element(
      'p',
      `Only configurations on this line can be optimal${model.phases ? ' in the first phase' : ''}. The table uses the filled ones.`,
    ),
    charts.hull(problem?.hull(system.phases[system.phases.length - 1], system.modules)),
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

export function replayReport(field: Field, result: Replay): string {
  return page(field, {
    title: 'Replay',
    lead: [
      summaries.replayHeadline(result),
      ...summaries.goalLines(result, field.table.model.goal),
      ...summaries.verificationLines(result),
    ],
    pathName: 'the mission',
    decisions: result.decisions,
    scores: result.strategies,
    scoreLabels: ['reward if it survives', 'chance of surviving these failures', 'payoff if it survives'],
    scoreGrids: [summaries.replayRows(result)],
    notes: [...result.warnings, ...result.notes],
  });
}

export function simulationReport(field: Field, result: Simulation, sample: readonly ReplayedDecision[]): string {
  const { goal } = field.table.model;
  return page(field, {
    title: 'Simulation',
    lead: [summaries.simulationHeadline(result), ...(goal ? [`The goal is ${describeGoal(goal)}.`] : [])],
    pathName: 'one drawn mission, with every failure covered',
    decisions: sample,
    scores: result.strategies.map(({ name, meanReward, survival, meanPayoff }) => ({
      name,
      reward: meanReward,
      survival,
      payoff: meanPayoff,
    })),
    scoreLabels: ['mean reward', 'survival', 'mean payoff'],
    scoreGrids: [...(goal ? [summaries.payoffRows(result)] : []), summaries.simulationRows(result)],
    notes: result.notes,
  });
}
