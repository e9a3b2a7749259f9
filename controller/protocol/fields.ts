/** The fields that the schemas of several messages share. */
import { Type } from '@sinclair/typebox';
import { choice } from '../../tables/model/model-schema.js';
import { CAUSES, OUTCOMES, STATES } from '../mission/index.js';

export const text = (description: string) => Type.String({ description });
export const number = (description: string) => Type.Number({ minimum: 0, description });
export const count = (description: string) =>
  Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, description });
export const counts = (description: string) => Type.Array(Type.Integer({ minimum: 0 }), { description });
export const modules = (description: string) => Type.Array(Type.String(), { description });
export const flag = (description: string) => Type.Optional(Type.Boolean({ description }));

export const mission = text('Names the mission. Epochs compare only within one.');
export const run = text('Names the controller process.');
export const speed = Type.Number({ exclusiveMinimum: 0, description: 'Mission time per real time.' });
export const table = text("The start of the table's checksum.");
export const watch = Type.Optional(text('Given with --watch: a checksum of the topics and the words.'));
export const state = choice(
  STATES,
  'starved: too few healthy modules. With crashed, complete and overtime it has ended.',
);
export const outcome = Type.Optional(
  choice(
    OUTCOMES,
    'How the mission ended. Given only if failures are still handled: in overtime, or for essential classes.',
  ),
);
export const cause = choice(CAUSES, 'What led to this configuration.');
/** The mission clock. */
export const clock = (when: string) => ({
  remaining: Type.Union([Type.Number({ minimum: 0 }), Type.Null()], {
    description: `The mission time left ${when}, in the model's unit. Null if the model is continuous.`,
  }),
  elapsed: Type.Optional(number('If it is: the time since the start.')),
});
export const crashes = Type.Optional(count('Fatal faults so far. Only a continuous mission outlives one.'));
export const timeSetIn = count('The epoch since which the mission clock has only run down.');
export const generation = count('Rises with each new functioning member of the cluster, and never repeats.');
export const joined = count("Names the module's spell as a member. Under another number, what it holds is stale.");
export const term = Type.Object(
  { count: count('Rises each time that a controller takes the shared client id.'), run },
  { description: 'Ordered by count, and then by run.' },
);
