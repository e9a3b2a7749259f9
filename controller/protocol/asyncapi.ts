/** The protocol as an AsyncAPI document, seen from the controller. `npm run contracts` writes it to docs/. */
import * as peerSchemas from './peer-schemas.js';
import * as schemas from './schemas.js';
import { ALERT_VERBS, DEFAULT_PREFIX, PROBE_ID, Topics, VERBS } from './topics.js';

const topics = new Topics('{prefix}');

const PARAMETERS = {
  prefix: { default: DEFAULT_PREFIX, description: 'Set by --prefix.' },
  id: { description: "A module's id in the model." },
  verb: { enum: [...VERBS, ...ALERT_VERBS] },
};

const CHANNELS = [
  {
    name: 'heartbeat',
    address: topics.module('{id}', 'heartbeat'),
    action: 'receive',
    qos: 0,
    description: 'A sign of life. Any payload will do, even an empty one.',
    payload: { anyOf: [schemas.HeartbeatSchema, {}] },
  },
  {
    name: 'fault',
    address: topics.module('{id}', 'fault'),
    action: 'receive',
    qos: 1,
    description: 'From the module or any detector. Repeat it until the assignment says failed.',
    payload: schemas.FaultSchema,
  },
  {
    name: 'request',
    address: topics.request('{verb}'),
    action: 'receive',
    qos: 1,
    description: 'From an operator, or from regroup webhook.',
    payload: schemas.RequestSchema,
  },
  {
    name: 'response',
    address: topics.response('{verb}'),
    action: 'send',
    qos: 1,
    description: 'The answer to a request.',
    payload: schemas.ResponseSchema,
  },
  {
    name: 'configuration',
    address: topics.configuration,
    action: 'send',
    qos: 1,
    retain: true,
    description: 'The outcome of each batch, and the current one again on every connection.',
    payload: schemas.ConfigurationSchema,
  },
  {
    name: 'assignment',
    address: topics.module('{id}', 'assignment'),
    action: 'send',
    qos: 1,
    retain: true,
    description: "One module's part, when it changes and again on every connection.",
    payload: schemas.AssignmentSchema,
  },
  {
    name: 'status',
    address: topics.status,
    action: 'send',
    qos: 1,
    retain: true,
    description: "Plain text. offline is also the controller's will.",
    payload: { type: 'string', enum: ['online', 'offline'] },
  },
  {
    name: 'probe',
    address: topics.probe,
    action: 'send',
    qos: 0,
    description: `The heartbeat of ${PROBE_ID}, by which a controller proves that it can hear, and is heard by others.`,
    payload: {
      anyOf: [
        schemas.ProbeSchema,
        peerSchemas.PeerProbeSchema,
        peerSchemas.SignOfLifeSchema,
        peerSchemas.AccessCheckSchema,
        {},
      ],
    },
  },
  ...[
    ['claim', topics.claim, 'The highest term that has been claimed.', peerSchemas.ClaimSchema] as const,
    [
      'checkpoint',
      topics.checkpoint,
      'All that a successor needs, after each batch.',
      peerSchemas.CheckpointSchema,
      peerSchemas.ShortCheckpointSchema,
    ] as const,
    [
      'memory',
      topics.memory,
      "The bulk of the checkpoint's fault ids and fingerprints.",
      peerSchemas.CachePartSchema,
    ] as const,
  ].map(([name, address, description, ...formats]) => ({
    name,
    address,
    action: 'send',
    qos: 1,
    retain: true,
    description: `For other controllers. ${description} An access check on this topic is not retained.`,
    payload: { anyOf: [...formats, peerSchemas.AccessCheckSchema] },
  })),
];

export function asyncApiDocument(version: string): object {
  const byName = (describe: (channel: (typeof CHANNELS)[number]) => object): object =>
    Object.fromEntries(CHANNELS.map((channel) => [channel.name, describe(channel)]));
  return {
    asyncapi: '3.0.0',
    info: {
      title: 'Regroup controller',
      version,
      description: 'MQTT 3.1.1. The controller publishes JSON, and accepts JSON or MessagePack.',
    },
    defaultContentType: 'application/json',
    channels: byName(({ name, address, description, payload }) => ({
      address,
      description,
      parameters: Object.fromEntries(Object.entries(PARAMETERS).filter(([key]) => address.includes(`{${key}}`))),
      messages: { [name]: { payload, ...(name === 'status' && { contentType: 'text/plain' }) } },
    })),
    operations: byName(({ name, action, qos, retain = false }) => ({
      action,
      channel: { $ref: `#/channels/${name}` },
      bindings: { mqtt: { qos, ...(action === 'send' && { retain }), bindingVersion: '0.2.0' } },
    })),
  };
}
