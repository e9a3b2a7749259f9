/** The report of a replay or a simulation. */
import type { Comparison } from '../../planner/baselines/index.js';
import { goalScaleOf } from '../../tables/export/goal-picture.js';
import { describeGoal, describePayoff } from '../../tables/export/goal-text.js';
import { ReportPage } from '../../tables/export/report-page.js';
import { type RiskScale, swatchesOf } from '../../tables/export/shades.js';
import { figure, percent } from '../../tables/io/format.js';
import type { Goal } from '../../tables/model/model-schema.js';
import type { Simulation } from '../monte-carlo/simulate.js';
import { type ReplayedDecision, timeOf } from '../replay/history.js';
import type { Replay } from '../replay/replay.js';
import type { Timelines } from '../replay/timelines.js';
import { type Bar, Charts } from './charts.js';
import { mapAround } from './map-rows.js';
import { MOST_TIMELINES, moduleBarsOf } from './module-bars.js';
import * as summaries from './summaries.js';
import { describeStrategy, expectationText, type ReportVerdict, replayVerdict, simulationVerdict } from './verdict.js';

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
  readonly verdict: ReportVerdict;
  readonly lead: readonly string[];
  readonly strategies: readonly { readonly name: string }[];
  /** What the strategies achieve over all missions. It stands beside the verdict. */
  readonly leadChart: BarChart;
  readonly pathName: string;
  readonly decisions: readonly ReplayedDecision[];
  readonly timelines?: Timelines;
  readonly barCharts: readonly BarChart[];
  readonly scoreGrids: string[][][];
  readonly caveat?: string;
  readonly moves?: string;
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
  const sheet = new ReportPage();
  const { document, element, grid, inBothWidths } = sheet;
  const { model, system } = table;
  const { decisions, barCharts, caveat } = content;
  const charts = new Charts(document, table, decisions);

  const key = (scale: RiskScale, rest: string): Element[] => [
    element('p', `The orange line is ${content.pathName}. Each patch is one way to arrange the modules. ${rest}`),
    sheet.key(swatchesOf(scale), 'Crash probability:'),
  ];
  const strategyMap = (map = mapAround(table, decisions)): Element[] => [
    element('h2', 'Strategy map'),
    ...key(map.scale, 'In the grey there are too few modules.'),
    ...inBothWidths((width) => charts.map(map, width)),
  ];
  const goalMaps = (): Element[] => [
    element('h2', 'The way to the target'),
    ...key(
      goalScaleOf(table),
      'In the grey, nothing can change the payoff any more. Each number of healthy modules has its own map, on which the line is bold while it holds.',
    ),
    element('div.pair', ...rowsFlown(decisions, system.modules).map((m) => charts.goalMap(m))),
  ];
  const hull = (): Element[] => [
    element('h2', `Reward against risk, with all ${system.modules} modules healthy`),
    element(
      'p',
      `Only arrangements on this line can be the best${model.phases ? ' in the first phase' : ''}. The table uses the filled ones, which have the numbers of its entries.`,
    ),
    ...inBothWidths((width) =>
      charts.hull(problem?.hull(system.phases[system.phases.length - 1], system.modules), width),
    ),
  ];
  const modules = (timelines: Timelines): Element[] => {
    const shown = timelines.busiest(MOST_TIMELINES);
    if (shown.length === 0) return [];
    const span = [timeOf(decisions[0]), decisions[decisions.length - 1].until];
    const { bars, swatches } = moduleBarsOf(table, shown, span);
    const which =
      shown.length < timelines.count ? ` These ${shown.length} of ${timelines.count} modules changed most often.` : '';
    return [
      element('h2', 'Where the modules were'),
      element('p', `A gap is a move, a failure or a return.${which}`),
      sheet.key(swatches),
      ...inBothWidths((width) => charts.modules(bars, width)),
    ];
  };
  const { goal } = model;
  const barsOf = ({ label, bars }: BarChart): Element[] => (bars.length > 0 ? [charts.bars(bars, label)] : []);
  const glossary = content.strategies.map(({ name }) => element('p', element('b', name), ` ${describeStrategy(name)}`));

  const parts = [
    element(`p.verdict ${content.verdict.tone}`, content.verdict.text),
    ...content.lead.filter(Boolean).map((line) => element('p', line)),
    element('div.pair', ...barsOf(content.leadChart), element('div.glossary', ...glossary)),
    ...(model.goal ? goalMaps() : strategyMap()),
    element(
      'div.pair',
      charts.overTime('rewardRate', 'reward rate'),
      charts.overTime('crashProbability', 'crash probability'),
    ),
    ...(content.timelines ? modules(content.timelines) : []),
    element('h2', 'Strategies side by side'),
    ...(caveat ? [element('p', caveat)] : []),
    element('div.pair', ...barCharts.flatMap(barsOf)),
    ...content.scoreGrids.map(grid),
    // With pools the configurations lie on no one hull.
    ...(model.pools ? [] : hull()),
    element('h2', 'Decisions'),
    ...(content.moves ? [element('p', content.moves)] : []),
    element('p', summaries.decisionKey(model)),
    grid(summaries.decisionRows(decisions, goal !== undefined)),
  ];
  return sheet.html(content.title, model.name, parts, content.notes);
}

const payoffText =
  (goal: Goal | undefined) =>
  (payoff: number): string =>
    describePayoff(goal as Goal, payoff);

export function replayReport(comparison: Comparison, result: Replay, timelines?: Timelines): string {
  const { table } = comparison;
  const { goal, continuous, timeUnit } = table.model;
  const { strategies } = result;
  return page(comparison, {
    title: 'Replay',
    verdict: replayVerdict(result, table),
    lead: [
      ...summaries.goalLines(result, goal),
      ...summaries.serviceLines(result, table),
      ...summaries.verificationLines(result),
      expectationText(result, table),
    ],
    strategies,
    leadChart: continuous
      ? barChart(`reward per ${timeUnit} in the long run`, strategies, (s) => s.exact.averageReward)
      : barChart('expected reward', strategies, (s) => s.exact.expectedReward),
    pathName: 'the mission',
    decisions: result.decisions,
    timelines,
    barCharts: continuous
      ? [barChart('average reward here', strategies, (s) => s.averageReward)]
      : [
          barChart('expected payoff', strategies, (s) => s.exact.expectedPayoff, payoffText(goal)),
          barChart(summaries.scoreHeading('payoff', result), strategies, (s) => s.payoff, payoffText(goal)),
          barChart(summaries.scoreHeading('reward', result), strategies, (s) => s.reward),
          barChart('chance of surviving these failures', strategies, (s) => s.survival, percent),
        ],
    scoreGrids: [summaries.replayRows(result, table)],
    caveat: [...summaries.scoreLines(result, table), ...summaries.luckLines(result)].join(' '),
    moves: summaries.movesLine(result),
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
  const [verdict, rival] = simulationVerdict(result, comparison.table);
  return page(comparison, {
    title: 'Simulation',
    verdict,
    strategies,
    leadChart: model.continuous
      ? barChart('average reward', strategies, (s) => s.averageReward)
      : barChart('mean reward', strategies, (s) => s.meanReward),
    lead: [
      rival,
      summaries.simulationHeadline(result, model),
      ...summaries.spreadingLines(result),
      ...(goal ? [`The goal is ${describeGoal(goal)}.`] : []),
    ],
    pathName: `one drawn ${model.continuous ? 'stretch of time' : 'mission'}, with every failure covered`,
    decisions: sample,
    barCharts: [
      barChart('mean payoff', strategies, (s) => s.meanPayoff, payoffText(goal)),
      barChart('survival', strategies, (s) => s.survival, percent),
      barChart('time in service', strategies, (s) => s.availability, percent),
    ],
    scoreGrids: [...(goal ? [summaries.payoffRows(result)] : []), summaries.simulationRows(result)],
    notes: result.notes,
  });
}
