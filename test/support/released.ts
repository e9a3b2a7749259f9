/** Earlier releases, built from the repository's history. A rack is upgraded a part at a time. */
import { symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { RELEASES } from './tools.js';

/** Builds a version or a commit in the sandbox, and resolves to the path of its command. Needs the tool `history`. */
export async function buildRelease(box, version) {
  symlinkSync(resolve('node_modules'), box.path('node_modules'));
  for (const [program, args, options] of [
    ['git', ['archive', '--output', box.path('release.tar'), RELEASES[version] ?? version], { cwd: '.' }],
    ['tar', ['-xf', 'release.tar']],
    [resolve('node_modules/.bin/tsx'), ['build.ts']],
  ]) {
    const { status, stdout, stderr } = await box.spawn(program, args, options).ended;
    if (status !== 0) throw new Error(`version ${version} does not build: ${stdout}${stderr}`);
  }
  return box.path('dist/bin/cli.js');
}
