/** The model as people write it: the stored form, and some shorthands. docs/model.schema.json comes from here. */

import { type Static, Type } from '@sinclair/typebox';
import { LIMITS } from '../io/limits.js';
import { ModelSchema, PhaseSchema } from './model-schema.js';

const { modules, failureRate, phases } = ModelSchema.properties;

const time = (meaning: string) =>
  Type.Union([Type.Number({ exclusiveMinimum: 0, maximum: LIMITS.number }), Type.String({ minLength: 1 })], {
    description: `${meaning} A number in timeUnit, or one with a unit, such as 30d.`,
  });

const WrittenPhase = Type.Object(
  {
    ...PhaseSchema.properties,
    duration: time('How long the phase lasts.'),
    mtbf: Type.Optional(time('In place of failureRate: the mean time between failures during this phase.')),
  },
  { additionalProperties: false },
);

export const WrittenModelSchema = Type.Object(
  {
    ...ModelSchema.properties,
    modules: Type.Union([...modules.anyOf, Type.String({ minLength: 1 })], {
      description: 'A count, giving the ids m1, m2, …, or a list of ids, or a range such as "node[01-16]".',
    }),
    missionTime: time('The length of the mission.'),
    failureRate: Type.Optional(failureRate),
    mtbf: Type.Optional(time('In place of failureRate: how long one module runs between failures, on average.')),
    mttr: Type.Optional(time('In place of repairRate: how long the repair of one module takes, on average.')),
    phases: Type.Optional(Type.Unsafe<Static<typeof WrittenPhase>[]>({ ...phases, items: WrittenPhase })),
  },
  {
    additionalProperties: false,
    title: 'Regroup model',
    if: { required: ['mtbf'] },
    else: {
      required: ['failureRate'],
      properties: { failureRate: { description: `${failureRate.description} Or give mtbf.` } },
    },
  },
);

/** A `Model`, or one with durations such as `'30d'`, `mtbf` and `mttr`, or `modules: 'node[01-16]'`. */
export type WrittenModel = Static<typeof WrittenModelSchema>;
