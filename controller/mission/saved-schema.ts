/** What `save` gives. This is a stored format. Only the build loads this file, to compile its validator. */
import { type Static, Type } from '@sinclair/typebox';
import { choice } from '../../tables/model/model-schema.js';
import { CAUSES, STATES } from './decision.js';

const count = Type.Integer({ minimum: 0 });
const amount = Type.Number({ minimum: 0 });
const modules = Type.Array(Type.String());

export const SavedMissionSchema = Type.Object({
  format: Type.Literal('regroup-mission'),
  version: Type.Literal(1),
  /** A fingerprint of the table. */
  table: Type.String(),
  /** The mission clock, which for a service without end runs below 0. */
  remaining: Type.Number(),
  /** The decision in force. */
  decision: Type.Object({
    epoch: count,
    state: choice(STATES, ''),
    cause: choice(CAUSES, ''),
    module: Type.Optional(Type.String()),
    modules: Type.Optional(modules),
    remaining: Type.Number(),
    earned: amount,
    nextSwitch: Type.Union([amount, Type.Null()]),
    m: count,
    pools: Type.Optional(Type.Record(Type.String(), count)),
    j: count,
    n: Type.Array(count),
    r: Type.Array(count),
    sizes: Type.Optional(Type.Array(Type.Array(count))),
    rewardRate: amount,
    crashProbability: amount,
    clusters: Type.Array(Type.Object({ class: Type.String(), cluster: count, modules })),
    spares: modules,
    failed: modules,
  }),
});

/** Plain JSON. Store it whole, and give it back to `createMission` with the same table. */
export type SavedMission = Static<typeof SavedMissionSchema>;
