/** Results for people: rows that both the terminal and the report show. */
import { type Cluster, endsMission } from '../../controller/mission/index.js';
import { describeClusters } from '../../tables/export/clusters.js';
import { describeGoal } from '../../tables/export/goal-text.js';
import { andMore, columns, figure, namedCounts, paragraphs, percent, plural } from '../../tables/io/format.js';
import type { Goal, Model } from '../../tables/model/model-schema.js';
import type { Table } from '../../tables/table/table.js';
import type { SimulatedStrategy, Simulation } from '../monte-carlo/simulate.js';
import { type ReplayedDecision, timeOf } from '../replay/history.js';
import type { Replay } from '../replay/replay.js';
import { nameOf } from '../replay/timelines.js';

const MOST_DECISIONS_SHOWN = 60;

export const DECISION_HEADING = ['remaining', 'cause', 'module', 'm', 'j', 'n', 'r', 'reward rate', 'state'];

export function decisionCells(d: Omit<ReplayedDecision, 'until' | 'crashProbability' | 'earned' | 'moves'>): string[] {
  const [n, r] = [d.n.join(' '), d.r.join(' ')];
  const module = andMore(d.module ?? '', d.modules?.length);
  const cells = [figure(timeOf(d)), d.cause, module, String(d.m), String(d.j), n, r, figure(d.rewardRate), d.state];
  return [...cells, ...(d.sizes ? [describeClusters(d)] : []), ...(d.pools ? [namedCounts(d.pools)] : [])];
}

function clustersText(clusters: readonly Cluster[]): string {
  return clusters.map((cluster) => `${nameOf(cluster)}: ${cluster.modules.join(' ')}`).join('; ');
}

/** A long mission shows its beginning and its end. */
export function decisionRows(decisions: readonly ReplayedDecision[], hasGoal = false): string[][] {
  const hidden = decisions.length - MOST_DECISIONS_SHOWN;
  // With any sizes, n and r no longer tell the clusters.
  const extras = [
    ...(decisions.some(({ sizes }) => sizes) ? ['clusters × size'] : []),
    ...(decisions.some(({ pools }) => pools) ? ['healthy by pool'] : []),
  ];
  // No table has both, so they share a column.
  const heading = [...DECISION_HEADING, ...(extras.length > 0 ? [extras.join(', or ')] : [])];
  heading.splice(DECISION_HEADING.length, 0, 'moves');
  if (decisions[0].clusters) heading.push('clusters');
  if (decisions[0].elapsed !== undefined) heading[0] = 'elapsed';
  const withEarned = ([remaining, ...rest]: string[], earned: string): string[] =>
    hasGoal ? [remaining, earned, ...rest] : [remaining, ...rest];
  const rowsOf = (some: readonly ReplayedDecision[]): string[][] =>
    some.map((d) => {
      const cells = decisionCells(d).toSpliced(DECISION_HEADING.length, 0, String(d.moves));
      return withEarned(d.clusters ? [...cells, clustersText(d.clusters)] : cells, figure(d.earned));
    });
  if (hidden <= 1) return [withEarned(heading, 'earned'), ...rowsOf(decisions)];
  const [head, tail] = [decisions.slice(0, MOST_DECISIONS_SHOWN / 2), decisions.slice(-MOST_DECISIONS_SHOWN / 2)];
  const gap = withEarned(['…', `${hidden} more (--json)`], '');
  return [withEarned(heading, 'earned'), ...rowsOf(head), gap, ...rowsOf(tail)];
}

/** The decision with which the mission ended, if it did. */
export function endingOf({ decisions }: Replay): ReplayedDecision | undefined {
  return decisions.find(endsMission);
}

/** The time that a service's replay covers. */
export function spanOf({ decisions }: Replay): number {
  return decisions[decisions.length - 1].until - timeOf(decisions[0]);
}

export function decisionKey({ classes }: Model): string {
  return (
    'm is the number of healthy modules, and j the entry of the table for that number. n counts the clusters of each ' +
    `class, and r its backups. The classes are: ${classes.map(({ name }) => name).join(', ')}.`
  );
}

/** Where a service's own figures come from. Nothing for a mission with an end. */
export function serviceLines(result: Replay, { model, system }: Table): string[] {
  const { reward, crashes = 0, averageReward } = result;
  if (system.continuous === undefined || averageReward === undefined) return [];
  const { crashCost, restartTime } = system.continuous;
  const price = `A crash costs ${figure(crashCost)}, and ${figure(restartTime)} ${model.timeUnit} for the restart.`;
  const paid = crashes > 0 ? `With ${plural(crashes, 'crash', 'crashes')} paid for, that` : 'With none, that';
  return [
    `The work earned ${figure(reward, 8)} in all. ${price} ${paid} leaves ${figure(averageReward)} per ${model.timeUnit}.`,
  ];
}

/** Why the table's figures among the strategies differ from what happened, if they do. */
export function scoreLines({ outcome, crashes = 0, strategies: [own] }: Replay, { model }: Table): string[] {
  if (outcome === 'crashed')
    return [
      `The strategies' figures take the fatal fault as covered, and run on to the end, where the table has ${figure(own.reward)}.`,
    ];
  const { expectedCrashes, averageReward } = own;
  if (expectedCrashes === undefined || averageReward === undefined || expectedCrashes === crashes) return [];
  return [
    `The "average reward here" charges each strategy the crashes that it could expect of these failures, and not the ${crashes} ` +
      `that happened. For the table that is ${figure(expectedCrashes, 3)}, which leaves ${figure(averageReward)} per ${model.timeUnit}.`,
  ];
}

/** The heading of the strategies' rewards, or payoffs. */
export function scoreHeading(what: 'reward' | 'payoff', result: Replay): string {
  const span = endingOf(result) ? '' : ' so far';
  // A mission that is short of modules has not survived, whatever the strategy.
  return `${what}${span} ${result.strategies.some(({ survival }) => survival > 0) ? 'if it survives' : 'with no crash'}`;
}

export function replayHeadline({ reward, outcome, decisions, crashes, averageReward }: Replay): string {
  const headline = `Reward ${figure(reward, 8)}, outcome ${outcome}, ${plural(decisions.length, 'decision')}.`;
  if (crashes === undefined || averageReward === undefined) return headline;
  return `${headline} With ${plural(crashes, 'crash', 'crashes')} paid for, the average reward is ${figure(averageReward)}.`;
}

export function movesLine({ moves, decisions }: Replay): string {
  const most = decisions.reduce((greatest, decision) => Math.max(greatest, decision.moves), 0);
  return moves === 0 ? 'No module was moved.' : `${plural(moves, 'move')}, and at most ${most} in one decision.`;
}

/** Nothing if there is no goal. */
export function goalLines({ payoff, decisions }: Replay, goal: Goal | undefined): string[] {
  if (goal === undefined) return [];
  const verdict =
    payoff === undefined
      ? 'The mission is not over.'
      : goal.atLeast === undefined
        ? `The mission pays ${figure(payoff, 8)}.`
        : `It is ${payoff === 1 ? 'met' : 'missed'}.`;
  const before = decisions[0].earned > 0 ? ' What was earned before this replay counts too.' : '';
  return [`The goal is ${describeGoal(goal)}. ${verdict}${before}`];
}

type ScoreColumn = [heading: string, cell: (score: Replay['strategies'][number]) => string];

const figureIfAny = (value: number | undefined): string => (value === undefined ? '' : figure(value));

/** The last columns are what the table was planned for. */
export function replayRows(result: Replay, { model, summary }: Table): string[][] {
  const { strategies, payoff } = result;
  const ofMission: ScoreColumn[] = [
    [scoreHeading('reward', result), ({ reward }) => figure(reward, 8)],
    ['chance of surviving these failures', ({ survival }) => percent(survival)],
    ['expected reward', ({ exact }) => figure(exact.expectedReward)],
  ];
  const ofService: ScoreColumn[] = [
    ['reward with no crash', ({ reward }) => figure(reward, 8)],
    ['chance of no crash', ({ survival }) => percent(survival)],
    ['average reward here', ({ averageReward }) => figureIfAny(averageReward)],
    ['in the long run', ({ exact }) => figureIfAny(exact.averageReward)],
  ];
  const shown = model.continuous ? ofService : ofMission;
  if (payoff !== undefined) shown.splice(2, 0, [scoreHeading('payoff', result), (score) => figureIfAny(score.payoff)]);
  if (model.goal) shown.push(['expected payoff', ({ exact }) => figureIfAny(exact.expectedPayoff)]);
  else if (model.survivalReward || summary.minSurvival)
    shown.push(['expected survival', ({ exact }) => percent(exact.survival)]);
  const rows = strategies.map((score) => [score.name, ...shown.map(([, cell]) => cell(score))]);
  return [['strategy', ...shown.map(([heading]) => heading)], ...rows];
}

/** Why the table may lose to a baseline. Nothing if there is none. */
export function luckLines({ strategies, crashes }: Replay): string[] {
  if (strategies.length < 2) return [];
  const [one, aim] =
    crashes === undefined ? ['mission', 'what is expected over all missions'] : ['stretch of time', 'the long run'];
  return [
    `One ${one} is luck: on these very failures, another strategy may beat the table.`,
    `The table is planned for ${aim}.`,
  ];
}

export function verificationLines({ verified, firstDifference, decisions }: Replay): string[] {
  if (firstDifference === undefined)
    return verified ? [`Verified: all ${decisions.length} decisions are as recorded.`] : [];
  const { epoch, recorded, replayed } = firstDifference;
  const show = (decision: object | undefined): string => JSON.stringify(decision) ?? 'nothing';
  return [
    `Epoch ${epoch} is the first that differs.`,
    `  recorded: ${show(recorded)}`,
    `  replayed: ${show(replayed)}`,
  ];
}

export function replayText(result: Replay, table: Table): string {
  const { goal } = table.model;
  const parts = [
    [replayHeadline(result), ...goalLines(result, goal), movesLine(result), ...verificationLines(result)],
    columns(decisionRows(result.decisions, goal !== undefined), `${goal ? 'r' : ''}rllrrllrlrll`),
    [decisionKey(table.model)],
    columns(replayRows(result, table), 'lrrrrr'),
    [...serviceLines(result, table), ...scoreLines(result, table), ...luckLines(result)],
    result.notes,
  ];
  return paragraphs(parts);
}

export function simulationHeadline({ missions, time, seed }: Simulation, { timeUnit, pools = {} }: Model): string {
  const extent =
    time === undefined
      ? `${missions.toLocaleString('en')} missions`
      : `${time.toLocaleString('en', { maximumSignificantDigits: 4 })} ${timeUnit} of service`;
  const fairness = Object.values(pools).some(({ dormancy = 1 }) => dormancy < 1)
    ? 'Every strategy gets the same modules, which last longer as spares.'
    : 'Every strategy meets the same failures.';
  return `${extent}, seed ${seed}. ${fairness}`;
}

/** The strategies, with the table placed by id after the table itself. */
export function simulatedOf({
  strategies,
  placedById,
}: Simulation): (Omit<SimulatedStrategy, 'name'> & { name: string })[] {
  const [own, ...baselines] = strategies;
  return placedById ? [own, { ...own, ...placedById, name: `${own.name}, by id` }, ...baselines] : [...strategies];
}

/** Nothing unless whole domains fail. */
export function spreadingLines({ strategies: [own], placedById, time }: Simulation): string[] {
  if (placedById === undefined) return [];
  const against = (name: string, text: (tally: NonNullable<Simulation['placedById']>) => string): string =>
    `${name} ${text(own)} against ${text(placedById)}`;
  const gains =
    time === undefined
      ? [
          against('survival', ({ survival }) => percent(survival)),
          against('mean reward', ({ meanReward }) => figure(meanReward)),
        ]
      : [
          against('time in service', ({ availability = 0 }) => percent(availability)),
          against('average reward', ({ averageReward = 0 }) => figure(averageReward)),
        ];
  return [`Spreading over the domains, against placement by id: ${gains.join(', and ')}.`];
}

/** With whole domains failing, the planner's figures are not exact. */
const plannedHeading = ({ placedById }: Simulation): string => (placedById ? 'planned' : 'exact');

function serviceRows(result: Simulation): string[][] {
  const planned = plannedHeading(result);
  const rows = simulatedOf(result).map(({ name, averageReward = 0, standardError, availability = 0, exact }) => [
    name,
    `${figure(averageReward)} ± ${figure(standardError, 2)}`,
    figureIfAny(exact.averageReward),
    percent(availability),
    percent(exact.availability ?? 0),
  ]);
  return [['strategy', 'average reward ± s.e.', planned, 'time in service', planned], ...rows];
}

export function simulationRows(result: Simulation): string[][] {
  if (result.time !== undefined) return serviceRows(result);
  const planned = plannedHeading(result);
  const rows = simulatedOf(result).map(({ name, meanReward, standardError, survival, exact, quantiles }) => [
    name,
    `${figure(meanReward)} ± ${figure(standardError, 2)}`,
    figure(exact.expectedReward),
    percent(survival),
    percent(exact.survival),
    ...[quantiles.p5, quantiles.p50, quantiles.p95].map((reward) => figure(reward, 4)),
  ]);
  return [['strategy', 'mean reward ± s.e.', planned, 'survival', planned, '5%', 'median', '95%'], ...rows];
}

/** For a table with a goal. */
export function payoffRows(result: Simulation): string[][] {
  const rows = simulatedOf(result).map(
    ({ name, meanPayoff = 0, payoffStandardError = 0, exact: { expectedPayoff } }) => [
      name,
      `${figure(meanPayoff)} ± ${figure(payoffStandardError, 2)}`,
      expectedPayoff === undefined ? '' : figure(expectedPayoff),
    ],
  );
  return [['strategy', 'mean payoff ± s.e.', 'expected payoff'], ...rows];
}

export function simulationText(result: Simulation, model: Model): string {
  const { goal } = model;
  const payoffs = goal ? [`The goal is ${describeGoal(goal)}.`, ...columns(payoffRows(result), 'lrr')] : [];
  return paragraphs([
    [simulationHeadline(result, model), ...spreadingLines(result)],
    payoffs,
    columns(simulationRows(result), 'lrrrrrrr'),
    result.notes,
  ]);
}
