/** `regroup webhook`: Alertmanager's notifications in, requests to the controller out. It keeps nothing of its own. */
import { InputError, messageOf } from '../../tables/io/input-error.js';
import type { Log } from '../log/index.js';
import { type BrokerOptions, brokerNodes } from '../mqtt/broker-address.js';
import { Conversation } from '../mqtt/conversation.js';
import { keepTrying } from '../mqtt/keep-trying.js';
import { asDaemon, onStopSignal } from '../process/daemon.js';
import { isLoopback, listen, parseEndpoint } from '../process/listen.js';
import { superviseBySystemd } from '../process/systemd.js';
import { ALERT_VERBS, Topics } from '../protocol/topics.js';
import { AlertSender } from './alert-sender.js';
import { type Policy, readNotification } from './notification.js';
import { PATH, Refusal, webhookServer } from './server.js';
import { Token } from './token.js';

export interface WebhookFlags extends BrokerOptions, Policy {
  listen?: string;
  tokenFile?: string;
  prefix: string;
  timeout: number;
  logLevel: string;
}

const MOST_LINES_ANSWERED = 20;

function read(body: Buffer, policy: Policy): ReturnType<typeof readNotification> {
  try {
    return readNotification(body, policy);
  } catch (error) {
    throw error instanceof InputError ? new Refusal(400, `the body is not Alertmanager's: ${error.message}`) : error;
  }
}

async function receive(body: Buffer, policy: Policy, alertSender: AlertSender, log: Log): Promise<string> {
  const { alertRequests, lines } = read(body, policy);
  try {
    await alertSender.deliver(alertRequests, lines);
  } catch (error) {
    throw new Refusal(503, messageOf(error));
  } finally {
    for (const line of lines) log(...line);
  }
  const said = lines.slice(0, MOST_LINES_ANSWERED).map(([, message]) => message);
  if (lines.length > said.length) said.push(`And ${lines.length - said.length} more.`);
  return said.join('\n') || 'Nothing to do.';
}

export async function runWebhook(flags: WebhookFlags): Promise<void> {
  if (flags.listen === undefined) throw new InputError('give the port to --listen on.');
  const endpoint = parseEndpoint(flags.listen, '--listen');
  if (!isLoopback(endpoint.host) && flags.tokenFile === undefined)
    throw new InputError('the webhook listens beyond loopback only with a token. Give --token-file.');
  const [nodes, topics] = [brokerNodes(flags), new Topics(flags.prefix)];

  await asDaemon(flags.logLevel, async (log) => {
    const alertSender = new AlertSender(flags.timeout);
    const server = webhookServer({
      token: flags.tokenFile === undefined ? undefined : new Token(flags.tokenFile, log),
      log,
      timeoutMs: flags.timeout,
      receive: (body) => receive(body, flags, alertSender, log),
      problem: () => alertSender.problem,
    });
    const stopping = new AbortController();
    const { signal } = stopping;
    onStopSignal(() => stopping.abort());
    const url = `http://${await listen(server, endpoint, 'Give --listen another port.')}${PATH}`;
    log('http-listening', `The webhook is at ${url}.`, { url });
    superviseBySystemd(log)();
    try {
      await keepTrying(nodes, { log, signal, allowedMs: flags.timeout }, async (node, onConnected) => {
        const conversation = new Conversation(node, nodes, topics, signal);
        try {
          await conversation.open(ALERT_VERBS);
          alertSender.conversation = conversation;
          onConnected();
          await conversation.connection.ended;
        } finally {
          alertSender.conversation = undefined;
          await conversation.connection.close();
        }
      });
    } finally {
      // Alertmanager sends again what has had no answer.
      server.close().closeAllConnections();
    }
  });
}
