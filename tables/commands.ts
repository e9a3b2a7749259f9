import { type Command, Option } from 'commander';
import { exportC } from './export/c.js';
import { exportCsv } from './export/csv.js';
import { lookupText, showJson, showText } from './export/show.js';
import { addCommand, integerIn, numberIn, printAll, printJson } from './io/command-line.js';
import { checkOutputPath, writeAtomically } from './io/files.js';
import { InputError } from './io/input-error.js';
import { readPoolCounts } from './pools/pool-counts.js';
import { readTable } from './table/table-file.js';

function lookup(
  path: string,
  options: { modules: number | string; remaining?: number; earned: number; json?: boolean },
): void {
  const table = readTable(path);
  const { modules, missionTime } = table.system;
  const { remaining = Number.POSITIVE_INFINITY } = options;
  const healthy = table.poolRows ? readPoolCounts(String(options.modules), table.poolRows) : options.modules;
  if (typeof healthy === 'string') throw new InputError(`${path} has no pools. Give --modules from 0 to ${modules}.`);
  if (typeof healthy === 'number' && healthy > modules)
    throw new InputError(`${path}: give --modules from 0 to ${modules}.`);
  if (remaining > missionTime) throw new InputError(`${path}: give --remaining from 0 to ${missionTime}.`);
  const entry = table.lookup(healthy, remaining, options.earned);
  if (options.json) printJson(entry);
  else process.stdout.write(lookupText(table, entry, remaining));
}

async function exportTable(path: string, options: { format: string; name: string; output?: string }): Promise<void> {
  if (options.output) checkOutputPath(options.output, [path]);
  const table = readTable(path);
  const pieces = options.format === 'c' ? exportC(table, options.name) : exportCsv(table);
  if (options.output) writeAtomically(options.output, Buffer.concat(Array.from(pieces, (piece) => Buffer.from(piece))));
  else await printAll(pieces);
}

export function addCommands(program: Command): void {
  addCommand(program, 'show <table>', "Print a table's configurations and switch times", ['show paper.table'])
    .option('--json', 'print one JSON value')
    .action((path: string, options: { json?: boolean }) =>
      printAll((options.json ? showJson : showText)(readTable(path))),
    );

  addCommand(program, 'lookup <table>', 'Print the entry for a number of healthy modules and a remaining time', [
    'lookup paper.table --modules 11 --remaining 700',
    'lookup observatory.table --modules gpu=3,arm=6,mcu=4 --remaining 700',
    'lookup goal.table --modules 11 --remaining 700 --earned 1200',
  ])
    .requiredOption('--modules <m>', 'healthy modules, or with pools those of each, as in gpu=3,arm=6', (text) =>
      text.includes('=') ? text : integerIn(0)(text),
    )
    .option(
      '--remaining <t>',
      "remaining mission time, in the model's unit, unless the model is continuous",
      numberIn(0),
    )
    .option('--earned <w>', 'the reward so far, which only a table with a goal reads', numberIn(0), 0)
    .option('--json', 'print one JSON value')
    .action(lookup);

  addCommand(program, 'export <table>', 'Write a table as CSV, or as a C header with its lookup function', [
    'export paper.table --format c -o paper_table.h',
  ])
    .addOption(new Option('--format <format>', 'what to write').choices(['csv', 'c']).makeOptionMandatory())
    .option('-o, --output <file>', 'write here instead of to standard output')
    .option('--name <prefix>', 'for C: what every identifier starts with', 'regroup')
    .action(exportTable);
}
