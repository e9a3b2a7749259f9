/** The body of a table file. The long arrays are checked by table-check.ts, which is faster. */
import { type Static, Type } from '@sinclair/typebox';
import type { Method } from './table.js';

const figures = { expectedReward: Type.Number(), survival: Type.Number(), risk: Type.Optional(Type.Number()) };
const numbers = Type.Unsafe<number[]>({ type: 'array' });

export const TableBodySchema = Type.Object({
  model: Type.Unknown(),
  summary: Type.Object({
    method: Type.Unsafe<Method>({ type: 'string', enum: ['exact', 'enumerate', 'greedy'] }),
    ...figures,
    minSurvival: Type.Optional(Type.Number()),
    maxRisk: Type.Optional(Type.Number()),
    rewardBound: Type.Optional(Type.Number()),
    maxLoss: Type.Optional(Type.Number()),
    optimum: Type.Optional(Type.Object({ ...figures, entries: Type.Integer() })),
  }),
  rowLengths: Type.Array(Type.Integer({ minimum: 1 })),
  from: numbers,
  step: numbers,
  steps: Type.Array(Type.Array(Type.Integer())),
});

export type TableBody = Static<typeof TableBodySchema>;
