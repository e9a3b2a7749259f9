/** An operator's request, from the command line to its answer. */
import { columns, figure } from '../../tables/io/format.js';
import { printable } from '../../tables/io/input-error.js';
import type { BrokerAddress } from '../mqtt/broker-address.js';
import { Connection, LinkError, randomName } from '../mqtt/connection.js';
import { MAX_STATE_BYTES, peekPayload } from '../protocol/payload.js';
import type { Request, Response, Status } from '../protocol/schemas.js';
import type { Topics, Verb } from '../protocol/topics.js';
import { validateResponse } from '../validators.generated.js';

export async function sendRequest(
  address: BrokerAddress,
  topics: Topics,
  verb: Verb,
  request: Request,
  timeoutMs: number,
): Promise<Response> {
  const id = randomName();
  const place = `on ${address.url} under the prefix ${topics.prefix}`;
  let isSent = false;
  let onResponse: (response: Response) => void = () => {};
  const answered = new Promise<Response>((resolve) => {
    onResponse = resolve;
  });
  const connection = new Connection(address, {
    onMessage({ topic, payload }) {
      // The broker would keep the request, and the controller would carry it out whenever it came back.
      if (topic === topics.status && payload.toString() === 'offline' && !isSent) {
        throw new Error(`the controller ${place} is offline. Nothing was sent.`);
      }
      const response = topic === topics.status ? undefined : peekPayload(payload, validateResponse, MAX_STATE_BYTES);
      if (response?.id === id) onResponse(response);
    },
  });
  try {
    await connection.opened;
    // Two round trips, so that the retained status has come before the request goes.
    await connection.subscribe({ [topics.status]: 0 });
    await connection.subscribe({ [topics.response(verb)]: 1 });
    isSent = true;
    connection.publish(topics.request(verb), JSON.stringify({ id, ...request }), { qos: 1, retain: false });
    if (await connection.isDoneWithin(timeoutMs, answered)) return await answered;
    throw new Error(
      `no answer from a controller ${place}. Check --prefix and the broker's ACL. The request may yet be carried out.`,
    );
  } catch (error) {
    throw error instanceof LinkError ? new Error(`no connection to ${address.url}: ${error.message}.`) : error;
  } finally {
    await connection.close();
  }
}

export function statusText(status: Status): string {
  const time = (value: number): string => `${figure(value)} ${status.timeUnit}`;
  const silent = new Set(status.silent);
  const lists = {
    Spares: status.spares,
    Failed: status.failed.filter((module) => !silent.has(module)),
    Silent: status.silent,
    Suspect: status.suspects,
    Unconfirmed: status.unconfirmed,
  };
  const rows = [
    ['Mission', `${status.mission}${status.name ? ` (${status.name})` : ''}`],
    ['State', `${status.state}, epoch ${status.epoch}, m = ${status.m}, j = ${status.j}`],
    ['Remaining', `${time(status.remaining)} of ${time(status.missionTime)}`],
    ['Next switch', status.nextSwitch === null ? 'none' : `at ${time(status.nextSwitch)}`],
    ['Reward', `${figure(status.reward)} so far, at a rate of ${figure(status.rewardRate ?? 0)}`],
    ...status.clusters.map((cluster) => [`${cluster.class} #${cluster.cluster}`, cluster.modules.join(' ')]),
    ...Object.entries(lists).flatMap(([name, modules]) => (modules.length > 0 ? [[name, modules.join(' ')]] : [])),
    ...Object.entries(status.omitted ?? {}).map(([list, count]) => [
      'Left out',
      `${count} ids of "${list}", to fit the message`,
    ]),
    ...status.alarms.map(({ event, message }) => ['ALARM', `${event}: ${message}`]),
  ];
  return `${columns(rows, 'll').map(printable).join('\n')}\n`;
}
