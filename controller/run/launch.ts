/** Gets a flight from the table file and the state folder: resumed, adopted or new. Also loads later tables. */
import { existsSync } from 'node:fs';
import { InputError, messageOf } from '../../tables/io/input-error.js';
import { moduleIdProblem } from '../../tables/model/names.js';
import { readTableFile, type TableFile } from '../../tables/table/table-file.js';
import { remainingAt } from '../core/clock.js';
import type { Entry, Opening } from '../core/events.js';
import { openFlight, type TableOf } from '../core/flight.js';
import { type Input, trouble } from '../core/inputs.js';
import type { Log } from '../core/log-events.js';
import { isOver, mismatchOf } from '../core/mission.js';
import type { Flight } from '../core/state.js';
import { Journal } from '../journal/journal.js';
import { JOURNAL } from '../journal/layout.js';
import { type Recovered, recover } from '../journal/recovery.js';
import { journalPathIn, StateFolder } from '../journal/state-folder.js';
import { randomName } from '../mqtt/connection.js';
import { type Host, nowOn } from '../process/host.js';
import { inheritanceOf, modulesOf } from '../protocol/configuration.js';
import type { ConfigurationMessage } from '../protocol/schemas.js';

export interface LaunchOptions {
  readonly table: string;
  readonly state: string;
  /** In bytes. */
  readonly maxStateSize?: number;
  readonly speed: number;
  readonly adopt?: boolean;
  readonly newMission?: boolean;
}

export class Launcher {
  readonly journal: Journal;

  readonly #options: LaunchOptions;
  readonly #host: Host;
  readonly #log: Log;
  readonly #folder: StateFolder;
  /** The table file as it was last read, or why it could not be. */
  #given: TableFile | InputError;

  constructor(options: LaunchOptions, host: Host, log: Log) {
    this.#options = options;
    this.#host = host;
    this.#log = log;
    this.#given = this.#readGiven();
    // A mission under way can do without the file, since the folder keeps a copy.
    if (options.newMission || !existsSync(journalPathIn(options.state))) this.#requireGiven();
    this.#folder = new StateFolder(options.state);
    this.journal = new Journal(this.#folder.disk, { maxBytes: options.maxStateSize });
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

  adopt(retained: ConfigurationMessage): Flight {
    const { remaining, inheritance } = inheritanceOf(retained, this.#requireGiven().table, this.#host.wallMs());
    const { mission } = retained;
    const flight = this.#open({ mission, inheritance }, remaining);
    const { failed } = inheritance;
    this.#log('mission-adopted', `Took over the mission ${mission}.`, { mission, remaining, failed });
    return flight;
  }

  /** `retained` is the broker's last word of the mission before. */
  startAfresh(retained: ConfigurationMessage | undefined): Flight {
    const { table } = this.#requireGiven();
    const mission = `${new Date(this.#host.wallMs()).toISOString().replace(/[-:]|\.\d+/g, '')}-${randomName()}`;
    const former = new Set([...this.#formerModules(), ...(retained ? modulesOf(retained) : [])]);
    for (const module of table.moduleIds) former.delete(module);
    const removed = former.size > 0 ? [...former].filter((module) => !moduleIdProblem(module)) : undefined;
    const flight = this.#open({ mission, replaces: retained?.mission, removed }, table.system.missionTime);
    this.#log('mission-started', `Started the mission ${mission}.`, { mission, table: flight.tableId, removed });
    return flight;
  }

  /** Reads the table file again and validates it. Returns the inputs that activate it, or say why not. */
  reload(flight: Flight | undefined): Input[] {
    try {
      const given = readTableFile(this.#options.table);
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
      return readTableFile(this.#options.table);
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

  #open(opening: Pick<Opening, 'mission' | 'replaces' | 'removed' | 'inheritance'>, remaining: number): Flight {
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
