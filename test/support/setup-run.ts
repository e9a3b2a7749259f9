/** Before a test run: says which tools are missing, and takes them all off the PATH. */
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { find, fullPath, isHidden, isInstalled, TOOLS } from './tools.js';

/** What comes with Node or with any Linux, and so needs no declaration. */
const BASIC_PROGRAMS =
  'npm sh bash env cat mv rm mkfifo sleep touch head flock dirname readlink uname sed grep ldd'.split(' ');

function reportMissing() {
  const wanted = Object.keys(TOOLS).filter((name) => name !== 'nats' || process.env.SOAK);
  const missing = wanted.filter((name) => !isInstalled(name));
  if (process.env.CI && !missing.every(isHidden))
    throw new Error(`CI allows no skipped tests, and these are missing: ${missing.join(', ')}`);
  if (missing.length > 0) console.warn(`\nSKIPPED: the tests that need ${missing.join(', ')}, which are missing.\n`);
}

export function setup() {
  reportMissing();
  const folder = mkdtempSync(join(tmpdir(), 'regroup-path-'));
  symlinkSync(process.execPath, join(folder, 'node'));
  for (const program of BASIC_PROGRAMS.filter(find)) symlinkSync(find(program), join(folder, program));
  Object.assign(process.env, { FULL_PATH: fullPath(), PATH: folder });
  return () => {
    process.env.PATH = fullPath();
    rmSync(folder, { recursive: true });
  };
}
