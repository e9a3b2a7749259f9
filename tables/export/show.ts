/** A table for people, after the paper's Tables 2 and 3, and for programs. Both come in pieces, a row at a time. */
import { chance, columns, figure, percent, plural } from '../io/format.js';
import { type Configuration, runsOf } from '../model/system.js';
import type { Entry, Table } from '../table/table.js';

/** Clusters by size, class by class: `2×3 1×2 | 1×5` is two triads and a dyad, then one cluster of five. */
export function describeClusters(configuration: Configuration): string {
  const ofClass = (i: number): string[] => runsOf(configuration, i).map(({ size, count }) => `${count}×${size}`);
  return configuration.n.map((_, i) => ofClass(i).join(' ') || '-').join(' | ');
}

/** The rows that are not always lost, by ascending m. */
export function* flownRows(table: Table): Generator<{ m: number; entries: Entry[] }> {
  for (let m = 1; m <= table.system.modules; m++) {
    const entries = table.row(m);
    if (entries.some((entry) => !entry.lost)) yield { m, entries };
  }
}

export function summaryJson(table: Table): object {
  const { name = null, missionTime, timeUnit, classes } = table.model;
  const counts = { modules: table.system.modules, entries: table.entryCount };
  return { name, missionTime, timeUnit, ...table.summary, ...counts, classes: classes.map((c) => c.name) };
}

export function* showJson(table: Table): Generator<string> {
  yield `${JSON.stringify(summaryJson(table)).slice(0, -1)},"rows":[`;
  let separator = '';
  for (const row of flownRows(table)) {
    yield `${separator}\n${JSON.stringify(row)}`;
    separator = ',';
  }
  yield ']}\n';
}

export function summaryText(table: Table): string {
  const { model, summary, system } = table;
  const { optimum, risk, minSurvival, maxRisk, rewardBound, maxLoss } = summary;
  const size = `${plural(system.modules, 'module')}, ${figure(model.missionTime, 12)} ${model.timeUnit}`;
  const lines = [['Expected reward', figure(summary.expectedReward, 9)]];
  if (rewardBound !== undefined) lines.push(['Reward bound', `${figure(rewardBound, 9)}: no table as safe earns more`]);
  lines.push(['Survival probability', `${chance(summary.survival)} (${percent(summary.survival)})`]);
  if (risk !== undefined) lines.push(['Risk', chance(risk)]);
  lines.push(['Model', `${model.name ? `${model.name}: ` : ''}${size}`]);
  lines.push(['Table', `${plural(table.entryCount, 'entry', 'entries')}, method ${summary.method}`]);
  if (maxRisk !== undefined) lines.push(['Risk asked for', `at most ${figure(maxRisk, 15)}`]);
  else if (minSurvival !== undefined) lines.push(['Survival asked for', `at least ${minSurvival}`]);
  if (optimum) {
    const loss = optimum.expectedReward > 0 ? 1 - summary.expectedReward / optimum.expectedReward : 0;
    const figures = `reward ${figure(optimum.expectedReward, 9)}, survival ${chance(optimum.survival)}`;
    lines.push(['Before thinning', `${optimum.entries} entries, ${figures}`]);
    lines.push(['Reward given up', `${figure(loss, 3)} of it, where ${maxLoss} was allowed`]);
  }
  return `${columns(lines, 'll').join('\n')}\n`;
}

/** Entries j of row m, as aligned lines under a heading. */
export function entriesText(table: Table, m: number, entries: readonly Entry[], firstJ = 1): string {
  const { strategy, model } = table;
  const cells = entries.map((entry, k) => {
    const j = firstJ + k;
    const to = j < strategy.rowLength(m) ? strategy.switchTime(m, j + 1) : model.missionTime;
    const place = [String(m), String(j), figure(entry.from), figure(to)];
    if (entry.lost) return [...place, 'lost'];
    const spares = entry.n.reduce((left, clusters, i) => left - clusters - entry.r[i], m);
    const figures = [figure(entry.rewardRate), figure(entry.crashProbability, 4)];
    return [...place, entry.n.join(' '), entry.r.join(' '), ...figures, String(spares), describeClusters(entry)];
  });
  const heading = ['m', 'j', `from (${model.timeUnit})`, 'to', 'n', 'r', 'reward rate', 'crash prob.', 'spares'];
  return `${columns([[...heading, 'clusters × size'], ...cells.reverse()], 'rrrrllllrl').join('\n')}\n`;
}

export function* showText(table: Table): Generator<string> {
  const { model, system } = table;
  yield summaryText(table);
  yield `\nClasses: ${model.classes.map((taskClass) => taskClass.name).join(' | ')}\n`;
  if (model.phases) {
    const phases = system.phases.toReversed().map((phase) => `${phase.name} (${phase.to} to ${phase.from})`);
    yield `Phases: ${phases.join(', ')}\n`;
  }
  yield 'With m healthy modules, entry j holds while from < remaining time ≤ to. A mission reads downwards.\n';
  yield 'n counts the clusters of each class and r its redundant modules. A failure is fatal with the crash probability.\n';
  const fewest = Math.min(...system.phases.map((phase) => phase.minModules));
  for (let m = system.modules; m >= fewest; m--) yield `\n${entriesText(table, m, table.row(m))}`;
  yield `\nWith ${fewest > 1 ? `fewer than ${fewest} modules` : 'no module left'} the mission is lost.\n`;
}
