/** The one definition of every message, with peer-schemas.ts. Types, validators and docs/asyncapi.json all come from here. */
import { type Static, Type } from '@sinclair/typebox';
import { choice } from '../../tables/model/model-schema.js';
import { FAULT_KINDS, OUT_CAUSES, ROLES, WHYS } from '../mission/index.js';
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
import { workFields } from './work-schema.js';

const id = (description: string) => Type.Union([Type.String({ maxLength: 256 }), Type.Number()], { description });

const moment = (description: string) =>
  Type.Object({ run, atMs: Type.Number({ description: 'By its monotonic clock.' }) }, { description });

export const HoldingSchema = Type.Object(
  {
    class: text('The task class.'),
    cluster: count("The cluster's number."),
    generation,
    joined,
    inSync: Type.Boolean({ description: 'It has the state.' }),
    functioning: Type.Boolean({ description: 'It is the functioning member, or may be.' }),
  },
  { description: 'Its place in a stateful cluster, for a controller that has lost track of it.' },
);

export const HeartbeatSchema = Type.Object({
  epoch: Type.Optional(count('Confirms the assignment with this epoch.')),
  mission: Type.Optional(mission),
  instance: Type.Optional(
    id('New at each start of the sender, and when it loses its state. A new instance has confirmed nothing.'),
  ),
  fenced: Type.Optional(
    Type.Boolean({ description: 'It has given up its role unasked, and withdraws its confirmation.' }),
  ),
  leaving: Type.Optional(Type.Boolean({ description: 'A goodbye: it has stood down, and is taken out at once.' })),
  leaseMs: Type.Optional(
    number('It stands down when it is cut off for so long, and is not replaced for silence sooner. 0 is no lease.'),
  ),
  ignores: Type.Optional(
    Type.Object(
      { mission, epoch: count('Any assignment up to this one is ignored.') },
      {
        description:
          'It was offered an assignment that it has left behind. The controller of that mission goes past the epoch.',
      },
    ),
  ),
  holds: Type.Optional(HoldingSchema),
  failing: flag('Its last health check has failed, so the work of its class is not yet healthy again.'),
});

export const ProbeSchema = Type.Object({
  run,
  sentMs: Type.Optional(Type.Number({ description: "By the controller's monotonic clock." })),
  heartbeatTimeoutMs: Type.Number({ minimum: 1 }),
  holdDownMs: Type.Number({ minimum: 0 }),
  holdMs: Type.Number({ minimum: 0 }),
  rejoin: choice(['auto', 'manual'], 'Whether a silent module rejoins by itself.'),
  name: Type.Optional(text("The controller's name.")),
  term: Type.Optional(term),
  table: Type.Optional(table),
  watch,
  reading: Type.Optional(
    Type.Object(
      { mission, epoch: count('The epoch in force.'), ...clock('now'), speed, timeSetIn },
      { description: 'The mission clock, which a standby follows.' },
    ),
  ),
  patienceMs: Type.Optional(number('A standby is asked to wait at least so long before it takes over.')),
  leaving: flag('It is stopping, and a standby should take over at once.'),
});

export const FaultSchema = Type.Object({
  kind: Type.Optional(
    choice(FAULT_KINDS, 'permanent (default) removes the module, transient is only counted, fatal is a crash.'),
  ),
  reason: Type.Optional(text('For the log and the journal, which keep its first 256 characters.')),
  id: Type.Optional(id('A repeat of a known id changes nothing, even after a restore.')),
  source: Type.Optional(
    Type.Unknown({
      description: "check: the module's own health check has failed, perhaps through its work. Others are ignored.",
    }),
  ),
});

export const RequestSchema = Type.Object({
  id: Type.Optional(id('Echoed in the response.')),
  module: Type.Optional(
    text('For fail, drain, restore, alert and resolve. With a ping, it asks how its drain stands.'),
  ),
  instance: Type.Optional(text('For alert and resolve: the host that it is about, in case module names none.')),
  reason: Type.Optional(text('For fail, drain and alert: shown with the module for as long as it is out.')),
  kind: Type.Optional(Type.Unknown({ description: 'For alert: as that of a fault.' })),
  alert: Type.Optional(
    Type.Object(
      {
        fingerprint: Type.String({ minLength: 1, maxLength: 64, description: 'The same each time that it fires.' }),
        startsMs: Type.Number({ description: 'In milliseconds since 1970.' }),
        endsMs: Type.Optional(Type.Number({ description: 'For resolve: the same.' })),
      },
      { description: 'For alert and resolve.' },
    ),
  ),
  force: flag('For new-mission: abandon one that is running.'),
  remaining: Type.Optional(number("For set-remaining, in the model's unit.")),
  ping: Type.Optional(Type.Boolean({ description: 'For status: answer with the clock alone, and journal nothing.' })),
  ctl: Type.Optional(count('The version of the request that regroup ctl sends. Version 0.1 of Regroup gives none.')),
  lapses: Type.Optional(
    moment('The request is refused after this, and by any other process. Without it, it waits for ever.'),
  ),
});

const ClusterSchema = Type.Object({
  class: text('The task class.'),
  cluster: Type.Optional(count('Its number within the class, from 1.')),
  modules: modules('The first is the functioning module.'),
});

export const ConfigurationSchema = Type.Object({
  mission,
  epoch: count('Rises with every configuration, at times by more than one. Ignore one lower than the last.'),
  state,
  outcome,
  cause,
  controller: Type.Optional(text('The name of the controller that published it.')),
  module: Type.Optional(text('The module that the cause concerns, or the first of them.')),
  modules: Type.Optional(modules('All that went out or came back in this batch, whatever the cause.')),
  at: text('When it was decided, in ISO 8601.'),
  ...clock('at that moment'),
  earned: Type.Optional(number('The reward of the whole mission until that moment.')),
  timeUnit: Type.Optional(text("The model's unit.")),
  speed: Type.Optional(speed),
  nextSwitch: Type.Union([Type.Number(), Type.Null()], {
    description: 'The remaining time of the next timed switch, or null if there is none.',
  }),
  m: count('Healthy modules: the row of the table.'),
  pools: Type.Optional(
    Type.Record(Type.String(), Type.Integer({ minimum: 0 }), {
      description: 'With pools: the healthy modules of each, which then make the row. m is their sum.',
    }),
  ),
  j: count('The entry of that row, from 1.'),
  n: counts('Clusters, by class.'),
  r: counts('Redundant modules, by class.'),
  rewardRate: Type.Optional(number('Reward per unit of time.')),
  crashProbability: Type.Optional(number('The chance that the next failure is fatal.')),
  clusters: Type.Array(ClusterSchema),
  spares: modules('Healthy, and in no cluster.'),
  failed: modules('Reported faulty, or silent.'),
  whys: Type.Optional(
    text(
      'For a successor, if any of the failed was only silent at that moment: s for each that was, and f for each other.',
    ),
  ),
  omitted: Type.Optional(
    Type.Record(Type.String(), Type.Integer({ minimum: 1 }), {
      description: 'By the name of a list, how many items were cut from its end to make the message fit.',
    }),
  ),
});

export const AssignmentSchema = Type.Object({
  mission,
  epoch: count('The epoch in which its role or its cluster last changed.'),
  role: choice(ROLES, "functioning is a cluster's first module."),
  class: Type.Optional(text('The task class.')),
  cluster: Type.Optional(count("The cluster's number within its class, from 1.")),
  peers: Type.Optional(modules('The other modules of the cluster, the functioning one first.')),
  why: Type.Optional(
    choice(
      WHYS,
      'With the role failed. silent: it may rejoin. fault: it waits for an operator. removed: it is not in the table.',
    ),
  ),
  heartbeatTimeoutMs: Type.Optional(number('The silence after which the module is failed.')),
  excused: Type.Optional(
    text("The id of a check's fault that does not take the module out, and need not be repeated."),
  ),
  generation: Type.Optional(
    count('Given in a stateful class, as are the keys below. It rises with each new functioning member.'),
  ),
  functioning: Type.Optional(text("The id of the cluster's functioning member. Empty while there is none.")),
  stateFrom: Type.Optional(
    Type.Union([Type.String(), Type.Null()], {
      description: 'The module to copy the state from, or its own id if it holds it. Null means to start afresh.',
    }),
  ),
  instance: Type.Optional(text('The one instance of the module that may take this role up.')),
  joined: Type.Optional(joined),
});

const StatusSchema = Type.Object({
  ...Type.Omit(ConfigurationSchema, ['whys']).properties,
  ...clock('now'),
  name: Type.Optional(text("The model's name.")),
  table,
  missionTime: Type.Union([Type.Number(), Type.Null()], { description: 'The length of the mission, if it has one.' }),
  afterEnd: Type.Optional(text('What the controller does when the time has run out: nothing, overtime or repeat.')),
  previous: Type.Optional(
    Type.Object(
      {
        outcome: text('complete, starved, crashed or abandoned.'),
        reward: Type.Optional(number('What it earned.')),
        goalMet: flag('Whether it met its goal.'),
        replacedAt: text('When this one began, in ISO 8601.'),
      },
      { description: 'How the mission before this one ended, if that is known.' },
    ),
  ),
  ...workFields,
  reward: number('Earned so far. It starts afresh if a mission is adopted from a controller of version 0.1.'),
  earned: Type.Optional(number('The same.')),
  goal: Type.Optional(
    Type.Object(
      {
        target: number('The least reward that pays the most, less any survival reward.'),
        needed: number('How much of that is still to be earned.'),
        reach: number('The most that can have been earned at the end.'),
        payoff: Type.Number({ description: 'What the reward so far pays, if the mission is not lost.' }),
        mustSurvive: Type.Boolean(),
        projected: Type.Optional(number('What the table earns by the end, if no module fails or comes back.')),
        projectedPayoff: Type.Optional(Type.Number({ description: 'What the mission then pays.' })),
        onCourse: flag('That is the most that it can pay.'),
      },
      { description: 'Given if the table has a goal.' },
    ),
  ),
  transients: count('Transient faults so far.'),
  crashes,
  listening: Type.Boolean({ description: 'Whether probes are coming back through the broker.' }),
  silent: modules('Those of the failed that are out only until they are heard.'),
  suspects: modules('Silent for half a timeout, and not yet failed.'),
  unconfirmed: modules('Have not confirmed their assignment. Of the failed, only those that beat.'),
  overdue: modules('Those of the unconfirmed that are past the confirm timeout.'),
  out: Type.Optional(
    Type.Array(
      Type.Object({
        module: text('Its id.'),
        why: text(`Its gravest cause: ${OUT_CAUSES.join(', ')}. It is draining while it still works.`),
        since: Type.Optional(text('In ISO 8601.')),
        retryAt: Type.Optional(text('With --retry-after: from when it is tried again if it beats, in ISO 8601.')),
        heard: flag('It is out only for silence, and is heard again.'),
        rejoinsInMs: Type.Optional(number('If so, and it rejoins by itself: what is left of its hold-down.')),
        reason: Type.Optional(text('The latest that was given for that cause.')),
        also: Type.Optional(
          Type.Array(Type.Object({ why: text('A cause.'), reason: Type.Optional(text('Given for that cause.')) }), {
            description: 'Its other causes and reasons, the gravest and the latest first.',
          }),
        ),
      }),
      { description: 'The modules that are out, the latest first.' },
    ),
  ),
  domains: Type.Optional(
    Type.Array(
      Type.Object({
        name: text('Its name.'),
        healthy: count('Its modules that are in.'),
        total: count('All its modules.'),
      }),
      { description: 'Given if the table has failure domains.' },
    ),
  ),
  domainOf: Type.Optional(
    Type.Array(Type.Integer({ minimum: -1 }), {
      description: "Each module's place in domains, or -1: for the clusters, then the spares, then the failed.",
    }),
  ),
  exposed: Type.Optional(
    Type.Array(Type.Object({ ...ClusterSchema.properties, domain: text('The domain that holds all its modules.') }), {
      description: 'With failure domains: the clusters of two or more that lie wholly in one.',
    }),
  ),
  handovers: Type.Optional(
    Type.Array(
      Type.Object({
        ...ClusterSchema.properties,
        modules: modules('Its members as they are now.'),
        functioning: text("The functioning member's id. Empty while there is none."),
        inSync: Type.Optional(modules('The members that have the state.')),
        waiting: text('What it waits for, in words.'),
        blocked: Type.Boolean({ description: 'The alarm handover-blocked names it.' }),
      }),
      { description: 'With stateful classes: the clusters that are not yet as clusters has them.' },
    ),
  ),
  notInSync: Type.Optional(modules('With stateful classes: those that clusters has in one, and that lack its state.')),
  draining: Type.Optional(modules('With stateful classes: those that are out or removed, and are still members.')),
  strangers: Type.Optional(modules('Ids that beat, and are not in the table.')),
  standbys: Type.Optional(Type.Array(Type.String(), { description: 'The names of the controllers that stand by.' })),
  alarms: Type.Array(Type.Object({ event: text('The log event that raised it.'), message: Type.String() })),
});

export const ResponseSchema = Type.Object({
  id: Type.Optional(id("The request's id.")),
  ok: Type.Boolean(),
  error: Type.Optional(text('Why the request was refused.')),
  outcome: Type.Optional(text('What came of a release, a reload, a new-mission, an alert or a resolve.')),
  warning: Type.Optional(text('What its sender should know of a request that was carried out.')),
  drain: Type.Optional(
    Type.Object(
      {
        state: text('working: it is still a member. stopping: it has yet to confirm. done. in: it is not out.'),
        message: text('The same in words, with what it waits for.'),
      },
      { description: 'For drain, and for a ping that names a module.' },
    ),
  ),
  status: Type.Optional(StatusSchema),
  clock: Type.Optional(moment('When a ping was answered.')),
});

export type Heartbeat = Static<typeof HeartbeatSchema>;
export type HoldingMessage = Static<typeof HoldingSchema>;
export type Probe = Static<typeof ProbeSchema>;
export type Fault = Static<typeof FaultSchema>;
export type Request = Static<typeof RequestSchema>;
export type Response = Static<typeof ResponseSchema>;
export type Status = Static<typeof StatusSchema>;
export type PublishedConfiguration = Static<typeof ConfigurationSchema>;
export type AssignmentMessage = Static<typeof AssignmentSchema>;
