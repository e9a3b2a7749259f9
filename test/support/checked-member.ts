/** The example's member, with a check that fails while a file `ID.sick`, or `CLASS.poison` for its class, exists. */
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { startMember } from '../../examples/counter/member.js';

const text = { type: 'string' };
const texts = { type: 'string', multiple: true };
const options = { id: text, broker: text, address: texts, 'fence-after-ms': text, 'fence-except': texts };
const { values } = parseArgs({ options });
const addresses = new Map(values.address.map((pair) => pair.split('=')));
const { hostname, port } = new URL(`http://${addresses.get(values.id)}`);
const fenceAfterMs = Number(values['fence-after-ms']);
let className = null;

await startMember({
  ...{ id: values.id, broker: values.broker, host: hostname, port: Number(port) },
  ...{ fenceAfterMs, fenceExcept: values['fence-except'], heartbeatIntervalMs: fenceAfterMs / 5, checkIntervalMs: 200 },
  addressOf: (id) => addresses.get(id),
  check: () => !existsSync(`${values.id}.sick`) && !existsSync(`${className}.poison`),
  log(event, message, fields) {
    if (event === 'assignment-applied') className = fields.class;
    console.log(JSON.stringify({ time: Date.now(), event, message, ...fields }));
  },
});
