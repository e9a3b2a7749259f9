/** The agent's real decisions, with fencing, on a fake clock and behind a link that can be cut either way. */
import { Follower } from '../../controller/agent/follower.js';

export const LEASE_MS = 600;
export const SLOWEST_HOOK_MS = 300;
const TIMING = { heartbeatIntervalMs: 200, fenceAfterMs: LEASE_MS };
const SLOWEST_HOP_MS = 60;
const RECONNECT_MS = 250;
const CHECK_INTERVAL_MS = 200;
const CHECK_FAILURES = 2;

export class SimulatedAgent {
  /** Whether the work may be running: from the start of a hook that starts it to the end of one that stops it. */
  isWorking = false;
  /** When the work last started. */
  startedMs = 0;
  leasesLost = 0;
  /** The assignment whose hook succeeded last. */
  applied = undefined;

  #now = 0;
  #due = [];
  #link;
  #cut = { up: false, down: false };
  #hook;
  #failures = 0;

  /** `broker` gives `assignmentOf` a module, takes what is published in `hear`, and may take a will in `say`. `work` is told of each hook, and may keep one from ending. */
  constructor(id, broker, random, work, excepted) {
    Object.assign(this, { id, broker, random, work, excepted });
    this.#start();
  }

  get isCut() {
    return this.#cut.up || this.#cut.down;
  }

  /** Whether it has applied just what the controller wants of it. */
  follows({ id, health }) {
    const { epoch, role } = health.modules.get(this.id).assignment;
    const { applied } = this;
    const isSame = applied?.mission === id && applied.epoch === epoch && applied.role === role;
    return isSame && this.isWorking === (role !== 'failed');
  }

  /** A cut link holds back what was sent, as TCP does, and lets it through in order if it heals in time. */
  setCut(up, down) {
    this.#cut = { up, down };
    for (const way of ['up', 'down']) if (this.#link) this.#flow(this.#link, way);
    this.#noticeReset();
  }

  /** The broker sees the connection end, and publishes its will. The agent is told only if the link still carries. */
  reset() {
    if (this.#link?.isSubscribed) this.broker.say?.(this.id, 'offline');
    if (this.#link) [this.#link.isReset, this.#link.isSubscribed] = [true, false];
    this.#noticeReset();
  }

  #noticeReset() {
    if (!this.#link?.isReset || this.#cut.down) return;
    this.#reconnect();
    this.#step({ type: 'disconnected' });
  }

  /** Its work is tied to it, as in the shipped unit. */
  kill() {
    this.isWorking = false;
    this.applied = undefined;
    this.work?.kill();
    this.#start();
  }

  terminate() {
    this.#step({ type: 'stop' });
  }

  /** The broker passes on an assignment. */
  tell(assignment, isRetained = false) {
    if (this.#link?.isSubscribed) {
      this.#send('down', () => this.#step({ type: 'assignment', assignment: { ...assignment }, isRetained }));
    }
  }

  runUntil(endMs) {
    for (;;) {
      const wakeMs = this.follower.wakeMs;
      const nextMs = Math.min(wakeMs, this.#due[0]?.atMs ?? Infinity);
      if (nextMs > endMs) break;
      this.#now = Math.max(this.#now, nextMs);
      if (nextMs === wakeMs) this.#step({ type: 'tick' });
      else this.#due.shift().work();
    }
    this.#now = endMs;
  }

  #at(atMs, work) {
    this.#due.splice(this.#due.findLastIndex((due) => due.atMs <= atMs) + 1, 0, { atMs, work });
  }

  #start() {
    [this.#due, this.#hook] = [[], undefined];
    this.follower = new Follower(
      { ...TIMING, excepted: this.excepted },
      Math.floor(this.random.uniform() * 2 ** 48)
        .toString(16)
        .padStart(12, '0'),
      this.#now,
      this.id,
    );
    this.#failures = 0;
    this.#reconnect();
    if (this.work?.passesCheck) this.#check();
  }

  /** As the real checks count: not while a hook runs, and one fault for a run of failures. */
  #check() {
    this.#at(this.#now + CHECK_INTERVAL_MS, () => this.#check());
    if (this.#hook) return;
    const isFailing = !this.work.passesCheck();
    this.#step({ type: 'checked', isFailing });
    this.#failures = isFailing ? this.#failures + 1 : 0;
    if (this.#failures === CHECK_FAILURES)
      this.#step({ type: 'fault', fault: { kind: 'permanent', id: String(this.random.uniform()), source: 'check' } });
  }

  #report(fault) {
    this.#send('up', () => {
      this.broker.enqueue(`regroup/modules/${this.id}/fault`, fault);
      this.#send('down', () => this.#step({ type: 'fault-acknowledged', fault }));
    });
  }

  #reconnect() {
    this.#link = undefined;
    this.#at(this.#now + RECONNECT_MS * this.random.uniform(), () => {
      if (this.isCut) return this.#reconnect();
      this.#link = { up: [], down: [], upMs: 0, downMs: 0, isSubscribed: false };
      this.#send('up', () => {
        this.#link.isSubscribed = true;
        this.#send('down', () => this.#step({ type: 'connected' }));
        this.broker.say?.(this.id, 'online');
        const retained = this.broker.assignmentOf(this.id);
        if (retained) this.tell(retained, true);
      });
    });
  }

  #send(way, arrive) {
    this.#link[way].push(arrive);
    this.#flow(this.#link, way);
  }

  #flow(link, way) {
    if (this.#cut[way]) return;
    for (const arrive of link[way].splice(0)) {
      link[`${way}Ms`] = Math.max(link[`${way}Ms`], this.#now + SLOWEST_HOP_MS * this.random.uniform());
      this.#at(link[`${way}Ms`], () => link === this.#link && !link.isReset && arrive());
    }
  }

  #step(input) {
    for (const action of this.follower.step(input, this.#now)) {
      if (action.type === 'heartbeat') this.#beat(action);
      else if (action.type === 'apply') this.#apply(action.attempt);
      else if (action.type === 'interrupt') this.#interrupt();
      else if (action.type === 'cancel') this.#interrupt();
      else if (action.type === 'fault') this.#report(action.fault);
      else if (action.type === 'recount-checks' && this.#failures >= CHECK_FAILURES) this.#failures = 0;
      else if (action.type === 'hang-up') this.#reconnect();
      else if (action.type === 'stopped') this.#at(this.#now + 200, () => this.#start());
      else if (action.line?.[0] === 'lease-lost') this.leasesLost++;
      else if (action.line) this.work?.log(...action.line);
    }
  }

  #beat({ heartbeat, sentMs }) {
    this.#send('up', () => {
      this.broker.hear(this.id, heartbeat);
      this.#send('down', () => this.#step({ type: 'heartbeat-acknowledged', sentMs }));
    });
  }

  #apply(attempt) {
    const stops = attempt.assignment.role === 'failed';
    if (!stops && !this.isWorking) [this.isWorking, this.startedMs] = [true, this.#now];
    this.#hook = attempt;
    // A hook that starts the work may take long, and fail.
    const error = !stops && this.random.uniform() < 0.1 ? 'it failed' : undefined;
    this.work?.begin(attempt.told);
    const end = () => {
      if (this.#hook !== attempt) return;
      if (!error && this.work?.finish(attempt.told) === false) return this.#at(this.#now + 100, end);
      this.#hook = undefined;
      if (stops) this.isWorking = false;
      if (!error) this.applied = attempt.assignment;
      this.#step({ type: 'ended', attempt, error });
    };
    this.#at(this.#now + (stops ? SLOWEST_HOOK_MS : 1500) * this.random.uniform() ** 2, end);
  }

  #interrupt() {
    const attempt = this.#hook;
    if (attempt === undefined || attempt.assignment.role === 'failed') return;
    this.#hook = undefined;
    this.#at(this.#now + 1, () => this.#step({ type: 'ended', attempt, error: 'killed' }));
  }
}
