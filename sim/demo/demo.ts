/** The paper's Figure 4, run for real: the planner, the controller, a broker and twelve agents, in one process. */
import { join, relative } from 'node:path';
import { type Agent, type StartOptions, startAgent } from '../../controller/index.js';
import { plan } from '../../planner/index.js';
import { summaryText } from '../../tables/export/show.js';
import { readModel, type Table } from '../../tables/index.js';
import { columns, figure } from '../../tables/io/format.js';
import { replay } from '../replay/replay.js';
import {
  DECISION_HEADING,
  decisionCells,
  luckLines,
  replayHeadline,
  replayRows,
  verificationLines,
} from '../report/summaries.js';
import { EXAMPLES, HEARTBEAT_MS, rowWriter, runBriefly, say, TIMEOUT_MS, temporaryState } from './stage.js';

const FAILURES = [
  { remaining: 800, module: 'm3', isSilent: false },
  { remaining: 520, module: 'm7', isSilent: true },
  { remaining: 400, module: 'm1', isSilent: false },
  { remaining: 310, module: 'm10', isSilent: false },
];

const sayRow = rowWriter([10, 12, 7, 3, 2, 6, 6, 12, 8]);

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
  const onDecision: StartOptions['onDecision'] = (decision) =>
    sayRow(decisionCells({ ...decision, remaining: decision.remaining as number }));
  try {
    await runBriefly(table, durationMs, { state, confirmTimeout: 2 * TIMEOUT_MS, log, onDecision });
  } finally {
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
  say('  npx regroup demo --stateful');
}

export async function demo(durationMs: number): Promise<void> {
  const table = plan(readModel(join(EXAMPLES, 'paper.yaml')));
  say(`Planned the example of Lee and Shin (1984).\n\n${summaryText(table)}`);
  const state = temporaryState();
  await runMission(table, state, durationMs);

  const result = replay(table, state);
  say(`\nReplayed the journal. ${[replayHeadline(result), ...verificationLines(result)].join(' ')}`);
  const ideal = replay(table, join(EXAMPLES, 'figure-4.csv'), { baselines: false });
  say(`With the failures at exactly the paper's times, the reward is ${figure(ideal.reward, 8)}.\n`);
  for (const line of columns(replayRows(result, table), 'lrrr')) say(`  ${line}`);
  say(`\n${luckLines(result).join('\n')}`);
  sayWhatNext();
}
