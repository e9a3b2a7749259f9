/**
 * The files beside the journal. An anchor names the journal's end at the time when its file was written, which counts
 * only if that is still there. The journal is whole without them, so one that cannot be read is passed over.
 */
import { pack, unpack } from '../../tables/io/message-pack.js';
import type { Waits } from '../detector/index.js';
import type { JournalEntry } from '../state/index.js';
import type { Disk } from './disk.js';
import { type Anchor, frameOf, payloadOf } from './frames.js';
import type { CLOCK, SNAPSHOT, WAITS } from './layout.js';
import type { Snapshot } from './snapshot.js';

/** What is known of a journal once it has been read to some point. */
export interface Position {
  readonly anchor: Anchor;
  /** Where its first record ends. */
  readonly startBytes: number;
  /** The ids of the tables that it names. */
  readonly tables: readonly string[];
}

interface SideFiles {
  [SNAPSHOT]: Position & { readonly snapshot: Snapshot };
  [CLOCK]: { readonly anchor: Anchor; readonly note: JournalEntry };
  [WAITS]: Waits;
}

/** The version of each file's format. Earlier versions are read too. */
const VERSIONS: Record<keyof SideFiles, number> = { snapshot: 2, clock: 1, waits: 1 };

function headingOf(name: keyof SideFiles, version = VERSIONS[name]): Buffer {
  return Buffer.from(`regroup-${name} ${version}\n`);
}

export function encodeSideFile<Name extends keyof SideFiles>(name: Name, content: SideFiles[Name]): Buffer {
  return Buffer.concat([headingOf(name), frameOf(pack(content))]);
}

export function readSideFile<Name extends keyof SideFiles>(disk: Disk, name: Name): SideFiles[Name] | undefined {
  const headings = Array.from({ length: VERSIONS[name] }, (_, k) => headingOf(name, k + 1));
  try {
    const bytes = disk.read(name, (source) => source.read(0, source.size));
    const heading = headings.find((known) => known.equals(bytes.subarray(0, known.length)));
    const payload = heading && payloadOf(bytes.subarray(heading.length));
    return payload ? (unpack(payload) as SideFiles[Name]) : undefined;
  } catch {
    return undefined;
  }
}

/** The last note of the time, if it was made after the journal's last record. */
export function noteAfter(disk: Disk, { end, crc }: Anchor): JournalEntry | undefined {
  const clock = readSideFile(disk, 'clock');
  return clock?.anchor.end === end && clock.anchor.crc === crc ? clock.note : undefined;
}
