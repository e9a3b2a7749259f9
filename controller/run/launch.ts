import { InputError, messageOf } from '../../tables/io/input-error.js';
import { moduleIdProblem } from '../../tables/model/names.js';
import type { Table } from '../../tables/table/table.js';
import type { TableFile } from '../../tables/table/table-file.js';
import {
  lostHandoverLines,
  type Observations,
  openingAfterRetained,
  type RetainedCheckpoint,
  type Takeover,
} from '../election/index.js';
import { Journal } from '../journal/journal.js';
import { JOURNAL, tableName } from '../journal/layout.js';
import { type Recovered, recover } from '../journal/recovery.js';
import { journalPathIn } from '../journal/state-folder.js';
import type { Log } from '../log/index.js';
import { horizonOf, modulesOf, modulesWhere, rewardAt } from '../mission/index.js';
import { randomName } from '../mqtt/connection.js';
import { type Host, nowOn } from '../process/host.js';
import {
  appliedOpening,
  type JournalEntry,
  type MissionState,
  type Opening,
  openMission,
  previousOf,
  type TableOf,
  type Term,
} from '../state/index.js';
import { forgottenLine, type LoadedTable, nextMissionLine } from '../step/index.js';
import type { Store } from './controller.js';
import { type Files, REAL_FILES, withTable } from './files.js';

export interface LaunchOptions {
  /** A path, or a table that the caller holds. */
  readonly table: string | Table;
  readonly state: string;
  /** In bytes. */
  readonly maxStateSize?: number;
  readonly speed: number;
  readonly adopt?: boolean;
  readonly newMission?: boolean;
  readonly standby?: boolean;
}

export class Launcher implements Store {
  readonly journal: Journal;

  readonly #options: LaunchOptions;
  readonly #host: Host;
  readonly #log: Log;
  readonly #path: string;
  readonly #files: Files;
  readonly #folder: ReturnType<Files['open']>;
  /** The table file as it was last read, or why it could not be. */
  #given: TableFile | InputError;
  #loaded: { readonly file: TableFile; readonly wasKept: boolean } | undefined;
  #lastLook: string | undefined;

  constructor(options: LaunchOptions, host: Host, log: Log, files = REAL_FILES) {
    this.#options = options;
    this.#host = host;
    this.#log = log;
    const { table } = options;
    [this.#path, this.#files] = typeof table === 'string' ? [table, files] : ['the table', withTable(files, table)];
    this.#given = this.#readGiven();
    // A mission under way can do without the file, since the folder keeps a copy.
    if (options.newMission || !files.hasJournal(options.state)) this.#requireGiven();
    this.#folder = files.open(options.state);
    this.journal = new Journal(this.#folder.disk, { maxBytes: options.maxStateSize, ...files.policy });
  }

  /** What a mission that is started or adopted would run. */
  get table(): TableFile {
    return this.#requireGiven();
  }

  get hasJournal(): boolean {
    return this.#folder.disk.has(JOURNAL);
  }

  /** The folder's own mission, as its last entry left it. */
  resume(): MissionState | undefined {
    const recovered = this.#options.newMission || !this.#folder.disk.has(JOURNAL) ? undefined : this.#recover();
    if (recovered === undefined) return undefined;
    for (const line of this.journal.resume(recovered, this.#tableOf)) this.#log(...line);
    return recovered.mission;
  }

  /** For a standby whose mission another controller has carried on, in case its table file cannot be read. */
  keepTableOf({ tableId }: MissionState): void {
    if (!(this.#given instanceof InputError)) return;
    this.#log('table-refused', `Standing by with the table that was run here. ${this.#given.message}`);
    this.#given = this.#folder.keptTable(tableId);
  }

  retire(): void {
    for (const line of this.journal.retire()) this.#log(...line);
  }

  /** For a folder with no journal. Returns whether it is under its limit. */
  trim(): boolean {
    for (const line of this.journal.trim(this.table.id)) this.#log(...line);
    return this.journal.fits;
  }

  /** Spares a takeover the wait for the disk. */
  prepare(): void {
    if (!(this.#given instanceof InputError)) this.#folder.keep(this.#given);
  }

  adopt({ remaining, opening, lines }: Takeover, term: Term | undefined): MissionState {
    const mission = this.#open({ ...opening, term }, remaining);
    const { failed } = mission.current;
    this.#log('mission-adopted', `Took over the mission ${mission.id}.`, {
      mission: mission.id,
      ...horizonOf(mission).show(remaining),
      failed,
    });
    for (const line of lines) this.#log(...line);
    return mission;
  }

  /** `retained` is the broker's last word of the mission before. */
  startAfresh(retained: RetainedCheckpoint | undefined, term: Term | undefined): MissionState {
    const { table } = this.#requireGiven();
    const id = this.#newName();
    const own = this.#formerMission();
    const former = new Set([...(own?.table.moduleIds ?? []), ...(retained ? modulesOf(retained) : [])]);
    for (const module of table.moduleIds) former.delete(module);
    const removed = former.size > 0 ? [...former].filter((module) => !moduleIdProblem(module)) : undefined;
    const wereOut = new Set([...(own ? modulesWhere(own.health, ({ out }) => out) : []), ...(retained?.failed ?? [])]);
    const forgotten = table.moduleIds.filter((module) => wereOut.has(module));
    const putBack = forgotten.length > 0 ? forgotten : undefined;
    const last = retained ?? (own && { ...own.current, reward: rewardAt(own, own.remaining) });
    const before = { replaces: retained?.mission, previous: last && previousOf(last, nowOn(this.#host)) };
    const mission = this.#open({ mission: id, ...before, removed, putBack, term }, table.kind.start);
    this.#log('mission-started', `Started the mission ${id}.`, { mission: id, table: mission.tableId, removed });
    if (putBack) this.#log(...forgottenLine(forgotten));
    return mission;
  }

  /** Starts the mission after another controller's, which has the same modules. */
  follow(retained: RetainedCheckpoint, observed: Observations, term: Term | undefined): MissionState {
    const { table } = this.#requireGiven();
    const now = nowOn(this.#host);
    const carried = { ...openingAfterRetained(retained, observed, table, now), previous: previousOf(retained, now) };
    const mission = this.#open({ mission: this.#newName(), term, ...carried }, table.kind.start);
    this.#log(...nextMissionLine(mission, {}));
    for (const line of lostHandoverLines(retained, table)) this.#log(...line);
    return mission;
  }

  load(isRoutine: boolean): LoadedTable {
    const file = isRoutine ? this.#given : this.#readGiven();
    const load = { type: 'table-file', path: this.#path, mission: this.#newName() } as const;
    if (file instanceof InputError) return { ...load, file: file.message };
    try {
      const wasKept = this.#folder.disk.has(tableName(file.id));
      this.#folder.keep(file);
      this.#loaded = { file, wasKept };
      return { ...load, file };
    } catch (error) {
      return { ...load, file: messageOf(error) };
    }
  }

  settle(tableId: string): void {
    if (this.#loaded === undefined) return;
    const { file, wasKept } = this.#loaded;
    this.#loaded = undefined;
    if (file.id === tableId) this.#given = file;
    else if (!wasKept) this.#folder.disk.remove(tableName(file.id));
  }

  /** For a controller that is not active: reads the table file again. */
  reload(): void {
    const file = this.#readGiven();
    if (file instanceof InputError) {
      this.#log('table-refused', `Keeping the table in use. ${file.message}`, { reason: file.message });
    } else this.#given = file;
  }

  /** For a standby: takes the file up if it has become the leader's table. It is read only after a change. */
  catchUp(tableId: string): void {
    const isHeld = !(this.#given instanceof InputError) && this.#given.id === tableId;
    const stamp = isHeld ? undefined : this.#files.stampOf(this.#path);
    if (stamp === undefined || `${tableId} ${stamp}` === this.#lastLook) return;
    this.#lastLook = `${tableId} ${stamp}`;
    const file = this.#readGiven();
    if (file instanceof InputError || file.id !== tableId) return;
    this.#given = file;
    this.#log('table-activated', `Standing by with the table ${tableId}, which is in use.`, {
      table: tableId,
    });
  }

  close(): void {
    this.#folder.close();
  }

  #newName(): string {
    return `${new Date(this.#host.wallMs()).toISOString().replace(/[-:]|\.\d+/g, '')}-${randomName()}`;
  }

  #readGiven(): TableFile | InputError {
    try {
      return this.#files.readTable(this.#path);
    } catch (error) {
      return error instanceof InputError ? error : new InputError(messageOf(error), { cause: error });
    }
  }

  #requireGiven(): TableFile {
    // A disk that fails to read the file is no bad input, and a restart may succeed.
    if (this.#given instanceof InputError) throw this.#given.cause ?? this.#given;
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
          'Give --adopt to take the mission over from the broker, or --new-mission to abandon it and start afresh.',
      );
    }
  }

  /** The folder's mission, if it has one that can be read. A broker that keeps nothing cannot name its modules. */
  #formerMission(): MissionState | undefined {
    try {
      return recover(this.#folder.disk, this.#tableOf).mission;
    } catch {
      return undefined;
    }
  }

  #open(
    opening: Pick<Opening, 'mission' | 'replaces' | 'previous' | 'removed' | 'putBack' | 'inheritance' | 'term'>,
    remaining: number,
  ): MissionState {
    const given = this.#requireGiven();
    this.#folder.keep(given);
    const event: Opening = {
      type: 'open',
      ...opening,
      table: given.id,
      speed: this.#options.speed,
      boot: this.#host.boot,
    };
    const entry: JournalEntry = { ...nowOn(this.#host), remaining, events: [event] };
    const mission = openMission(entry, this.#tableOf);
    for (const line of this.journal.open(appliedOpening(entry, mission))) this.#log(...line);
    return mission;
  }
}
