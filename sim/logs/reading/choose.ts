/** Weighs every reading of a table, and takes one only if it is clearly the best. */
import { InputError, quote } from '../../../tables/io/input-error.js';
import { type EventLog, type Reader, type ServiceLog, SHAPES } from '../log.js';
import { ages } from '../shapes/ages.js';
import { cycles } from '../shapes/cycles.js';
import { events } from '../shapes/events.js';
import { fleet } from '../shapes/fleet.js';
import { lifetimes } from '../shapes/lifetimes.js';
import { outages } from '../shapes/outages.js';
import { periods } from '../shapes/periods.js';
import { wide } from '../shapes/wide.js';
import { GivenWords } from '../values/words.js';
import { type Given, givenColumns, Lack, Picks } from './picks.js';
import type { Reading, Shape, SurveyedSheet } from './shape.js';
import type { Survey } from './survey.js';
import { warnOfIdleFlags, warnOfUnused } from './unused.js';

const KNOWN: readonly Shape[] = [events, outages, lifetimes, ages, periods, cycles, fleet, wide];

/** More than all that the values can show, so that a shape which obeys a flag beats one that does not. */
const COST_OF_IGNORING_A_FLAG = 100;

interface Claim {
  readonly shape: Shape;
  readonly picks: Picks;
  readonly weight: number;
  readonly reading: Reading | Lack;
}

function claimOf(shape: Shape, table: SurveyedSheet, given: Given): Claim {
  const picks = new Picks(table.survey, given, shape.fields);
  const ignored = [...given].filter(([field, columns]) => columns.length > 0 && !shape.fields.includes(field));
  const cost = COST_OF_IGNORING_A_FLAG * ignored.length;
  try {
    const reading = shape.weigh(picks, table);
    return { shape, picks, reading, weight: reading.weight - cost };
  } catch (error) {
    if (!(error instanceof Lack)) throw error;
    // If no shape will do, the one that came nearest says what it lacks.
    return { shape, picks, reading: error, weight: picks.taken.length - COST_OF_IGNORING_A_FLAG / 2 - cost };
  }
}

const offer = ({ shape }: Claim): string => `${shape.row} (--shape ${shape.names[0]})`;

export function readTable(survey: Survey, reader: Reader): EventLog | ServiceLog {
  const { options, notes } = reader;
  if (survey.names.length === 0)
    return { kind: 'events', axis: 'elapsed', unit: undefined, events: [], first: 0, last: 0, timeOf: () => 0 };
  const table = { ...reader, survey, words: new GivenWords(options.events) };
  const given = givenColumns(survey, options.columns);
  const shapes = KNOWN.filter(({ names }) => options.shape === undefined || names.includes(options.shape));
  if (shapes.length === 0)
    throw new InputError(`--shape knows no ${quote(options.shape)}. Use one of: ${SHAPES.join(', ')}.`);
  const [best, ...others] = shapes.map((shape) => claimOf(shape, table, given)).sort((a, b) => b.weight - a.weight);
  const { picks, reading } = best;
  if (reading instanceof Lack) throw reading;
  const close = others.filter(({ weight }) => best.weight - weight <= 1);
  const tied = close.filter(({ weight }) => best.weight - weight < 1);
  if (tied.length > 0) throw new InputError(`a row could be ${[best, ...tied].map(offer).join(' or ')}. Say which.`);

  const rivals = picks.rivals();
  notes.notes.push(`A row is ${offer(best)}.`, picks.describe());
  if (close.length > 0)
    notes.warnings.push(`Took each row for ${offer(best)}. It could also be ${close.map(offer).join(' or ')}.`);
  const log = reading.read();
  warnOfUnused(picks, rivals, reading.heeds, table);
  warnOfIdleFlags(picks, table);
  return log;
}
