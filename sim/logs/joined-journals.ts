/** The journals of several controllers, or the archived ones of a standby, as one log. */
import * as fs from 'node:fs';
import {
  type ChainedJournal,
  chainOf,
  isArchived,
  isJournal,
  journalAt,
  journalsIn,
  RealDisk,
} from '../../controller/journal/index.js';
import { explainFileError } from '../../tables/io/files.js';
import { plural } from '../../tables/io/format.js';
import { InputError } from '../../tables/io/input-error.js';
import type { JournalLog } from './log.js';
import type { Notes } from './notes.js';

const HEAD_BYTES = 64;

function journalsAt(path: string): ChainedJournal[] {
  const stats = fs.statSync(path);
  if (stats.isDirectory()) return journalsIn(new RealDisk(path));
  const journal = journalAt(path);
  if (
    stats.isFile() &&
    journal.disk.read(journal.name, (file) => isJournal(file.read(0, Math.min(HEAD_BYTES, file.size))))
  )
    return [journal];
  throw new InputError(`only journals and state folders can be joined, and ${path} is neither.`);
}

/** Each path is a state folder or a journal. */
export function joinJournals(paths: readonly string[], { notes, warnings }: Notes): JournalLog {
  const journals = paths.flatMap((path) => {
    try {
      const found = journalsAt(path);
      if (found.length === 0) notes.push(`${path} holds no journal.`);
      return found;
    } catch (error) {
      throw explainFileError(path, error);
    }
  });
  const { chain, ofOtherMissions, unreached, damaged } = chainOf(journals);
  if (chain.length === 0) {
    const subject = paths.length > 1 ? 'these folders hold' : 'this folder holds';
    throw new InputError(damaged[0] ?? `${subject} no journal. Give a state folder or a file.`);
  }
  for (const problem of damaged) warnings.push(`Left out ${problem}`);
  const { disk, name } = chain[chain.length - 1];
  if (isArchived(name))
    warnings.push(`This ends with ${disk.pathOf(name)}, so another controller may have carried on.`);
  if (ofOtherMissions > 0) notes.push(`Left out ${plural(ofOtherMissions, 'journal')} of other missions.`);
  if (unreached > 0) {
    warnings.push(
      `Left out ${plural(unreached, 'earlier journal')} of this mission, since the one that follows is missing.`,
    );
  }
  return { kind: 'journal', chain };
}
