/** The shape that docs/architecture.md describes is the one that the linter holds. */
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { sandboxed } from '../support/sandbox.js';

const inController = (names) => names.split(' ').map((name) => `controller/${name}`);
const FOLDERS = readdirSync('controller', { withFileTypes: true }).flatMap((entry) =>
  entry.isDirectory() ? `controller/${entry.name}` : [],
);
const PURE = inController('log mission handover state detector election step');
const shell = (names) => ({ byIndex: PURE, byAnyFile: names ? inController(names) : [] });
/** All may import `tables`. */
const MAY_IMPORT = {
  tables: {},
  planner: { byAnyFile: ['planner/baselines'] },
  'planner/baselines': { byAnyFile: ['planner'] },
  sim: {
    byIndex: [
      'planner',
      'planner/baselines',
      ...inController('log mission state detector journal protocol availability process'),
    ],
  },
  'controller/log': {},
  'controller/mission': {},
  'controller/handover': { byIndex: inController('mission') },
  'controller/state': { byIndex: inController('mission handover') },
  'controller/detector': { byIndex: inController('log mission handover state') },
  'controller/election': { byIndex: inController('log mission handover state detector') },
  'controller/step': { byIndex: inController('log mission handover state detector election') },
  'controller/protocol': shell(),
  'controller/journal': shell(),
  'controller/view': shell('protocol'),
  'controller/process': shell('protocol'),
  'controller/mqtt': shell('protocol process'),
  'controller/http': shell('protocol process view'),
  'controller/agent': shell('protocol process mqtt'),
  'controller/operator': shell('protocol process mqtt view'),
  'controller/availability': shell('protocol process mqtt'),
  'controller/webhook': shell('protocol process mqtt'),
  'controller/run': shell('protocol process mqtt journal http availability'),
};

/** Lints these files under the project's rules, and resolves to each `path:line` that breaks the rule. */
async function breaches(box, rule, files) {
  for (const [path, text] of Object.entries({ ...files, 'biome.json': readFileSync('biome.json') })) {
    mkdirSync(dirname(box.path(path)), { recursive: true });
    box.write(path, text);
  }
  const flags = ['--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
  const { stdout } = await box.spawn(resolve('node_modules/.bin/biome'), ['lint', ...flags]).ended;
  const found = [...stdout.matchAll(new RegExp(`${rule},file=(.*?),line=(\\d+)`, 'g'))];
  return found.map(([, path, line]) => `${relative(box.folder, resolve(box.folder, path))}:${line}`).sort();
}

test(
  'imports go one way, and enter a pure folder only by its index',
  sandboxed(async (box) => {
    const places = ['tables', 'planner', 'planner/baselines', 'sim', ...FOLDERS];
    const files = {};
    const forbidden = places.flatMap((from) => {
      const { byIndex = [], byAnyFile = [] } = MAY_IMPORT[from];
      const imports = places.flatMap((to) => (to === from ? [] : ['file', 'index'].map((name) => [to, name])));
      const lineOf = ([to, name]) => `import '${relative(from, `${to}/${name}.js`).replace(/^(?!\.)/, './')}';\n`;
      files[`${from}/user.ts`] = imports.map(lineOf).join('');
      const isAllowed = (to, name) =>
        to === 'tables' || byAnyFile.includes(to) || (name === 'index' && byIndex.includes(to));
      return imports.flatMap(([to, name], k) => (isAllowed(to, name) ? [] : `${from}/user.ts:${k + 1}`));
    });
    expect(await breaches(box, 'noRestrictedImports', files)).toEqual(forbidden.sort());
  }),
);

test(
  'a cycle is refused, even one of types alone',
  sandboxed(async (box) => {
    const files = {
      'tables/a.ts': "import type { B } from './b.js';\nexport type A = B[];\n",
      'tables/b.ts': "import type { A } from './a.js';\nexport type B = { a: A };\n",
    };
    expect(await breaches(box, 'noImportCycles', files)).toEqual(['tables/a.ts:1', 'tables/b.ts:1']);
  }),
);

test(
  'a pure folder has no clock and nothing of Node',
  sandboxed(async (box) => {
    const files = Object.fromEntries(FOLDERS.map((folder) => [`${folder}/a.ts`, "import 'node:fs';\nDate.now();\n"]));
    expect(await breaches(box, '(?:noNodejsModules|noRestrictedGlobals)', files)).toEqual(
      PURE.flatMap((folder) => [`${folder}/a.ts:1`, `${folder}/a.ts:2`]).sort(),
    );
  }),
);

test('no exported type name is declared twice', () => {
  const paths = ['tables', 'planner', 'controller', 'sim'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith('.ts') ? `${folder}/${name}` : [])),
  );
  const declared = paths.flatMap((path) =>
    Array.from(readFileSync(path, 'utf8').matchAll(/^(export )?(?:interface|type|class) (\w+)/gm), (match) => ({
      name: match[2],
      isExported: Boolean(match[1]),
      path,
    })),
  );
  const exported = new Set(declared.flatMap(({ name, isExported }) => (isExported ? name : [])));
  const twice = declared.filter((a) => exported.has(a.name) && declared.some((b) => b !== a && b.name === a.name));
  expect([exported.has('Table'), twice]).toEqual([true, []]);
});
