/** From the core's effects to messages for the broker, each of a bounded size. */

import type { LivenessSettings } from '../detector/index.js';
import type { ControllerStatus, DatedDecision, Outgoing } from '../step/index.js';
import { statusFor } from './old-peers.js';
import { cachePartText, checkpointText } from './peer-messages.js';
import type { SignOfLife } from './peer-schemas.js';
import type { AssignmentMessage, Probe, PublishedConfiguration, Response, Status } from './schemas.js';
import { shortCheckpointText } from './short-checkpoint.js';
import type { Topics } from './topics.js';

export interface Publication {
  readonly topic: string;
  readonly payload: string;
  readonly qos: 0 | 1;
  readonly retain: boolean;
}

/** Leaves room for the topic in a packet of 1 MiB. */
export const ROOM_BYTES = 1023 * 1024;

/** The lists that may be cut, the most needed first. Where each module sits is never cut. */
const CUTTABLE = [
  'silent',
  'suspects',
  'overdue',
  'unconfirmed',
  'modules',
  'out',
  'strangers',
  'domains',
  'exposed',
  'draining',
  'notInSync',
  'handovers',
  'poolOf',
  'domainOf',
] as const;
/** Enough for `omitted` itself. */
const OMITTED_BYTES = 200;

type Lists = Partial<Pick<Status, (typeof CUTTABLE)[number] | 'omitted'>>;

function configurationMessage(
  { mission, decision, wallMs, speed, whys, timeUnit, horizon }: DatedDecision,
  controller: string,
): PublishedConfiguration {
  // Key by key, so that an epoch has the same bytes whether or not it has been through a snapshot.
  const { epoch, state, cause, module, modules, earned, nextSwitch, m, pools, j, n, r, rewardRate, crashProbability } =
    decision;
  const { remaining, elapsed } = horizon.show(decision.remaining);
  const entry = { remaining, elapsed, earned, nextSwitch, m, pools, j, n, r, rewardRate, crashProbability };
  const placement = { clusters: decision.clusters, spares: decision.spares, failed: decision.failed, whys };
  const at = new Date(wallMs).toISOString();
  return {
    mission,
    epoch,
    state,
    outcome: decision.outcome,
    cause,
    controller,
    module,
    modules,
    ...entry,
    ...placement,
    at,
    timeUnit,
    speed,
  } as PublishedConfiguration;
}

const dateOf = (wallMs?: number): string | undefined =>
  wallMs === undefined ? undefined : new Date(wallMs).toISOString();

export function statusMessage({ configuration, ...present }: ControllerStatus, controller: string): Status {
  const time = configuration.horizon.show(present.remaining);
  const out = present.out.map(({ module, why, sinceMs, retryMs, ...rest }) => {
    return { module, why, since: dateOf(sinceMs), retryAt: dateOf(retryMs), ...rest };
  });
  const { whys: _, ...decided } = configurationMessage(configuration, controller);
  const previous = present.previous && {
    outcome: present.previous.outcome,
    reward: present.previous.reward,
    goalMet: present.previous.goalMet,
    replacedAt: new Date(present.previous.replacedMs).toISOString(),
  };
  return { ...decided, ...present, ...time, out, previous, earned: present.reward };
}

/** The JSON of `wrap(body)`, with the body's lists cut as far as it takes to fit the room, or as far as they can be. */
function fitted<Body extends Lists>(body: Body, roomBytes: number, wrap = (cut: Body): object => cut): string {
  const whole = JSON.stringify(wrap(body));
  if (Buffer.byteLength(whole) <= roomBytes) return whole;
  const cut: Body = { ...body };
  const names = CUTTABLE.filter((name) => body[name] !== undefined);
  for (const name of names) cut[name] = [];
  let freeBytes = roomBytes - OMITTED_BYTES - Buffer.byteLength(JSON.stringify(wrap(cut)));
  for (const name of names) {
    const items = body[name] as unknown[];
    const kept = items.filter((item) => {
      freeBytes -= Buffer.byteLength(JSON.stringify(item)) + 1;
      return freeBytes >= 0;
    });
    Object.assign(cut, { [name]: kept });
    if (kept.length < items.length) cut.omitted = { ...cut.omitted, [name]: items.length - kept.length };
  }
  return JSON.stringify(wrap(cut));
}

interface Speaker {
  readonly topics: Topics;
  /** Names this process in its probes. */
  readonly run: string;
  readonly name: string;
  readonly liveness: LivenessSettings;
  readonly watchId?: string;
}

export class Encoder {
  /** What its probes ask of a standby. */
  patienceMs: number | undefined;

  readonly #topics: Topics;
  readonly #run: string;
  readonly #name: string;
  readonly #liveness: LivenessSettings;
  readonly #watchId: string | undefined;

  constructor({ topics, run, name, liveness, watchId }: Speaker) {
    this.#topics = topics;
    this.#run = run;
    this.#name = name;
    this.#liveness = liveness;
    this.#watchId = watchId;
  }

  get signOfLife(): Publication {
    const payload = JSON.stringify({ busy: this.#run, name: this.#name } satisfies SignOfLife);
    return { topic: this.#topics.probe, payload, qos: 0, retain: false };
  }

  /** What a successor is left in the place of a message that is too large for the broker, if anything. */
  substituteFor(outgoing: Outgoing): Publication | undefined {
    const { checkpoint, memory } = this.#topics;
    if (outgoing.type === 'checkpoint')
      return { topic: checkpoint, payload: shortCheckpointText(outgoing.checkpoint), qos: 1, retain: true };
    // An older part would pass for the whole.
    return outgoing.type === 'cache-part' ? { topic: memory, payload: '', qos: 1, retain: true } : undefined;
  }

  encode(outgoing: Outgoing, roomBytes = ROOM_BYTES): Publication {
    const topics = this.#topics;
    switch (outgoing.type) {
      case 'configuration': {
        const payload = fitted(configurationMessage(outgoing.configuration, this.#name), roomBytes);
        return { topic: topics.configuration, payload, qos: 1, retain: true };
      }
      case 'assignment': {
        const { mission, module, assignment, why, excused } = outgoing;
        const { epoch, role, cluster, duty } = assignment;
        const peers = cluster?.modules.filter((peer) => peer !== module);
        const message: AssignmentMessage = {
          mission,
          epoch,
          role,
          class: cluster?.class,
          cluster: cluster?.cluster,
          peers,
          why,
          excused,
          heartbeatTimeoutMs: this.#liveness.heartbeatTimeoutMs,
        };
        if (duty) Object.assign(message, duty);
        return { topic: topics.module(module, 'assignment'), payload: JSON.stringify(message), qos: 1, retain: true };
      }
      case 'online':
        return { topic: topics.status, payload: 'online', qos: 1, retain: true };
      case 'checkpoint':
        return { topic: topics.checkpoint, payload: checkpointText(outgoing.checkpoint), qos: 1, retain: true };
      case 'cache-part':
        return { topic: topics.memory, payload: cachePartText(outgoing.cachePart), qos: 1, retain: true };
      case 'probe': {
        const { heartbeatTimeoutMs, holdDownMs, holdMs, rejoin } = this.#liveness;
        const { sentMs, term, table, isLeaving } = outgoing;
        const { mission, epoch, speed, timeSetIn } = outgoing.reading;
        const { remaining, elapsed } = outgoing.reading.horizon.show(outgoing.reading.remaining);
        const probe: Probe = {
          run: this.#run,
          heartbeatTimeoutMs,
          holdDownMs,
          holdMs,
          rejoin,
          sentMs: Math.floor(sentMs),
          name: this.#name,
          term,
          table,
          watch: this.#watchId,
          reading: { mission, epoch, remaining, elapsed, speed, timeSetIn },
          patienceMs: this.patienceMs,
          leaving: isLeaving,
        };
        return { topic: topics.probe, payload: JSON.stringify(probe), qos: 0, retain: false };
      }
      case 'answer': {
        const { verb, id, error, outcome, warning, drain, nowMs, senderVersion } = outgoing.answer;
        const clock = nowMs === undefined ? undefined : { run: this.#run, atMs: nowMs };
        const response = (status?: Status): Response => ({
          id,
          ok: error === undefined,
          error,
          outcome,
          warning,
          drain,
          status,
          clock,
        });
        const status = outgoing.status && statusMessage(outgoing.status, this.#name);
        const payload = status
          ? fitted(statusFor(senderVersion, status), roomBytes, response)
          : JSON.stringify(response());
        return { topic: topics.response(verb), payload, qos: 1, retain: false };
      }
    }
  }
}
