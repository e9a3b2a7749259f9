/** Gets a flight going from the table file and the state folder: resumed, adopted or new. Also loads later tables. */

import { existsSync } from 'node:fs';
import { figure } from '../../tables/io/format.js';
import { InputError, messageOf } from '../../tables/io/input-error.js';
import { readTableFile, type TableFile } from '../../tables/table/table-file.js';
import { Flight, type FlightPorts } from '../core/flight.js';
import { inheritanceOf } from '../core/leadership.js';
import type { Log } from '../core/log-events.js';
import { JournalFile, withFileSource } from '../journal/disk.js';
import { journalPathIn, StateFolder } from '../journal/state-folder.js';
import { randomName } from '../mqtt/connection.js';
import type { Host } from '../process/host.js';
import type { ConfigurationMessage } from '../protocol/schemas.js';
import type { Controller } from './controller.js';

export interface LaunchOptions {
  readonly table: string;
  readonly state: string;
  readonly speed: number;
  readonly adopt?: boolean;
  readonly newMission?: boolean;
}

export class Launcher {
  journal: JournalFile;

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
    this.journal = new JournalFile(this.#folder.journalPath);
  }

  /** The folder's own mission, brought up to the present, with the decisions that this took. */
  resume(): { flight: Flight; decided: ConfigurationMessage[] } | undefined {
    const recovered = this.#options.newMission || !this.#folder.hasJournal ? undefined : this.#recover();
    if (recovered === undefined) return undefined;
    const { flight, end } = recovered;
    const aside = this.journal.continueAt(end);
    if (aside) this.#log('journal-repaired', `Moved an unfinished last record to ${aside}.`, { path: aside });

    const { downtimeMs, decided } = flight.resume(this.#options.speed);
    if (downtimeMs < 0) {
      const message = `The wall clock is ${figure(-downtimeMs / 1000)} s behind the journal, so the time spent down is not counted.`;
      this.#log('clock-behind', message, { behindMs: -downtimeMs });
    }
    const { mission, epoch } = flight.configuration;
    const { remaining, isOver } = flight.mission;
    const message = `Resumed the mission ${mission}.${isOver ? ' It is over: give --new-mission to start another.' : ''}`;
    this.#log('mission-resumed', message, {
      mission,
      epoch,
      remaining,
      downtimeMs: Math.max(0, Math.round(downtimeMs)),
    });

    const given = this.#given;
    if (given instanceof InputError) this.#refuse(given.message);
    else if (!isOver) {
      this.#admit(given, flight);
      if (given.id !== flight.tableId) decided.push(...flight.commit({ type: 'table', table: given.id }));
    }
    return { flight, decided };
  }

  adopt(retained: ConfigurationMessage): Flight {
    const given = this.#requireGiven();
    const { remaining, inheritance } = inheritanceOf(retained, given.table, this.#host.wallMs());
    const { mission } = retained;
    const flight = this.#open({ mission, inheritance }, remaining);
    this.#log('mission-adopted', `Took over the mission ${mission}.`, {
      mission,
      remaining,
      failed: inheritance.failed,
    });
    return flight;
  }

  startAfresh(replaces: string | undefined): Flight {
    const mission = `${new Date(this.#host.wallMs()).toISOString().replace(/[-:]|\.\d+/g, '')}-${randomName()}`;
    const flight = this.#open({ mission, replaces }, this.#requireGiven().table.system.missionTime);
    this.#log('mission-started', `Started the mission ${mission}.`, { mission, table: flight.tableId });
    return flight;
  }

  /** Reads the table file again, validates it, and only then activates it. */
  reload(controller: Controller | undefined): void {
    let given: TableFile;
    try {
      given = readTableFile(this.#options.table);
      if (controller && given.id !== controller.flight.tableId) this.#admit(given, controller.flight);
    } catch (error) {
      this.#refuse(messageOf(error));
      return;
    }
    this.#given = given;
    const table = given.id;
    if (table === controller?.flight.tableId)
      this.#log('table-unchanged', 'The table file has not changed.', { table });
    else if (controller) {
      controller.commit({ type: 'table', table });
      this.#log('table-activated', `Now flying the table ${table}.`, { table });
    }
  }

  close(): void {
    this.journal.close();
    this.#folder.close();
  }

  /** Keeps a copy of a table that the flight can go on with, and throws for any other. */
  #admit(given: TableFile, flight: Flight): void {
    const { mission } = flight;
    const remaining = flight.remainingAt(this.#host.monotonicMs());
    const mismatch = mission.isOver ? 'the mission is over' : mission.mismatch(given.table, remaining);
    if (mismatch) {
      throw new InputError(
        `${this.#options.table} does not fit the mission in ${this.#folder.path}: ${mismatch}. ` +
          'Give a table that does, or start with --new-mission.',
      );
    }
    this.#folder.keep(given);
  }

  #refuse(reason: string): void {
    this.#log('table-refused', `Keeping the table in use. ${reason}`, { reason });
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

  #ports(): FlightPorts {
    const tableOf: FlightPorts['tableOf'] = (id) =>
      (!(this.#given instanceof InputError) && this.#given.id === id ? this.#given : this.#folder.keptTable(id)).table;
    return { host: this.#host, journal: this.journal, tableOf };
  }

  #recover(): { flight: Flight; end: number } | undefined {
    const { journalPath } = this.#folder;
    try {
      return withFileSource(journalPath, (source) => Flight.recover(source, this.#ports()));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (this.#options.adopt) return undefined;
      throw new InputError(
        `${journalPath}: ${error.message} Nothing was changed. Give --adopt to take the mission over from the broker, ` +
          'or --new-mission to start afresh.',
      );
    }
  }

  #open(opening: Pick<Flight['opening'], 'mission' | 'replaces' | 'inheritance'>, remaining: number): Flight {
    const given = this.#requireGiven();
    this.#folder.keep(given);
    if (this.#folder.hasJournal) {
      const path = this.#folder.archiveJournal();
      this.#log('journal-archived', `Kept the earlier journal as ${path}.`, { path });
    }
    this.journal.close();
    this.journal = new JournalFile(this.#folder.journalPath);
    return Flight.open({ ...opening, table: given.id, speed: this.#options.speed }, remaining, this.#ports());
  }
}
