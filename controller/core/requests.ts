/** Operators' requests. Each is answered, and each that can be read is journaled, accepted or not. */
import { messageOf, quote } from '../../tables/io/input-error.js';
import type { JournalEvent, JournalRecord } from '../journal/records.js';
import { peekPayload, readRequest } from '../protocol/payload.js';
import type { Request, Response, Status } from '../protocol/schemas.js';
import { validateRequest } from '../validators.generated.js';
import type { MissionEvent } from './events.js';
import type { Flight } from './flight.js';
import type { Log } from './log-events.js';

/** What a request can reach of the controller. */
export interface Desk {
  readonly flight: Flight;
  readonly log: Log;
  isHolding(): boolean;
  status(): Status;
  release(): void;
  commit(event: JournalEvent, request: JournalRecord['request']): void;
  respond(verb: string, response: Response): void;
}

function hasId(data: unknown): data is Pick<Request, 'id'> {
  return validateRequest({ id: (data as Request | null)?.id ?? null });
}

function refusalOf(desk: Desk, verb: string, event: MissionEvent | undefined): string | undefined {
  const { mission } = desk.flight;
  const { model, moduleIds } = mission.table;
  if (verb === 'status') return undefined;
  if (mission.isOver) return 'the mission is over.';
  if (event === undefined) return desk.isHolding() ? undefined : 'no verdicts are being held.';
  if (event.type !== 'set-remaining') {
    return moduleIds.includes(event.module) ? undefined : `the table has no module ${quote(event.module)}.`;
  }
  return event.to > model.missionTime ? `the table covers only ${model.missionTime} ${model.timeUnit}.` : undefined;
}

/** `earlier` is given for a message that the broker has sent before. Throws an InputError for one that is malformed. */
export function answerRequest(desk: Desk, verb: string, payload: Buffer, earlier?: { error?: string }): void {
  let id: Request['id'];
  let event: MissionEvent | undefined;
  try {
    ({ id, event } = readRequest(verb, payload));
  } catch (error) {
    // A broker may drop the connection over an odd topic, so a verb that is not a plain word gets no answer.
    const isPlain = /^[\w-]{1,64}$/.test(verb);
    if (isPlain) desk.respond(verb, { id: peekPayload(payload, hasId)?.id, ok: false, error: messageOf(error) });
    throw error;
  }
  const error = earlier ? earlier.error : refusalOf(desk, verb, event);
  const ok = error === undefined;
  // Carrying out a request twice could undo what came after it.
  if (!earlier) {
    desk.commit(ok && event ? event : { type: 'tick' }, { verb, id, error });
    if (ok)
      desk.log('request', `Accepted ${verb}.`, {
        verb,
        id,
        ...(event && { subject: 'module' in event ? event.module : event.to }),
      });
    else desk.log('request-refused', `Refused ${verb}: ${error}`, { verb, id });
    if (ok && verb === 'release') desk.release();
  }
  desk.respond(verb, { id, ok, error, status: verb === 'status' ? desk.status() : undefined });
}
