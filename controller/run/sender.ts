/** Hands the core's messages to one connection after another, and none that the broker or the link cannot take. */
import { formatBytes } from '../../tables/io/limits.js';
import type { Connection } from '../mqtt/connection.js';
import { PacketLimit } from '../mqtt/packet-limit.js';
import { type Encoder, type Publication, ROOM_BYTES } from '../protocol/outgoing.js';
import type { Outgoing } from '../step/index.js';

export type Link = Pick<Connection, 'publish' | 'subscribe' | 'acknowledge' | 'flush'>;

/** With so much unacknowledged, configurations and assignments wait, and only the latest of each is sent. */
const CONGESTED_BYTES = 1024 * 1024;
/** Past this a status is refused, so that a flood of requests cannot fill the memory. */
const BUSY_BYTES = 8 * 1024 * 1024;
/** Past this no request is answered. MQTT has only twice as many numbers for messages. */
const MOST_UNACKNOWLEDGED = 32_768;
/** A probe would wait behind all that was sent before it. So a standby on a slow link hears from us after so much. */
const BYTES_BETWEEN_SIGNS = 4096;

export class Sender {
  /** Whether a standby may be counting our silence. */
  isWatched = false;

  readonly #encoder: Encoder;
  readonly #limit = new PacketLimit();
  readonly #unacknowledged = new Set<{ readonly bytes: number; readonly sentMs: number }>();
  /** The time of the batch that is being sent. */
  #sendingMs = 0;
  #backlogBytes = 0;
  #bytesSinceSign = 0;
  #link: Link | undefined;

  constructor(encoder: Encoder) {
    this.#encoder = encoder;
  }

  get isCongested(): boolean {
    return this.#backlogBytes > CONGESTED_BYTES;
  }

  isLimited(nowMs: number): boolean {
    return Number.isFinite(this.#limit.bytesAt(nowMs));
  }

  connected(link: Link): void {
    this.#link = link;
  }

  /** Only a connection that the broker has ended says anything about its limit. */
  disconnected(mayBeOverSize: boolean, nowMs: number): void {
    let largestBytes = 0;
    for (const { bytes } of this.#unacknowledged) largestBytes = Math.max(largestBytes, bytes);
    const [oldest] = this.#unacknowledged;
    if (mayBeOverSize) this.#limit.dropped(largestBytes, nowMs, nowMs - (oldest?.sentMs ?? nowMs));
    this.#unacknowledged.clear();
    [this.#link, this.#backlogBytes] = [undefined, 0];
  }

  /** Returns how many answers were left out. */
  send(messages: readonly Outgoing[], acknowledgements: readonly number[], nowMs: number): number {
    const link = this.#link;
    if (link === undefined || messages.length + acknowledgements.length === 0) return 0;
    const limitBytes = this.#limit.bytesAt(nowMs);
    this.#sendingMs = nowMs;
    let unanswered = 0;
    for (const message of messages) {
      if (message.type === 'answer' && this.#unacknowledged.size >= MOST_UNACKNOWLEDGED) unanswered++;
      else this.#send(link, message, limitBytes);
      // The configuration must not wait while the assignments are encoded.
      if (message.type === 'configuration') link.flush();
      if (message.type === 'probe') this.#bytesSinceSign = 0;
      else if (this.isWatched && this.#bytesSinceSign >= BYTES_BETWEEN_SIGNS) this.#showLife(link);
    }
    link.acknowledge(acknowledgements);
    link.flush();
    return unanswered;
  }

  #showLife(link: Link): void {
    this.#publish(link, this.#encoder.signOfLife, 0);
    this.#bytesSinceSign = 0;
  }

  #send(link: Link, message: Outgoing, limitBytes: number): void {
    const refuseStatus = (error: string): void => {
      if (message.type !== 'answer' || message.status === undefined) return;
      this.#send(link, { type: 'answer', answer: { ...message.answer, error } }, limitBytes);
    };
    if (message.type === 'answer' && message.status && this.#backlogBytes > BUSY_BYTES) {
      refuseStatus('too many answers are waiting for the broker. Ask again.');
      return;
    }
    const publication = this.#encoder.encode(message, Number.isFinite(limitBytes) ? 0 : ROOM_BYTES);
    const bytes = Buffer.byteLength(publication.payload);
    if (bytes <= limitBytes) {
      this.#publish(link, publication, bytes);
      return;
    }
    const substitute = this.#encoder.substituteFor(message);
    if (substitute) this.#publish(link, substitute, substitute.payload.length);
    refuseStatus(`the status takes ${formatBytes(bytes)}, more than the broker takes in a packet. Raise its limit.`);
  }

  #publish(link: Link, { topic, payload, qos, retain }: Publication, bytes: number): void {
    if (qos === 0) {
      link.publish(topic, payload, { qos, retain });
      return;
    }
    const sent = { bytes, sentMs: this.#sendingMs };
    this.#unacknowledged.add(sent);
    this.#backlogBytes += bytes;
    this.#bytesSinceSign += bytes;
    link.publish(topic, payload, { qos, retain }, () => {
      if (this.#unacknowledged.delete(sent)) this.#backlogBytes -= bytes;
      this.#limit.acknowledged(bytes);
    });
  }
}
