/** Proves that a goal's map can be run: each lookup finds an entry that fits, and each entry lasts for some time. */
import { phaseAbove, type System } from '../model/system.js';
import { GoalMap, type Rule, SETTLED } from './goal-map.js';
import type { GoalMapData } from './map-data.js';
import { fits } from './rows.js';
import type { Strategy } from './strategy.js';
import { unsound } from './table-check.js';
import type { TableBody } from './table-schema.js';

function hasShape(system: System, entries: Strategy, data: GoalMapData): boolean {
  const { ordinaryLengths, spans, topRates, ruleCounts, entry, pace, level } = data;
  const total = ruleCounts.reduce((sum, count) => sum + count, 0);
  return (
    ordinaryLengths.length === system.modules + 1 &&
    ordinaryLengths.every((length, m) => length <= entries.rowLength(m)) &&
    topRates.length === ordinaryLengths.length * system.phases.length &&
    ruleCounts.length === ordinaryLengths.length * spans.length &&
    [entry, pace, level].every((column) => column.length === total && column.every(Number.isFinite)) &&
    spans[0] === 0 &&
    spans.every((end, span) => Number.isFinite(end) && end < (spans[span + 1] ?? system.missionTime))
  );
}

/** An edge that missions cross from both sides would have them switch without end. */
function canChatter(rules: readonly Rule[], rateOf: (rule: Rule) => number): boolean {
  let fastestBelow = 0;
  for (const rule of rules.toReversed()) {
    if (rule.entry === SETTLED) continue;
    if (rule.pace > rateOf(rule) && rule.pace < fastestBelow) return true;
    fastestBelow = Math.max(fastestBelow, rateOf(rule));
  }
  return false;
}

function checkRow(system: System, map: GoalMap, m: number): void {
  const { entries, data } = map;
  const fitting = system.phases.map(() => new Set<number>());
  entries.walkRow(m, (_, configuration, j) => {
    for (const [p, phase] of system.phases.entries())
      if (configuration && fits(configuration, m, phase)) fitting[p].add(j);
  });
  for (const [span, end] of data.spans.entries()) {
    const phase = phaseAbove(system, end);
    const allowed =
      (data.spans[span + 1] ?? system.missionTime) > phase.to ? undefined : fitting[system.phases.indexOf(phase)];
    const rules = map.rules(m, span);
    const last = rules[rules.length - 1];
    const isSound =
      last.pace === 0 &&
      last.level === 0 &&
      rules.every(({ entry, pace }) => pace >= 0 && (entry === SETTLED || allowed?.has(entry))) &&
      !canChatter(rules, ({ entry }) => map.rho[entries.rowStart[m] + entry - 1]);
    if (!isSound) throw unsound(`the rules of row ${m} in span ${span + 1} cannot be run`);
  }
}

export function checkedGoalMap(system: System, entries: Strategy, { map: data, summary }: TableBody): GoalMap {
  const { expectedPayoff, payoffError, switches, ordinaryPayoff } = summary;
  if (!system.payoff || !data || [expectedPayoff, payoffError, switches, ordinaryPayoff].includes(undefined)) {
    throw unsound('it has only a part of what a goal needs');
  }
  if (!hasShape(system, entries, data)) throw unsound('its map does not match its model');
  const map = new GoalMap(system, entries, data);
  if (!map.rho.every(Number.isFinite) || !map.beta.every(Number.isFinite)) throw unsound('an entry is malformed');
  for (let m = 0; m <= system.modules; m++) checkRow(system, map, m);
  return map;
}
