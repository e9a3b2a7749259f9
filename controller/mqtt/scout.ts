/** Looks at the broker before the controller takes its place there. Under its own client id it would evict a live one. */
import { InputError } from '../../tables/io/input-error.js';
import { MAX_STATE_BYTES, peekPayload } from '../protocol/payload.js';
import type { ConfigurationMessage } from '../protocol/schemas.js';
import type { Topics } from '../protocol/topics.js';
import { validateConfigurationMessage, validateProbe } from '../validators.generated.js';
import type { BrokerAddress } from './broker-address.js';
import { Connection } from './connection.js';

/** An ACL may hide the marker, and retained messages come in far less time than this. */
const MARKER_WAIT_MS = 500;
/** Three of the longest intervals between probes. */
const RIVAL_WAIT_MS = 1500;

/** Resolves to the retained configuration, if there is one. Throws an InputError if another controller is alive. */
export async function scout(
  address: BrokerAddress,
  topics: Topics,
  run: string,
  signal: AbortSignal,
): Promise<ConfigurationMessage | undefined> {
  let retained: ConfigurationMessage | undefined;
  let isSaidOnline = false;
  let onMarker = (): void => {};
  const marker = new Promise<void>((resolve) => {
    onMarker = resolve;
  });
  const rival = new InputError(
    `another controller is running on ${address.url} under the prefix ${topics.prefix}. Stop it, or give another --prefix.`,
  );
  const connection = new Connection(address, {
    signal,
    onMessage({ topic, payload, retain }) {
      if (topic === topics.status) isSaidOnline = payload.toString() === 'online';
      else if (topic !== topics.probe) retained = peekPayload(payload, validateConfigurationMessage, MAX_STATE_BYTES);
      else if (payload.length === 0) onMarker();
      else if (!retain && (peekPayload(payload, validateProbe)?.run ?? run) !== run) throw rival;
    },
  });
  try {
    await connection.opened;
    await connection.subscribe({ [topics.status]: 0, [topics.configuration]: 0, [topics.probe]: 0 });
    // Retained messages have no end mark, but they come before anything that is published after the subscription.
    connection.publish(topics.probe, '', { qos: 0, retain: false });
    const hearsProbes = await connection.isDoneWithin(MARKER_WAIT_MS, marker);
    // `online` outlives a host that lost its power, until the broker notices. Only a probe proves life.
    if (isSaidOnline && hearsProbes) await connection.isDoneWithin(RIVAL_WAIT_MS, connection.ended);
    return retained;
  } finally {
    await connection.close();
  }
}
