/** From the broker's messages to the core's inputs. */
import { crc32 } from 'node:zlib';
import { InputError, quote } from '../../tables/io/input-error.js';
import { moduleIdProblem } from '../../tables/model/names.js';
import type { Delivery, Heard, Rejected, Rejection } from '../step/index.js';
import { validateClaimMessage, validatePeerProbe, validateProbe, validateRequest } from '../validators.generated.js';
import { senderVersionOf } from './old-peers.js';
import { peekPayload, readBeat, readFault, readRequest } from './payload.js';
import { peerOf } from './peer-messages.js';
import type { Request } from './schemas.js';
import { addressOf, type Topics } from './topics.js';

export interface Message {
  readonly topic: string;
  readonly payload: Buffer;
  readonly retain: boolean;
  readonly dup: boolean;
  /** Given if the broker wants an acknowledgement. */
  readonly messageId?: number;
}

function hasId(data: unknown): data is Pick<Request, 'id'> {
  return validateRequest({ id: (data as Request | null)?.id ?? null });
}

function deliveryOf({ topic, payload, dup }: Message, messageId: number): Delivery {
  return { messageId, fingerprint: crc32(payload, crc32(`${messageId} ${topic} `)), isRepeat: dup };
}

export class Decoder {
  readonly #topics: Topics;
  readonly #run: string;
  readonly #moduleByHeartbeatTopic = new Map<string, string>();

  /** `run` names this process in its probes. */
  constructor(topics: Topics, modules: readonly string[], run: string) {
    this.#topics = topics;
    this.#run = run;
    for (const module of modules) this.#moduleByHeartbeatTopic.set(topics.module(module, 'heartbeat'), module);
  }

  decode(message: Message): Heard {
    const heard = this.#contentOf(message);
    if (message.messageId === undefined) return heard;
    // Not a spread: on Node 20 that leaves a hidden class in the old generation for each message.
    return Object.assign(heard, { delivery: deliveryOf(message, message.messageId) });
  }

  #contentOf(message: Message): Heard {
    const { topic, payload, retain } = message;
    const module = this.#moduleByHeartbeatTopic.get(topic);
    if (module !== undefined && !retain) return { type: 'heartbeat', module, beat: readBeat(payload) };
    if (topic === this.#topics.probe) return retain ? { type: 'empty' } : this.#probeOf(payload);
    if (topic === this.#topics.status)
      return { type: !retain && payload.toString() === 'offline' ? 'said-offline' : 'empty' };
    const claim = topic === this.#topics.claim ? peekPayload(payload, validateClaimMessage) : undefined;
    return claim ? { type: 'claim', term: claim.term } : this.#otherContentOf(message);
  }

  #probeOf(payload: Buffer): Heard {
    const probe = peekPayload(payload, validateProbe);
    if (probe === undefined) {
      const other = peekPayload(payload, validatePeerProbe);
      return other && other.peer !== this.#run ? { type: 'peer', peer: peerOf(other) } : { type: 'empty' };
    }
    const { run, sentMs, name, term, reading } = probe;
    if (run === this.#run && sentMs !== undefined) return { type: 'probe', sentMs };
    return { type: 'rival-probe', name, term, mission: reading?.mission, epoch: reading?.epoch };
  }

  #requestOf(verb: string, payload: Buffer): Heard {
    const { id, event, ping, lapses, force, instance, module } = readRequest(verb, payload);
    // Another process's clock says nothing about this one's.
    const lapsesMs = lapses && (lapses.run === this.#run ? lapses.atMs : Number.NEGATIVE_INFINITY);
    const senderVersion = senderVersionOf(payload);
    return {
      type: 'request',
      verb,
      id,
      event,
      instance,
      isForced: force,
      isPing: ping && verb === 'status',
      watched: verb === 'drain' || (ping && verb === 'status') ? module : undefined,
      lapsesMs,
      senderVersion,
    };
  }

  #otherContentOf({ topic, payload, retain }: Message): Heard {
    const address = addressOf(topic);
    // A watched topic may look like one of ours, and the broker goes on sending it when it is no longer watched.
    if (address?.prefix !== this.#topics.prefix || address.kind === 'configuration') return { type: 'empty' };
    const { kind, name } = address;
    const rejected = (why: Rejection, message: string, more?: Partial<Rejected>): Heard => {
      return { type: 'rejected', why, message, fields: { kind, topic: topic.slice(0, 300) }, ...more };
    };
    if (retain) {
      const original =
        kind === 'heartbeat' ? '' : ' The one that was published counts, if the broker has passed it on.';
      return rejected('retained', `Ignored the retained copy of a ${kind}.${original} Publish without retain.`);
    }
    if (kind !== 'request' && !this.#moduleByHeartbeatTopic.has(this.#topics.module(name, 'heartbeat'))) {
      const unknownModule =
        kind === 'heartbeat' && !moduleIdProblem(name) ? { module: name, beat: readBeat(payload) } : undefined;
      return rejected('unknown-module', `Ignored a ${kind} of ${quote(name)}, which is not in the table.`, {
        unknownModule,
        faultOf: kind === 'fault' && payload.length > 0 ? name : undefined,
      });
    }
    try {
      if (kind === 'request') return this.#requestOf(name, payload);
      return payload.length > 0 ? { type: 'report', event: readFault(name, payload) } : { type: 'empty' };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // A broker may drop the connection over an odd topic, so a verb that is not a plain word gets no answer.
      const isAnswered = kind === 'request' && /^[\w-]{1,64}$/.test(name);
      const answer = isAnswered ? { verb: name, id: peekPayload(payload, hasId)?.id, error: error.message } : undefined;
      const more = kind === 'fault' ? { faultOf: name } : { answer };
      return rejected('malformed', `Rejected a ${kind}: ${error.message}`, more);
    }
  }
}
