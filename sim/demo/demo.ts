/** The paper's Figure 4, run for real: the planner, the controller, a broker and twelve agents, in one process. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Agent, type StartOptions, startAgent, startController } from '../../controller/index.js';
import { plan } from '../../planner/index.js';
import { summaryText } from '../../tables/export/show.js';
import { readModel, type Table } from '../../tables/index.js';
import { columns, figure } from '../../tables/io/format.js';
import { MS_PER_UNIT } from '../../tables/io/time.js';
import { replay } from '../replay/replay.js';
import {
  DECISION_HEADING,
  decisionCells,
  luckLines,
  replayHeadline,
  replayRows,
  verificationLines,
} from '../report/summaries.js';

// Two folders up from here and from the bundled command alike.
const EXAMPLES = fileURLToPath(new URL('../../examples/', import.meta.url));
const FAILURES = [
  { remaining: 800, module: 'm3', isSilent: false },
  { remaining: 520, module: 'm7', isSilent: true },
  { remaining: 400, module: 'm1', isSilent: false },
  { remaining: 310, module: 'm10', isSilent: false },
];
const HEARTBEAT_MS = 40;
const TIMEOUT_MS = 600;
const WIDTHS = [10, 12, 7, 3, 2, 6, 6, 12, 8];

const say = (text = ''): boolean => process.stdout.write(`${text}\n`);
const sayRow = (cells: string[]): boolean =>
  say(`  ${cells.map((cell, c) => cell.padEnd(WIDTHS[c])).join(' ')}`.trimEnd());

/** Returns the timers. */
function scheduleFailures(agents: Map<string, Agent>, missionTime: number, durationMs: number): NodeJS.Timeout[] {
  return FAILURES.map(({ remaining, module, isSilent }) => {
    const agent = agents.get(module) as Agent;
    // A silent module is found out a timeout after its last heartbeat.
    const dueMs = durationMs * (1 - remaining / missionTime) - (isSilent ? TIMEOUT_MS : 0);
    return setTimeout(() => (isSilent ? void agent.stop() : agent.reportFault('self-test failed')), dueMs);
  });
}

async function runMission(table: Table, state: string, durationMs: number): Promise<void> {
  const { missionTime, timeUnit } = table.model;
  const agents = new Map<string, Agent>();
  let timers: NodeJS.Timeout[] = [];
  const log: StartOptions['log'] = (event, message, fields = {}) => {
    if (event === 'embedded-broker') {
      const broker = fields.url as string;
      for (const id of table.moduleIds) agents.set(id, startAgent({ id, broker, heartbeatIntervalMs: HEARTBEAT_MS }));
    }
    if (event === 'embedded-broker' || event === 'http-listening') say(message.replace(/\.$/, ''));
    if (event === 'mission-started') {
      timers = scheduleFailures(agents, missionTime, durationMs);
      say(
        `\nRunning ${missionTime} ${timeUnit} in ${durationMs / 1000} s. Three modules will report a fault, and one will fall silent.\n`,
      );
      sayRow(DECISION_HEADING);
    }
  };
  const starting = startController({
    table,
    state,
    listen: 0,
    http: 0,
    speed: (missionTime * MS_PER_UNIT[timeUnit]) / durationMs,
    heartbeatTimeout: TIMEOUT_MS,
    confirmTimeout: 2 * TIMEOUT_MS,
    exitOnEnd: true,
    log,
    onDecision: (decision) => sayRow(decisionCells({ ...decision, remaining: decision.remaining as number })),
  });
  const stop = (): void => void starting.then((controller) => controller.stop()).catch(() => {});
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    await (await starting).stopped;
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    for (const timer of timers) clearTimeout(timer);
    await Promise.all([...agents.values()].map((agent) => agent.stop()));
  }
}

function sayWhatNext(): void {
  const example = (name: string): string => {
    const path = relative('.', join(EXAMPLES, name));
    return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
  };
  say('\nTry next:');
  say(`  npx regroup plan ${example('paper.yaml')} -o paper.table`);
  say('  npx regroup show paper.table');
  say(`  npx regroup replay paper.table ${example('figure-4.csv')} --report replay.html`);
  say('  npx regroup simulate paper.table');
}

export async function demo(durationMs: number): Promise<void> {
  const table = plan(readModel(join(EXAMPLES, 'paper.yaml')));
  say(`Planned the example of Lee and Shin (1984).\n\n${summaryText(table)}`);
  const folder = mkdtempSync(join(tmpdir(), 'regroup-demo-'));
  // Also when the reader of the output goes away, which ends the process at once.
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const state = join(folder, 'state');
  await runMission(table, state, durationMs);

  const result = replay(table, state);
  say(`\nReplayed the journal. ${[replayHeadline(result), ...verificationLines(result)].join(' ')}`);
  const ideal = replay(table, join(EXAMPLES, 'figure-4.csv'), { baselines: false });
  say(`With the failures at exactly the paper's times, the reward is ${figure(ideal.reward, 8)}.\n`);
  for (const line of columns(replayRows(result, table), 'lrrr')) say(`  ${line}`);
  say(`\n${luckLines(result).join('\n')}`);
  sayWhatNext();
}
