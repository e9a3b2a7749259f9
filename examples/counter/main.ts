/**
 * Runs one member of the counter:  npx tsx main.ts --id m1 --broker mqtt://rack.local
 * A member's address is its id as a host name, with the port 7400. On one machine, give each: --address m1=127.0.0.1:7401
 */
import { parseArgs } from 'node:util';
import { startMember } from './member.js';

const PORT = 7400;

const { values } = parseArgs({
  options: {
    id: { type: 'string', default: '' },
    broker: { type: 'string' },
    address: { type: 'string', multiple: true, default: [] },
    'fence-after-ms': { type: 'string', default: '2000' },
    'fence-except': { type: 'string', multiple: true },
  },
});
const given = new Map(values.address.map((pair) => pair.split('=') as [string, string]));
const own = new URL(`http://${given.get(values.id) ?? `0.0.0.0:${PORT}`}`);
const fenceAfterMs = Number(values['fence-after-ms']);

const member = await startMember({
  id: values.id,
  broker: values.broker,
  username: process.env.REGROUP_USERNAME,
  password: process.env.REGROUP_PASSWORD,
  fenceAfterMs,
  fenceExcept: values['fence-except'],
  heartbeatIntervalMs: fenceAfterMs / 5,
  host: own.hostname,
  port: Number(own.port),
  addressOf: (id) => given.get(id) ?? `${id}:${PORT}`,
  log: (event, message, fields) => console.log(JSON.stringify({ time: Date.now(), event, message, ...fields })),
});
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void member.stop());
