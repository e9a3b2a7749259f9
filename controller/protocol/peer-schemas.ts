/** The messages that pass between controllers. The broker stores those that are retained, so they have a version. */
import { type Static, Type } from '@sinclair/typebox';
import { choice } from '../../tables/model/model-schema.js';
import { OUT_CAUSES, UNCOUNTED_KINDS } from '../mission/index.js';
import { ENDINGS } from '../state/index.js';
import {
  cause,
  clock,
  count,
  counts,
  crashes,
  flag,
  generation,
  joined,
  mission,
  modules,
  number,
  outcome,
  run,
  speed,
  state,
  table,
  term,
  text,
  timeSetIn,
  watch,
} from './fields.js';

const LATEST_DATE_MS = 8.64e15;

const version = Type.Literal(1, { description: 'A controller passes over a version that it does not know.' });
const name = Type.String({ maxLength: 128, description: "The controller's name." });
const place = { term, entries: count("How many entries the publisher's journal has had.") };

const alerts = (description: string) =>
  Type.Optional(Type.Array(Type.Tuple([text('A fingerprint.'), Type.Number()]), { description }));

const cache = (description: string) =>
  Type.Object(
    {
      faultIds: Type.Array(
        Type.Tuple([text('KIND/MODULE'), Type.Array(Type.String()), counts("A digest of each fault's reason.")]),
      ),
      handled: counts('Fingerprints of messages that the broker may send again.'),
      refusals: Type.Array(Type.Tuple([count('A fingerprint.'), text('Why its request was refused.')])),
    },
    { description },
  );

const outage = [text("A module's id."), count('It is out, unless it was put back in this term or later.')] as const;

export const PeerProbeSchema = Type.Object({
  peer: run,
  name,
  sentMs: Type.Number({ description: 'By its monotonic clock.' }),
  takeoverAfterMs: Type.Optional(Type.Number({ minimum: 1, description: 'Given by a standby.' })),
  table: Type.Optional(table),
  watch,
  precedence: Type.Optional(count('The lowest takes over first. Absent if it could not.')),
  term: Type.Optional(
    Type.Object(term.properties, { description: 'The latest of which it has a journal or a checkpoint.' }),
  ),
  outages: Type.Optional(
    Type.Array(
      Type.Union([
        Type.Tuple([...outage]),
        Type.Tuple([...outage, Type.Literal(true, { description: 'It must not be retried.' })]),
      ]),
      {
        description: "Some of the modules that it knew to be out, and that the active controller's checkpoint has in.",
      },
    ),
  ),
  wantsCheckpoint: flag("The broker holds an earlier checkpoint than the active controller's."),
  patienceMs: Type.Optional(number('While it is seizing, others are asked to wait at least so long.')),
  seizing: flag('It is taking the shared client id.'),
  leaving: flag('It is stopping.'),
});

export const SignOfLifeSchema = Type.Object({ busy: run, name });

export const AccessCheckSchema = Type.Object({ check: run });

export const ClaimSchema = Type.Object({ version, term });

const clusterName = { class: text('The task class.'), cluster: count('Its number.') };
const awaited = (description: string) =>
  Type.Array(Type.Tuple([text("A module's id."), count('The epoch that it has yet to confirm.')]), { description });

const MemberSchema = Type.Object({
  module: text('Its id.'),
  instance: Type.Optional(text('The instance that was given the place.')),
  joined,
  stateFrom: Type.Union([Type.String(), Type.Null()], { description: 'As in its assignment.' }),
  joiningIn: Type.Optional(count('The epoch that it must confirm to be in sync. Absent once it has.')),
  isDraining: flag('It is out for a drain, and stays until it can be spared.'),
  isRelay: flag('It is a spare that carries the state while two clusters swap their modules.'),
});

const HandoverSchema = Type.Object(
  {
    classes: Type.Array(Type.String(), { description: 'The classes that are stateful.' }),
    clusters: Type.Array(
      Type.Object({
        ...clusterName,
        epoch: count("Of every member's assignment."),
        generation,
        members: Type.Array(MemberSchema),
        functioning: Type.Optional(text("The functioning member's id.")),
        promotedIn: Type.Optional(count('The epoch that it must confirm. Absent once it has.')),
        standingDown: awaited('The modules that may still be functioning, though they have been told not to.'),
        hasState: flag('Work has begun since the cluster was last lost or ended.'),
        keptFor: Type.Optional(text('The drained module without which the table has no place for the cluster.')),
      }),
    ),
    steady: Type.Array(
      Type.Tuple([
        count("Its place in the checkpoint's clusters, from 0."),
        count("The epoch of its members' assignments."),
        generation,
        Type.Array(
          Type.Tuple([count("A member's place in it."), Type.Union([text('Its instance.'), Type.Null()]), joined]),
        ),
      ]),
      {
        description:
          'The clusters that are at their target, with every member in sync. They are not in the list above.',
      },
    ),
    serial: count('The highest number that has been given out as a generation or a joined.'),
    lost: Type.Array(Type.Object(clusterName), { description: 'The clusters that the alarm cluster-lost names.' }),
    power: Type.Optional(
      Type.Object(
        { on: modules('Those that may have a place.'), stopping: awaited('Those that have lost theirs.') },
        { description: 'Under a power budget, the modules that may be drawing power.' },
      ),
    ),
    survey: Type.Optional(choice(['brief', 'full'], 'This record may be out of date, so the modules are heard first.')),
  },
  { description: 'With stateful classes: their clusters as they are, on the way to the target.' },
);

export const CheckpointSchema = Type.Object({
  version,
  mission,
  ...place,
  epoch: count('Of the configuration that follows it.'),
  state,
  outcome,
  cause,
  table,
  ...clock('when it was written'),
  timeUnit: text("The model's unit."),
  speed,
  timeSetIn,
  isTimeInDoubt: flag('The alarm time-in-doubt is raised.'),
  hasOvertime: flag('Failures are still handled when the time has run out.'),
  wallMs: Type.Number({ description: 'When it was written, in milliseconds since 1970.' }),
  monotonicMs: Type.Number({ description: "The same by the host's monotonic clock." }),
  boot: Type.Optional(text('Names the boot within which that clock holds.')),
  reward: number('Earned until then.'),
  rewardRate: number('Reward per unit of time.'),
  transients: count('Transient faults so far.'),
  crashes,
  replaces: Type.Optional(text('The mission that was on the broker before.')),
  previous: Type.Optional(
    Type.Object(
      {
        outcome: choice(ENDINGS, 'How it ended.'),
        reward: Type.Optional(number('What it earned.')),
        goalMet: flag('Whether it met its goal.'),
        replacedMs: Type.Number({
          minimum: 0,
          maximum: LATEST_DATE_MS,
          description: 'When this one began, in milliseconds since 1970.',
        }),
      },
      { description: 'The mission before this one.' },
    ),
  ),
  removed: Type.Optional(modules('Modules of an earlier mission or table that this one leaves out.')),
  unmatched: Type.Optional(
    Type.Array(Type.Object({ name: text('The name that it gave.'), fingerprint: Type.Optional(text("An alert's.")) }), {
      description: 'The faults that have named no module, and are not yet settled.',
    }),
  ),
  suspectClasses: Type.Optional(Type.Array(Type.String(), { description: 'Those that the alarm work-failing names.' })),
  clusters: Type.Array(Type.Object({ ...clusterName, modules: modules('As in a configuration.') })),
  spares: modules('Healthy, and in no cluster.'),
  failed: modules('Out, for any cause.'),
  assignedIn: counts("The epoch of each module's assignment: the failed, then the clusters, then the spares."),
  conditions: Type.Array(
    Type.Object({
      module: text('Its id.'),
      out: Type.Optional(Type.Array(choice(OUT_CAUSES, 'A cause for which it is out.'), { minItems: 1 })),
      sinceMs: Type.Optional(
        Type.Number({ minimum: 0, maximum: LATEST_DATE_MS, description: 'Since when, in milliseconds since 1970.' }),
      ),
      reason: Type.Optional(text('The latest for its gravest cause. Cut short if all of them together are long.')),
      reasons: Type.Optional(
        Type.Array(
          Type.Object({
            why: choice(OUT_CAUSES, 'The cause that it was given for.'),
            text: text('The reason.'),
            fingerprint: Type.Optional(text('That of the alert which gave it.')),
          }),
          { description: 'All its reasons, the latest last, if reason does not say as much and there is room.' },
        ),
      ),
      flaps: Type.Optional(count('How often it has fallen silent.')),
      inForMs: Type.Optional(number('Since it last rejoined.')),
      retry: Type.Optional(
        Type.Object({
          tries: count('How often --retry-after has put it back.'),
          isWaiting: Type.Boolean({ description: 'It waits for the next try.' }),
          forMs: number('How long it has waited, or been back.'),
        }),
      ),
      strike: Type.Optional(
        Type.Object(
          {
            ...clusterName,
            isEarly: Type.Boolean({ description: 'That was soon after it took the place.' }),
            staysOut: flag('A detector has since found the board itself at fault.'),
          },
          { description: 'Where it has lately failed its check, or not confirmed.' },
        ),
      ),
      doubt: Type.Optional(choice(UNCOUNTED_KINDS, 'It has a fault that could not be counted.')),
      needsBoth: flag('It has shown both heartbeats and a value on a watched topic, and either one takes it out.'),
      deaths: Type.Optional(
        Type.Array(
          Type.Tuple([
            count('The CRC-32 of a watched topic.'),
            count('That of the older word that is retained in the place of the death, or 0 if the death is retained.'),
          ]),
          { description: 'The topics that have said that it is down, and not since that it is up.' },
        ),
      ),
      putBackIn: Type.Optional(count('The count of a term. What other hosts knew of it before that is out of date.')),
      alerts: alerts('The alerts that keep it out, each with its start.'),
      hasUnlistedAlert: flag('A further alert counts as its fault, and may be firing still.'),
      refiring: alerts('The alerts that have fired again after their resolution, and are not yet believed.'),
    }),
  ),
  putBacks: Type.Optional(counts('The putBackIn of each module, or 0, in the order of assignedIn.')),
  handover: Type.Optional(HandoverSchema),
  news: cache('What has been learnt since the retained memory.'),
  isWhole: Type.Boolean({ description: 'The news are all that is remembered.' }),
});

const LISTS = [
  'removed',
  'unmatched',
  'suspectClasses',
  'clusters',
  'spares',
  'failed',
  'assignedIn',
  'conditions',
  'putBacks',
  'handover',
  'news',
  'isWhole',
] as const;
const bits = (meaning: string) => text(`Base64 of one bit for each module, in the order of the sorted ids: ${meaning}`);

export const ShortCheckpointSchema = Type.Object(
  {
    ...Type.Omit(CheckpointSchema, [...LISTS]).properties,
    short: Type.Object({
      modules: count('The CRC-32 of the sorted ids, one a line.'),
      failed: bits('it is out.'),
      silent: bits('it is out only until it is heard.'),
    }),
  },
  { description: 'Stands in for a checkpoint that is too large for the broker.' },
);

export const CachePartSchema = Type.Object({ version, mission, ...place, memory: cache('All that is remembered.') });

export type PeerProbe = Static<typeof PeerProbeSchema>;
export type SignOfLife = Static<typeof SignOfLifeSchema>;
export type AccessCheck = Static<typeof AccessCheckSchema>;
export type ClaimMessage = Static<typeof ClaimSchema>;
export type CheckpointMessage = Static<typeof CheckpointSchema>;
export type ShortCheckpointMessage = Static<typeof ShortCheckpointSchema>;
export type CachePartMessage = Static<typeof CachePartSchema>;
