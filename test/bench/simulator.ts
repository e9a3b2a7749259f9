import { appendFileSync } from 'node:fs';
import { plan } from '../../dist/planner/index.js';
import { simulate } from '../../dist/sim/index.js';
import { drawScenario } from '../../sim/monte-carlo/draw.js';
import { runScenario } from '../../sim/replay/history.js';
import { paper, paperTable } from '../support/models.js';
import { report, round, timeCommand, timeMs, timeProcess } from './measure.js';

/** Twelve modules at 1 Hz, of which m7 stops halfway. */
function writeCapture(path, heartbeats) {
  for (let second = 0, written = 0; written < heartbeats; ) {
    let text = '';
    for (; text.length < 1e6 && written < heartbeats; second++) {
      const stamp = new Date(Date.UTC(2031, 0, 1, 0, 0, second)).toISOString().slice(0, 19);
      for (let id = 1; id <= 12; id++) {
        if (id === 7 && written > heartbeats / 2) continue;
        const tst = `${stamp}.${String(id * 80_000).padStart(6, '0')}Z+0100`;
        text += `{"tst":"${tst}","topic":"regroup/modules/m${id}/heartbeat","qos":0,"retain":0,"payloadlen":11,"payload":"{\\"epoch\\":1}"}\n`;
        written++;
      }
    }
    appendFileSync(path, text);
  }
}

export async function benchSimulator(box) {
  const table = plan(paper);
  const missions = 5e6;
  const millionsASecond = (baselines) => missions / timeMs(() => simulate(table, { missions, baselines }), 3, 1) / 1000;
  const [alone, together] = [millionsASecond(false), 4 * millionsASecond(true)];
  const core = `the controller's core: ${round(1 / timeMs(() => runScenario(paperTable, drawScenario(paperTable, { seed: Math.floor(1e9 * Math.random()) })), 5000) / 1000)} million`;
  report('Missions a second, the table alone', `${round(alone)} million`, core, '2 million', alone >= 2);
  report(
    'Missions a second per strategy, all four together',
    `${round(together)} million`,
    core,
    '2 million',
    together >= 2,
  );

  writeCapture(box.path('capture'), 5e6);
  const run = await timeCommand(box, 'replay', box.writeTable(paperTable), 'capture', '--json');
  if (!JSON.parse(run.stdout).decisions.some(({ cause, module }) => cause === 'silence' && module === 'm7'))
    throw new Error('m7 was missed');
  const bare = await timeProcess(box, [
    '-e',
    "readline.createInterface(fs.createReadStream('capture')).on('line', (line) => JSON.parse(line))",
  ]);
  report(
    'Replay of a capture of 5 million heartbeats',
    run.text,
    `readline and JSON.parse: ${bare.text}`,
    '20 s, 200 MiB',
    run.seconds <= 20 && run.mib <= 200,
  );
}
