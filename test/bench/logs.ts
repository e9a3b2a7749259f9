import { rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { formatBytes } from '../../tables/io/limits.js';
import { asCsv, writeEvents } from '../support/logs.js';
import { CLI } from '../support/sandbox.js';
import { median, report, round, timeProcess } from './measure.js';

const CSV_PARSE = createRequire(import.meta.url).resolve('csv-parse');

/** `estimate` in turns with a baseline. Times are medians, and memory is the most of any run. */
async function race(box, { count, header, write, baseline, runs }) {
  writeEvents(box.path('log'), count, header, write);
  const [ours, theirs] = [[], []];
  for (let run = 0; run < runs; run++) {
    ours.push(
      await timeProcess(box, ['--max-old-space-size=512', CLI, 'estimate', 'log', '--modules', 1000, '--json']),
    );
    if (JSON.parse(ours[run].stdout).failures !== count / 2) throw new Error('failures were missed');
    theirs.push(await timeProcess(box, ['-e', baseline]));
  }
  const size = formatBytes(statSync(box.path('log')).size);
  rmSync(box.path('log'));
  const [own, bare] = [ours, theirs].map((all) => {
    const [seconds, mib] = [median(all.map((run) => run.seconds)), Math.max(...all.map((run) => run.mib))];
    return { seconds, mib, text: `${round(seconds)} s, ${round(mib)} MiB` };
  });
  return { ...own, size, bare: bare.text, ratio: own.seconds / bare.seconds };
}

export async function benchLogs(box) {
  const baseline = `fs.createReadStream('log').pipe(require(${JSON.stringify(CSV_PARSE)}).parse()).resume()`;
  const million = await race(box, { count: 1e6, baseline, runs: 5 });
  const isMet = million.ratio <= 3 && million.mib <= 250;
  const measured = `${million.text}, ${round(million.ratio)} ×`;
  report(`A million events, ${million.size}`, measured, `csv-parse: ${million.bare}`, '3 ×, 250 MiB', isMet);

  const ten = await race(box, { count: 1e7, baseline, runs: 1 });
  const growth = ten.seconds / million.seconds;
  const grown = `${ten.text}, ${round(growth)} × a million`;
  report(`Ten million events, ${ten.size}`, grown, `csv-parse: ${ten.bare}`, '12 × a million', growth <= 12);

  const others = {
    'A million, with a quote inside a cell of each': {
      header: 'time,node,event,note\n',
      write: (event) => `${asCsv(event)},"a 3.5"" disk"`,
      baseline,
    },
    'A million, as JSON lines': {
      header: '',
      write: JSON.stringify,
      baseline: "readline.createInterface(fs.createReadStream('log')).on('line', (line) => JSON.parse(line))",
    },
  };
  for (const [name, log] of Object.entries(others)) {
    const { size, text, ratio, bare } = await race(box, { count: 1e6, runs: 1, ...log });
    report(`${name}, ${size}`, `${text}, ${round(ratio)} ×`, `${log.header ? 'csv-parse' : 'JSON.parse'}: ${bare}`);
  }
}
