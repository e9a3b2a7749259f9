/**
 * Takes alerts to the controller as requests, whose answers show that they are journaled. None is left waiting at the
 * broker: Alertmanager resolves only what it knows to have arrived, so such a request could keep a module out for ever.
 */
import { printable } from '../../tables/io/input-error.js';
import type { LogLine } from '../log/index.js';
import { type Conversation, lapseOf } from '../mqtt/conversation.js';
import { WITHOUT_CLOCK } from '../protocol/old-peers.js';
import type { Response } from '../protocol/schemas.js';
import { ALERT_VERBS } from '../protocol/topics.js';
import type { AlertRequest } from './notification.js';

/** Shared by all notifications, and well within what a broker queues for the controller. */
const MOST_IN_FLIGHT = 256;

type Send = (alertRequest: AlertRequest) => Promise<LogLine>;

function lineOf({ verb, name, request }: AlertRequest, { outcome = '', warning }: Response): LogLine {
  const fields = { module: request.module, fingerprint: request.alert?.fingerprint };
  if (warning) return ['alert-ignored', `Ignored ${name}. ${printable(warning)}`, fields];
  const message = `${name} is ${verb === 'alert' ? 'firing' : 'resolved'}. ${printable(outcome)}`;
  return ['alert-delivered', message.trim(), fields];
}

export class AlertSender {
  /** Undefined while there is no connection. */
  conversation: Conversation | undefined;

  readonly #timeoutMs: number;
  #deliveries = 0;

  constructor(timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
  }

  /** Why nothing can be delivered now, if that is known. */
  get problem(): string | undefined {
    if (this.conversation === undefined) return 'there is no connection to the broker';
    return this.conversation.isOffline ? `the controller ${this.conversation.place} is offline` : undefined;
  }

  /** Adds a line for each request that is done, and rejects unless all are. */
  async deliver(alertRequests: readonly AlertRequest[], lines: LogLine[]): Promise<void> {
    if (alertRequests.length === 0) return;
    this.#deliveries++;
    try {
      const send = await this.#sender();
      // Every firing goes first, so that no module is put back between one alert and the next.
      for (const verb of ALERT_VERBS) {
        const waiting = alertRequests.filter((alertRequest) => alertRequest.verb === verb);
        while (waiting.length > 0) {
          const some = waiting.splice(0, Math.ceil(MOST_IN_FLIGHT / this.#deliveries));
          await Promise.all(some.map(async (alertRequest) => lines.push(await send(alertRequest))));
        }
      }
    } finally {
      this.#deliveries--;
    }
  }

  async #sender(): Promise<Send> {
    if (this.problem) throw new Error(this.problem);
    const conversation = this.conversation as Conversation;
    const silence = `no answer from a controller ${conversation.place}. Check --prefix and the broker's ACL`;
    const pong = await conversation.ask('status', { ping: true }, performance.now() + this.#timeoutMs);
    const [clock, readMs] = [pong?.clock, performance.now()];
    if (!clock) throw new Error(pong ? WITHOUT_CLOCK.alert : silence);
    return async (alertRequest) => {
      const endMs = performance.now() + this.#timeoutMs;
      const lapses = lapseOf(clock, readMs, endMs);
      const response = await conversation.ask(alertRequest.verb, { ...alertRequest.request, lapses }, endMs);
      if (response?.ok) return lineOf(alertRequest, response);
      throw new Error(response ? `the controller refused: ${printable(response.error ?? '')}` : silence);
    };
  }
}
