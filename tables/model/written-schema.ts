/** The model as people write it: the stored form, and some shorthands. docs/model.schema.json comes from here. */

import { type Static, Type } from '@sinclair/typebox';
import { LIMITS } from '../io/limits.js';
import { ContinuousSchema, ModelSchema, PhaseSchema } from './model-schema.js';

const { modules, missionTime, failureRate, phases } = ModelSchema.properties;

const time = (meaning: string, least: object = { exclusiveMinimum: 0 }) =>
  Type.Union([Type.Number({ ...least, maximum: LIMITS.number }), Type.String({ minLength: 1 })], {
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

const WrittenContinuous = Type.Object(
  {
    ...ContinuousSchema.properties,
    restartTime: time(ContinuousSchema.properties.restartTime.description as string, { minimum: 0 }),
  },
  { additionalProperties: false, description: ContinuousSchema.description },
);

/** For a key that has an alternative. */
const unless = (other: string, key: string, meaning: string | undefined) => ({
  if: { required: [other] },
  else: { required: [key], properties: { [key]: { description: `${meaning} Or give ${other}.` } } },
});

export const WrittenModelSchema = Type.Object(
  {
    ...ModelSchema.properties,
    modules: Type.Union([...modules.anyOf, Type.String({ minLength: 1 })], {
      description: 'A count, giving the ids m1, m2, …, or a list of ids, or a range such as "node[01-16]".',
    }),
    missionTime: Type.Optional(time('The length of the mission.')),
    continuous: Type.Optional(WrittenContinuous),
    failureRate: Type.Optional(failureRate),
    mtbf: Type.Optional(time('In place of failureRate: how long one module runs between failures, on average.')),
    mttr: Type.Optional(time('In place of repairRate: how long the repair of one module takes, on average.')),
    phases: Type.Optional(Type.Unsafe<Static<typeof WrittenPhase>[]>({ ...phases, items: WrittenPhase })),
  },
  {
    additionalProperties: false,
    title: 'Regroup model',
    allOf: [
      unless('continuous', 'missionTime', missionTime.description),
      unless('mtbf', 'failureRate', failureRate.description),
    ],
  },
);

/** A `Model`, or one with durations such as `'30d'`, `mtbf` and `mttr`, or `modules: 'node[01-16]'`. */
export type WrittenModel = Static<typeof WrittenModelSchema>;
