/** Gets a flight from the table file and the state folder: resumed, adopted or new. Also loads later tables. */
import { existsSync } from 'node:fs';
import { InputError, messageOf } from '../../tables/io/input-error.js';
import { moduleIdProblem } from '../../tables/model/names.js';
import { readTableFile, type TableFile } from '../../tables/table/table-file.js';
import { remainingAt, shownTime } from '../core/clock.js';
import type { Entry, Opening } from '../core/events.js';
import { openFlight, type TableOf } from '../core/flight.js';
import { type Input, trouble } from '../core/inputs.js';
import type { Log } from '../core/log-events.js';
import { isEndless, isOver, mismatchOf, startOf } from '../core/mission.js';
import type { Flight } from '../core/state.js';
import type { Term } from '../core/term.js';
import type { Disk } from '../journal/disk.js';
import { Journal, type JournalPolicy } from '../journal/journal.js';
import { JOURNAL } from '../journal/layout.js';
import { type Recovered, recover } from '../journal/recovery.js';
import { journalPathIn, StateFolder } from '../journal/state-folder.js';
import { randomName } from '../mqtt/connection.js';
import { type Host, nowOn } from '../process/host.js';
import { modulesOf } from '../protocol/configuration.js';
import type { Legacy } from '../protocol/overheard.js';
import type { Succession } from '../protocol/succession.js';

export interface LaunchOptions {
  readonly table: string;
  readonly state: string;
  /** In bytes. */
  readonly maxStateSize?: number;
  readonly speed: number;
  readonly adopt?: boolean;
  readonly newMission?: boolean;
  readonly standby?: boolean;
}

/** The files that a launch needs, behind an interface that the simulation replaces. */
export interface Files {
  readTable(path: string): TableFile;
  hasJournal(folder: string): boolean;
  open(folder: string): Pick<StateFolder, 'keep' | 'keptTable' | 'close'> & { readonly disk: Disk };
  readonly policy?: JournalPolicy;
}

const REAL_FILES: Files = {
  readTable: readTableFile,
  hasJournal: (folder) => existsSync(journalPathIn(folder)),
  open: (folder) => new StateFolder(folder),
};

export class Launcher {
  readonly journal: Journal;

  readonly #options: LaunchOptions;
  readonly #host: Host;
  readonly #log: Log;
  readonly #files: Files;
  readonly #folder: ReturnType<Files['open']>;
  /** The table file as it was last read, or why it could not be. */
  #given: TableFile | InputError;

  constructor(options: LaunchOptions, host: Host, log: Log, files = REAL_FILES) {
    this.#options = options;
    this.#host = host;
    this.#log = log;
    this.#files = files;
    this.#given = this.#readGiven();
    // A mission under way can do without the file, since the folder keeps a copy.
    if (options.newMission || !files.hasJournal(options.state)) this.#requireGiven();
    this.#folder = files.open(options.state);
    this.journal = new Journal(this.#folder.disk, { maxBytes: options.maxStateSize, ...files.policy });
  }

  /** What a mission that is started or adopted would fly. */
  get table(): TableFile {
    return this.#requireGiven();
  }

  get hasJournal(): boolean {
    return this.#folder.disk.has(JOURNAL);
  }

  /** The folder's own flight, as its last entry left it. */
  resume(): Flight | undefined {
    const recovered = this.#options.newMission || !this.#folder.disk.has(JOURNAL) ? undefined : this.#recover();
    if (recovered === undefined) return undefined;
    for (const line of this.journal.resume(recovered, this.#tableOf)) this.#log(...line);
    return recovered.flight;
  }

  /** The inputs that put a resumed flight on the table file, or say why not. */
  tableAtStart(flight: Flight): Input[] {
    try {
      const given = this.#requireGiven();
      return isOver(flight) ? [] : this.#admit(given, flight);
    } catch (error) {
      return this.#refuse(error, flight);
    }
  }

  /** For a standby whose flight, if it had one, another controller has flown on. */
  retire(flight: Flight | undefined): void {
    if (flight && this.#given instanceof InputError) {
      this.#log('table-refused', `Standing by with the table that was flown here. ${this.#given.message}`);
      this.#given = this.#folder.keptTable(flight.tableId);
    }
    for (const line of this.journal.retire()) this.#log(...line);
  }

  /** Spares a takeover the wait for the disk. */
  prepare(): void {
    if (!(this.#given instanceof InputError)) this.#folder.keep(this.#given);
  }

  adopt({ remaining, opening, lines }: Succession, term: Term | undefined): Flight {
    const flight = this.#open({ ...opening, term }, remaining);
    const { mission } = flight;
    const { failed } = flight.current;
    this.#log('mission-adopted', `Took over the mission ${mission}.`, {
      mission,
      ...shownTime(remaining, isEndless(flight)),
      failed,
    });
    for (const line of lines) this.#log(...line);
    return flight;
  }

  /** `retained` is the broker's last word of the mission before. */
  startAfresh(retained: Legacy | undefined, term: Term | undefined): Flight {
    const { table } = this.#requireGiven();
    const mission = `${new Date(this.#host.wallMs()).toISOString().replace(/[-:]|\.\d+/g, '')}-${randomName()}`;
    const former = new Set([...this.#formerModules(), ...(retained ? modulesOf(retained) : [])]);
    for (const module of table.moduleIds) former.delete(module);
    const removed = former.size > 0 ? [...former].filter((module) => !moduleIdProblem(module)) : undefined;
    const flight = this.#open({ mission, replaces: retained?.mission, removed, term }, startOf(table));
    this.#log('mission-started', `Started the mission ${mission}.`, { mission, table: flight.tableId, removed });
    return flight;
  }

  /** Reads the table file again and validates it. Returns the inputs that activate it, or say why not. */
  reload(flight: Flight | undefined): Input[] {
    try {
      const given = this.#files.readTable(this.#options.table);
      const isUnchanged = given.id === flight?.tableId;
      const inputs = flight && !isUnchanged ? this.#admit(given, flight) : [];
      this.#given = given;
      if (isUnchanged) this.#log('table-unchanged', 'The table file has not changed.', { table: given.id });
      return [...inputs, trouble('table-refused')];
    } catch (error) {
      return this.#refuse(error, flight);
    }
  }

  close(): void {
    this.#folder.close();
  }

  /** Keeps a copy of a table that the flight can go on with, and throws for any other. */
  #admit(given: TableFile, flight: Flight): Input[] {
    const mismatch = mismatchOf(flight, given.table, remainingAt(flight, this.#host.monotonicMs()));
    if (mismatch) {
      throw new InputError(
        `${this.#options.table} does not fit the mission in ${this.#options.state}: ${mismatch}. ` +
          'Give a table that does, or start with --new-mission.',
      );
    }
    this.#folder.keep(given);
    return given.id === flight.tableId ? [] : [{ type: 'table', id: given.id, table: given.table }];
  }

  /** It is an alarm only while there is a mission to fly. */
  #refuse(error: unknown, flight: Flight | undefined): Input[] {
    const reason = messageOf(error);
    if (flight && !isOver(flight)) return [trouble('table-refused', reason)];
    this.#log('table-refused', `Keeping the table in use. ${reason}`, { reason });
    return [];
  }

  #readGiven(): TableFile | InputError {
    try {
      return this.#files.readTable(this.#options.table);
    } catch (error) {
      return new InputError(messageOf(error));
    }
  }

  #requireGiven(): TableFile {
    if (this.#given instanceof InputError) throw this.#given;
    return this.#given;
  }

  readonly #tableOf: TableOf = (id) =>
    (!(this.#given instanceof InputError) && this.#given.id === id ? this.#given : this.#folder.keptTable(id)).table;

  #recover(): Recovered | undefined {
    try {
      return recover(this.#folder.disk, this.#tableOf);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (this.#options.adopt) return undefined;
      if (this.#options.standby) {
        this.#log('journal-damaged', `${error.message} Standing by, to take the mission from the broker.`);
        return undefined;
      }
      throw new InputError(
        `${journalPathIn(this.#options.state)}: ${error.message} Nothing was changed. ` +
          'Give --adopt to take the mission over from the broker, or --new-mission to start afresh.',
      );
    }
  }

  /** Those of the folder's mission, if it has one that can be read. A broker that keeps nothing cannot name them. */
  #formerModules(): readonly string[] {
    try {
      return recover(this.#folder.disk, this.#tableOf).flight.table.moduleIds;
    } catch {
      return [];
    }
  }

  #open(
    opening: Pick<Opening, 'mission' | 'replaces' | 'removed' | 'inheritance' | 'term'>,
    remaining: number,
  ): Flight {
    const given = this.#requireGiven();
    this.#folder.keep(given);
    const event: Opening = {
      type: 'open',
      ...opening,
      table: given.id,
      speed: this.#options.speed,
      boot: this.#host.boot,
    };
    const entry: Entry = { ...nowOn(this.#host), remaining, events: [event] };
    const flight = openFlight(entry, this.#tableOf);
    for (const line of this.journal.open({ entry, decisions: [flight.current] })) this.#log(...line);
    return flight;
  }
}
