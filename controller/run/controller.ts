/**
 * Turns messages and the passing of time into journaled events, and their decisions into messages. It does no I/O of
 * its own, so the tests run it under a fake clock, disk and network. Any method may throw if the journal fails.
 */
import { crc32 } from 'node:zlib';
import { InputError, quote } from '../../tables/io/input-error.js';
import type { Flight } from '../core/flight.js';
import { type Finding, Liveness, type LivenessSettings, probeIntervalMs } from '../core/judge.js';
import { type Log, someOf } from '../core/log-events.js';
import { Announcer, type Publish } from '../core/outbox.js';
import { answerRequest, type Desk } from '../core/requests.js';
import { ALARMS, statusOf } from '../core/status.js';
import type { JournalEvent, JournalRecord } from '../journal/records.js';
import type { Host } from '../process/host.js';
import { peekPayload, readFault } from '../protocol/payload.js';
import type { ConfigurationMessage, Probe, Status } from '../protocol/schemas.js';
import { addressOf, type Topics } from '../protocol/topics.js';
import { validateProbe } from '../validators.generated.js';

/** An idle controller notes the time this often, and no more, for the sake of flash storage. */
const IDLE_RECORD_MS = 60_000;

export interface Message {
  readonly topic: string;
  readonly payload: Buffer;
  readonly retain: boolean;
  readonly dup: boolean;
  readonly messageId?: number;
}

export interface ControllerOptions {
  readonly topics: Topics;
  readonly liveness: LivenessSettings;
  readonly confirmTimeoutMs: number;
  /** Names this process in its probes. */
  readonly run: string;
  readonly isResumed: boolean;
  readonly host: Host;
  readonly log: Log;
  /** Sees each configuration, with the time from its cause to its publication. */
  onDecision?(configuration: ConfigurationMessage, latencyMs: number): void;
}

export class Controller {
  readonly flight: Flight;

  readonly #options: ControllerOptions;
  readonly #log: Log;
  readonly #liveness: Liveness;
  readonly #announcer: Announcer;
  readonly #desk: Desk;
  readonly #probe: Buffer;
  readonly #moduleByHeartbeatTopic = new Map<string, string>();
  #nextProbeMs = 0;
  #unansweredSinceMs: number | undefined;
  #isProbeLost = false;

  constructor(flight: Flight, options: ControllerOptions) {
    const { topics, log, host } = options;
    this.flight = flight;
    this.#options = options;
    this.#log = log;
    this.#liveness = new Liveness(flight.mission.health, options.liveness, options.isResumed);
    this.#announcer = new Announcer(flight, topics, options.confirmTimeoutMs, log);
    this.#desk = {
      flight,
      log,
      isHolding: () => this.#liveness.isHolding,
      status: () => this.status(),
      release: () => this.#act(this.#liveness.release()),
      commit: (event, request) => {
        this.commit(event, request);
        if (event.type === 'restore') this.#liveness.watch(event.module, host.monotonicMs());
      },
      respond: (verb, response) =>
        this.#announcer.publish?.(topics.response(verb), JSON.stringify(response), { qos: 1, retain: false }),
    };
    this.#probe = Buffer.from(JSON.stringify({ run: options.run, ...options.liveness } satisfies Probe));
    for (const module of flight.mission.table.system.ids) {
      this.#moduleByHeartbeatTopic.set(topics.module(module, 'heartbeat'), module);
      this.#liveness.watch(module, host.monotonicMs(), flight.flaps.get(module));
    }
  }

  connected(publish: Publish): void {
    this.#announcer.connected(publish, this.#options.host.monotonicMs());
    this.#nextProbeMs = 0;
  }

  disconnected(): void {
    this.#announcer.publish = undefined;
    this.#liveness.interrupt();
    this.#unansweredSinceMs = undefined;
    this.#isProbeLost = false;
  }

  /** When this returns, the message may be acknowledged. Returns whether `tick` should be called soon. */
  receive(message: Message): boolean {
    const nowMs = this.#options.host.monotonicMs();
    const beating = this.#moduleByHeartbeatTopic.get(message.topic);
    if (beating !== undefined && !message.retain) {
      this.#liveness.heartbeat(beating, nowMs);
      this.#announcer.heartbeat(beating, message.payload);
      return false;
    }
    if (message.topic === this.#options.topics.probe) this.#probeReturned(message, nowMs);
    else this.#receiveOther(message);
    return true;
  }

  /** Does what is due, and returns the time until it must be called again. */
  tick(): number {
    const { flight } = this;
    const { host, topics, liveness } = this.#options;
    const nowMs = host.monotonicMs();
    const isIdle = !flight.mission.isOver && nowMs - flight.lastRecordMs >= IDLE_RECORD_MS;
    if (isIdle || this.untilDeadlineMs(nowMs) <= 0) this.commit({ type: 'tick' });
    this.#announcer.sendAssignments(nowMs);

    if (nowMs >= this.#nextProbeMs) {
      // After a pause of our own, the answers are waiting unread.
      if (nowMs - this.#nextProbeMs > liveness.heartbeatTimeoutMs / 2) this.#unansweredSinceMs = undefined;
      this.#nextProbeMs = nowMs + probeIntervalMs(liveness);
      if (this.#announcer.publish) {
        this.#announcer.publish(topics.probe, this.#probe.toString(), { qos: 0, retain: false });
        this.#unansweredSinceMs ??= nowMs;
        if (!this.#isProbeLost && nowMs - this.#unansweredSinceMs >= liveness.heartbeatTimeoutMs) {
          this.#isProbeLost = true;
          this.#log('probe-lost', ALARMS['probe-lost'], { topic: topics.probe });
        }
      }
    }
    const laterMs = host.monotonicMs();
    return Math.max(0, Math.min(this.#nextProbeMs - laterMs, this.untilDeadlineMs(laterMs)));
  }

  /** Journals an event, and then publishes what follows from it. */
  commit(event: JournalEvent, request?: JournalRecord['request']): void {
    const { host, onDecision } = this.#options;
    const startMs = host.monotonicMs();
    const lateMs = Math.max(0, -this.untilDeadlineMs(startMs));
    for (const configuration of this.flight.commit(event, request)) {
      this.announce(configuration);
      onDecision?.(configuration, host.monotonicMs() - startMs + (configuration.cause === 'switch-time' ? lateMs : 0));
    }
  }

  /** For a configuration that is already journaled. */
  announce(configuration: ConfigurationMessage): void {
    this.#announcer.announce(configuration);
  }

  status(): Status {
    const link = this.#announcer.publish === undefined ? 'down' : this.#isProbeLost ? 'deaf' : 'up';
    return statusOf(this.flight, this.#liveness, this.#announcer.confirmations, link, this.#options.host.monotonicMs());
  }

  /** The time until the next switch, or the end. */
  untilDeadlineMs(nowMs: number): number {
    const { mission, clock } = this.flight;
    const { deadline } = mission;
    return deadline === undefined ? Number.POSITIVE_INFINITY : clock.durationMs(clock.remainingAt(nowMs) - deadline);
  }

  #isKnown(module: string): boolean {
    return this.#moduleByHeartbeatTopic.has(this.#options.topics.module(module, 'heartbeat'));
  }

  #probeReturned({ payload, retain }: Message, nowMs: number): void {
    if (retain) return;
    if (!this.#probe.equals(payload)) {
      if (peekPayload(payload, validateProbe))
        this.#log('other-controller', 'Another controller is using this prefix.');
      return;
    }
    if (this.#isProbeLost) this.#log('probe-back', 'Probes are coming back. Every timeout starts afresh.');
    this.#isProbeLost = false;
    this.#unansweredSinceMs = undefined;
    if (!this.#liveness.isListening(nowMs)) this.#announcer.confirmations.startAfresh(nowMs);
    const findings = this.#liveness.probeReturned(nowMs);
    this.#act(findings);
    if (!this.flight.mission.isOver) this.#announcer.reportOverdue(nowMs);
  }

  #act(findings: readonly Finding[]): void {
    for (const finding of findings) {
      if (this.flight.mission.isOver) return;
      switch (finding.type) {
        case 'suspect':
          this.#log('module-suspect', `Half a timeout of silence from ${someOf(finding.modules)}.`, {
            modules: finding.modules,
          });
          break;
        case 'hold':
          this.#log('mass-silence', ALARMS['mass-silence'], { modules: finding.modules });
          break;
        case 'hold-over':
          this.#log('mass-silence-over', `Verdicts are no longer held (${finding.why}).`, { why: finding.why });
          break;
        default:
          this.commit(finding);
      }
    }
  }

  #receiveOther({ topic, payload, retain, dup, messageId }: Message): void {
    const address = addressOf(topic);
    if (address === undefined || address.kind === 'configuration') return;
    const { kind, name } = address;
    const fields = { kind, topic: topic.slice(0, 300) };
    if (retain) {
      this.#log('retained-ignored', `Ignored a retained ${kind}: it is old news. Publish without retain.`, fields);
    } else if (kind !== 'request' && !this.#isKnown(name)) {
      this.#log('unknown-module', `Ignored a ${kind} of ${quote(name)}, which is not in the table.`, fields);
    } else {
      // An acknowledgement can be lost with the process, and the broker then sends a message again under its old number.
      const fingerprint = crc32(payload, crc32(`${messageId} ${topic} `));
      const earlier = dup ? this.flight.outcomeOf(fingerprint) : undefined;
      if (messageId !== undefined && !earlier) this.flight.noteHandled(fingerprint);
      try {
        if (kind === 'request') answerRequest(this.#desk, name, payload, earlier);
        else if (payload.length > 0 && !earlier) this.#fault(name, payload);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.#log('message-rejected', `Rejected a ${kind}: ${error.message}`, fields);
      }
    }
  }

  #fault(module: string, payload: Buffer): void {
    const event = readFault(module, payload);
    const { mission } = this.flight;
    if (mission.isOver || !mission.health.isNews(event)) return;
    this.commit(event);
    this.#log('fault', `A ${event.kind} fault of ${module}.`, {
      module,
      kind: event.kind,
      id: event.id,
      reason: event.reason,
    });
  }
}
