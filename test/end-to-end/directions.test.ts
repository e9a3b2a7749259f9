/** The linter refuses each import that docs/architecture.md does not allow, and no other. */
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { sandboxed } from '../support/sandbox.js';

const inController = (rooms) => rooms.split(' ').map((room) => `controller/${room}`);
const ROOMS = readdirSync('controller', { withFileTypes: true }).flatMap((entry) =>
  entry.isDirectory() ? `controller/${entry.name}` : [],
);
/** All may import `tables`. */
const MAY_IMPORT = {
  tables: [],
  planner: [],
  sim: ['planner', 'controller/for-sim'],
  'controller/core': [],
  'controller/protocol': inController('core'),
  'controller/journal': inController('core'),
  'controller/process': inController('core protocol'),
  'controller/mqtt': inController('core protocol process'),
  'controller/http': inController('core protocol process'),
  'controller/agent': inController('core protocol process mqtt'),
  'controller/operator': inController('core protocol process mqtt'),
  'controller/levels': inController('core protocol process mqtt'),
  'controller/webhook': inController('core protocol process mqtt'),
  'controller/run': inController('core protocol process mqtt journal http levels'),
  'controller/for-sim': ROOMS,
};

test(
  'imports go one way',
  sandboxed(async (box) => {
    const places = ['tables', 'planner', 'sim', ...ROOMS];
    const forbidden = places.flatMap((from) => {
      const others = places.filter((to) => to !== from);
      mkdirSync(box.path(from), { recursive: true });
      box.write(`${from}/file.ts`, others.map((to) => `import '${relative(from, to)}/file.js';\n`).join(''));
      return others.flatMap((to, k) => (to === 'tables' || MAY_IMPORT[from].includes(to) ? [] : `${from}:${k + 1}`));
    });
    box.write('biome.json', readFileSync('biome.json'));
    const flags = ['--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
    const { stdout } = await box.spawn(resolve('node_modules/.bin/biome'), ['lint', ...flags]).ended;
    const refused = [...stdout.matchAll(/noRestrictedImports,file=(.*?)\/file\.ts,line=(\d+)/g)];
    expect(
      refused.map(([, from, line]) => `${relative(box.folder, resolve(box.folder, from))}:${line}`).sort(),
    ).toEqual(forbidden.sort());
  }),
);
