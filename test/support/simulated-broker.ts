/** A broker as Mosquitto behaves, with connections whose packets move only when the simulation says so. */
import { topics } from './memory-harness.js';

const WINDOW = 20;

/** Like TCP, it keeps the order and loses only an end. Each packet is a function to run on arrival. */
export class Wire {
  toBroker = [];
  toClient = [];
  isOpenAtBroker = true;

  /** `sender` has the clock by which a packet leaves. */
  constructor(broker, sender, onMessage) {
    Object.assign(this, { broker, sender, onMessage });
  }

  send(arrive) {
    this.toBroker.push({ atMs: this.sender.worldMs, arrive });
  }

  reply(arrive) {
    if (this.isOpenAtBroker) this.toClient.push(arrive);
  }

  deliver(topic, payload, more = {}) {
    this.reply(() => this.onMessage({ topic, payload, retain: false, dup: false, ...more }));
  }

  publish = (topic, payload, { retain }, onAcknowledged) =>
    this.send(() => {
      this.broker.accept(topic, payload, retain, this);
      if (onAcknowledged) this.reply(onAcknowledged);
    });

  subscribe = async (filters) => this.send(() => this.broker.readTo(this, Object.keys(filters)));

  acknowledge = (messageIds) => {
    for (const messageId of messageIds) this.send(() => this.broker.acknowledged(messageId));
  };

  flush() {}
}

export class SimulatedBroker {
  retained = new Map();
  observers = new Set();
  /** The connection that holds the shared id. */
  leader = undefined;
  /** What is kept for that id, the oldest first. */
  queue = [];
  hasSession = false;
  /** Two controllers have started at once, and the slower has discarded faults that nobody had acknowledged. */
  hasWipedFaults = false;
  /** By module, the agents that follow its assignments. */
  agents = new Map();
  /** Retained messages come so long after the answer to their subscription, as some brokers fetch them. */
  retainedDelayMs = 0;
  /** Whether an assignment fails to reach its subscriber, as in a cluster that is healing. */
  losesAssignment = () => false;
  #late = [];
  #messageId = 0;

  /** `onPublished` sees all that controllers publish, with the connection. */
  constructor(onPublished) {
    this.onPublished = onPublished;
  }

  readTo(wire, only) {
    this.observers.add(wire);
    const fetched = [...this.retained].filter(([topic]) => only?.includes(topic) ?? !topic.endsWith('/assignment'));
    this.#late.push({ wire, fetched, dueMs: wire.sender.world.nowMs + this.retainedDelayMs });
    this.deliverRetained(wire.sender.world.nowMs);
  }

  deliverRetained(nowMs) {
    while (this.#late[0]?.dueMs <= nowMs) {
      const { wire, fetched } = this.#late.shift();
      for (const [topic, payload] of fetched) wire.deliver(topic, payload, { retain: true });
    }
  }

  /** A restart with no persistence. `wires` are all the controllers' connections. */
  loseEverything(wires) {
    for (const wire of wires) {
      wire.reply(() => wire.onClosed());
      wire.isOpenAtBroker = false;
    }
    for (const kept of [this.retained, this.observers]) kept.clear();
    [this.leader, this.queue, this.hasSession] = [undefined, [], false];
  }

  assignmentOf(module) {
    const payload = this.retained.get(topics.module(module, 'assignment'));
    return payload && JSON.parse(payload);
  }

  hear(module, heartbeat) {
    this.accept(topics.module(module, 'heartbeat'), JSON.stringify(heartbeat));
  }

  /** The leader is evicted with no will. Returns whether there was a session. */
  seize(wire, wipes) {
    const { leader, hasSession } = this;
    leader?.reply(() => leader.onClosed());
    if (leader) leader.isOpenAtBroker = false;
    if (wipes) [this.hasWipedFaults, this.queue] = [this.hasWipedFaults || this.queue.length > 0, []];
    for (const waiting of this.queue) waiting.isInFlight = false;
    [this.leader, this.hasSession] = [wire, true];
    return hasSession && !wipes;
  }

  closed(wire) {
    wire.isOpenAtBroker = false;
    this.observers.delete(wire);
    if (this.leader !== wire) return;
    this.leader = undefined;
    this.accept(topics.status, 'offline', true);
  }

  accept(topic, text, retain, wire) {
    if (wire) this.onPublished(topic, text, wire);
    if (topic.includes('/response/')) return;
    const payload = Buffer.from(text);
    if (retain && text === '') this.retained.delete(topic);
    else if (retain) this.retained.set(topic, payload);
    if (topic.endsWith('/assignment')) {
      const agent = this.agents.get(topic.split('/')[2]);
      if (agent && !this.losesAssignment()) agent.tell(JSON.parse(text));
      return;
    }
    if (topic.endsWith('/heartbeat') || topic === topics.status || topic === topics.claim)
      this.leader?.deliver(topic, payload);
    if (wire || retain) for (const observer of this.observers) observer.deliver(topic, payload);
  }

  enqueue(topic, body, onAcknowledged) {
    if (!this.hasSession) return;
    this.queue.push({
      onAcknowledged,
      topic,
      payload: Buffer.from(JSON.stringify(body)),
      messageId: ++this.#messageId,
      dup: false,
    });
    this.fillWindow();
  }

  acknowledged(messageId) {
    this.queue.find((waiting) => waiting.messageId === messageId)?.onAcknowledged?.();
    this.queue = this.queue.filter((waiting) => waiting.messageId !== messageId);
    this.fillWindow();
  }

  fillWindow() {
    for (const waiting of this.leader ? this.queue.slice(0, WINDOW) : []) {
      const { topic, payload, messageId, dup, isInFlight } = waiting;
      if (!isInFlight) this.leader.deliver(topic, payload, { messageId, dup });
      waiting.dup = waiting.isInFlight = true;
    }
  }
}
