/** The journals of several controllers, or the archived ones of a standby, as one log. */
import * as fs from 'node:fs';
import { journalAt, journalsIn, RealDisk, relayOf } from '../../controller/for-sim/journal.js';
import { explainFileError } from '../../tables/io/files.js';
import { plural } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import type { JournalLog } from './log.js';
import type { Notes } from './notes.js';

/** Each path is a state folder or a journal. */
export function joinJournals(paths: readonly string[], { notes, warnings }: Notes): JournalLog {
  const journals = paths.flatMap((path) => {
    try {
      const found = fs.statSync(path).isDirectory() ? journalsIn(new RealDisk(path)) : [journalAt(path)];
      if (found.length === 0) notes.push(`${path} holds no journal.`);
      return found;
    } catch (error) {
      throw explainFileError(path, error);
    }
  });
  const { legs, strangers, unreached, damaged } = relayOf(journals);
  if (legs.length === 0) {
    const problem =
      damaged.length > 0 ? `Only journals can be joined. ${damaged[0]}` : 'Give a state folder or a file.';
    throw new InputError(`${paths.length > 1 ? 'none of these holds a' : 'this folder holds no'} journal. ${problem}`);
  }
  for (const problem of damaged) warnings.push(`Left out ${problem}`);
  if (strangers > 0) notes.push(`Left out ${plural(strangers, 'journal')} of other missions.`);
  if (unreached > 0) {
    warnings.push(
      `Left out ${plural(unreached, 'earlier journal')} of this mission, since the one that follows is missing.`,
    );
  }
  return { kind: 'journal', legs };
}
