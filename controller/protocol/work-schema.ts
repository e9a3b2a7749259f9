/** What the status says of the work. An older controller gives none of it. */
import { Type } from '@sinclair/typebox';
import { count, counts, flag, number, text } from './fields.js';

const ClassSchema = Type.Object({
  name: text('Its name.'),
  essential: flag('As in the model.'),
  stateful: flag('As in the model.'),
  crash: Type.Optional(number('The chance that one failure in its least protected cluster is fatal.')),
  failing: flag('The alarm work-failing names it.'),
  lost: Type.Optional(counts('Its clusters that the alarm cluster-lost names.')),
  next: Type.Optional(
    Type.Object(
      {
        clusters: Type.Array(Type.Object({ size: count('Modules in each.'), count: count('Clusters of that size.') })),
        pools: Type.Optional(
          Type.Record(Type.String(), Type.Integer({ minimum: 0 }), { description: 'Its modules, by pool.' }),
        ),
      },
      { description: 'What the next switch gives it. Absent for an essential class that is to get what is left.' },
    ),
  ),
});

export const workFields = {
  classes: Type.Optional(Type.Array(ClassSchema, { description: "All of them, in the model's order." })),
  next: Type.Optional(
    Type.Object(
      {
        starved: Type.Boolean({ description: 'The modules will be too few, so there are no figures.' }),
        rewardRate: Type.Optional(number('Reward per unit of time.')),
        crashProbability: Type.Optional(number('The chance that the next failure is fatal.')),
        power: Type.Optional(number('With pools: what all clusters will draw.')),
      },
      { description: 'The configuration after the next switch, if no module fails or comes back.' },
    ),
  ),
  phase: Type.Optional(
    Type.Object(
      {
        name: text('Its name.'),
        until: number('The remaining time at which it ends.'),
        next: Type.Optional(text('The name of the one that follows.')),
      },
      { description: 'Given if the model has phases, until the mission is over.' },
    ),
  ),
  power: Type.Optional(
    Type.Object(
      { draw: number('What all clusters draw.'), budget: Type.Optional(number('The most that they may.')) },
      { description: 'Given if a pool has a power.' },
    ),
  ),
  poolOf: Type.Optional(
    counts("Each module's place among the keys of pools: for the clusters, then the spares, then the failed."),
  ),
};
