/** What a kind of table must provide. Each has a file in `shapes/`, and a line in `choose.ts`. */
import type { EventLog, Field, Reader, ServiceLog, ShapeName } from '../log.js';
import type { GivenWords } from '../values/words.js';
import type { Picks } from './picks.js';
import type { Survey } from './survey.js';

export interface SurveyedSheet extends Reader {
  readonly survey: Survey;
  readonly words: GivenWords;
}

export interface Reading {
  /**
   * How well it explains the table. Two columns that fit by name and value make 4. What else the values show adds a
   * point or two, or takes them away. A lead of less than 1 is a tie.
   */
  readonly weight: number;
  /** The fields for which an unused column could change the result. */
  readonly heeds: readonly Field[];
  read(): EventLog | ServiceLog;
}

export interface Shape {
  /** Its values of `--shape`, the usual one first. */
  readonly names: readonly ShapeName[];
  /** What a row is, for messages. */
  readonly row: string;
  readonly fields: readonly Field[];
  /** Picks its columns, or throws a `Lack`. It says nothing until it is chosen and `read`. */
  weigh(picks: Picks, table: SurveyedSheet): Reading;
}
