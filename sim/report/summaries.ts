/** Results for people: rows that both the terminal and the report show. */
import { describeClusters } from '../../tables/export/clusters.js';
import { andMore, columns, figure, percent, plural } from '../../tables/io/format.js';
import type { Estimate } from '../estimate/estimate.js';
import type { Simulation } from '../monte-carlo/simulate.js';
import type { ReplayedDecision } from '../replay/history.js';
import type { Replay } from '../replay/replay.js';

const MOST_DECISIONS_SHOWN = 60;

export const DECISION_HEADING = ['remaining', 'cause', 'module', 'm', 'j', 'n', 'r', 'reward rate', 'state'];

export function decisionCells(d: Omit<ReplayedDecision, 'until' | 'crashProbability'>): string[] {
  const [n, r] = [d.n.join(' '), d.r.join(' ')];
  const module = andMore(d.module ?? '', d.modules?.length);
  const cells = [figure(d.remaining), d.cause, module, String(d.m), String(d.j), n, r, figure(d.rewardRate), d.state];
  return d.sizes ? [...cells, describeClusters(d)] : cells;
}

/** A long mission shows its beginning and its end. */
export function decisionRows(decisions: readonly ReplayedDecision[]): string[][] {
  const hidden = decisions.length - MOST_DECISIONS_SHOWN;
  // With any sizes, n and r no longer tell the clusters.
  const heading = decisions.some(({ sizes }) => sizes) ? [...DECISION_HEADING, 'clusters × size'] : DECISION_HEADING;
  if (hidden <= 1) return [heading, ...decisions.map(decisionCells)];
  const [head, tail] = [decisions.slice(0, MOST_DECISIONS_SHOWN / 2), decisions.slice(-MOST_DECISIONS_SHOWN / 2)];
  return [heading, ...head.map(decisionCells), ['…', `${hidden} more (--json)`], ...tail.map(decisionCells)];
}

export function replayHeadline({ reward, outcome, decisions }: Replay): string {
  return `Reward ${figure(reward, 8)}, outcome ${outcome}, ${plural(decisions.length, 'decision')}.`;
}

export function replayRows({ strategies }: Replay): string[][] {
  const rows = strategies.map(({ name, reward, survival }) => [name, figure(reward, 8), percent(survival)]);
  return [['strategy', 'reward if it survives', 'chance of surviving these failures'], ...rows];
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

export function replayText(result: Replay): string {
  const parts = [
    [replayHeadline(result), ...verificationLines(result)],
    columns(decisionRows(result.decisions), 'rllrrllrll'),
    columns(replayRows(result), 'lrr'),
    result.notes,
  ];
  return paragraphs(parts);
}

export function simulationHeadline({ missions, seed }: Simulation): string {
  return `${missions.toLocaleString('en')} missions, seed ${seed}. Every strategy meets the same failures.`;
}

export function simulationRows({ strategies }: Simulation): string[][] {
  const rows = strategies.map(({ name, meanReward, standardError, survival, exact, quantiles }) => [
    name,
    `${figure(meanReward)} ± ${figure(standardError, 2)}`,
    figure(exact.expectedReward),
    percent(survival),
    percent(exact.survival),
    ...[quantiles.p5, quantiles.p50, quantiles.p95].map((reward) => figure(reward, 4)),
  ]);
  return [['strategy', 'mean reward ± s.e.', 'exact', 'survival', 'exact', '5%', 'median', '95%'], ...rows];
}

export function simulationText(result: Simulation): string {
  return paragraphs([[simulationHeadline(result)], columns(simulationRows(result), 'lrrrrrrr'), result.notes]);
}

/** All of it is YAML, so that it can be pasted into a model. */
export function estimateText(result: Estimate): string {
  const { failures, exposure, timeUnit, repairRate, repairInterval } = result;
  const line = (key: string, rate: number, [low, high]: readonly number[]): string =>
    `${key}: ${figure(rate)}  # 95% interval ${figure(low, 4)} to ${figure(high, 4)}`;
  const lines = [
    ...result.notes.map((note) => `# ${note}`),
    `# ${plural(failures, 'failure')} in ${figure(exposure, 9)} ${timeUnit} of service.`,
    `timeUnit: ${timeUnit}`,
    line('failureRate', result.failureRate, result.interval),
  ];
  if (repairRate !== undefined && repairInterval !== undefined) {
    const atOnce = result.mostDown === undefined ? '' : `, with at most ${result.mostDown} out at once`;
    const down = `${figure(result.downtime ?? 0, 9)} ${timeUnit} out of service${atOnce}`;
    lines.push(
      `# ${plural(result.repairs ?? 0, 'repair')} in ${down}.`,
      line('repairRate', repairRate, repairInterval),
    );
  }
  return `${lines.join('\n')}\n`;
}

function paragraphs(parts: readonly (readonly string[])[]): string {
  return `${parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n')}\n`;
}
