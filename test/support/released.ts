/** The first release, built from the repository's history. A rack is upgraded a part at a time. */
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { resolve } from 'node:path';

const RELEASE = 'a507bc6';

/** False in a shallow clone. */
export const hasRelease = spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`]).status === 0;

/** Resolves to the path of its command. */
export async function buildRelease(box) {
  execFileSync('tar', ['-x', '-C', box.folder], {
    input: execFileSync('git', ['archive', RELEASE], { maxBuffer: 2 ** 26 }),
  });
  symlinkSync(resolve('node_modules'), box.path('node_modules'));
  const { status, stdout, stderr } = await box.spawn(resolve('node_modules/.bin/tsx'), ['build.ts']).ended;
  if (status !== 0) throw new Error(`${RELEASE} does not build: ${stdout}${stderr}`);
  return box.path('dist/bin/cli.js');
}
