/** A host that runs the real candidate, launcher and journal. It stands for the service and its connections. */
import { livenessSettings } from '../../controller/detector/settings.js';
import { Candidate } from '../../controller/run/candidate.js';
import { Launcher } from '../../controller/run/launch.js';
import { MemoryDisk, PowerCut } from './memory-disk.js';
import { topics } from './memory-harness.js';
import { Wire } from './simulated-broker.js';

export const TAKEOVER_MS = 1000;
const PATIENCE_MS = 2000;

export class SimulatedHost {
  disk = new MemoryDisk();
  /** Ahead of the world's while the process is held up. */
  worldMs = 0;
  cutUntilMs = 0;
  stalledUntilMs = 0;
  startsAtMs = 0;
  boots = 0;
  starts = 0;
  candidate = undefined;
  /** Also those that it has let go, while their packets are on the way. */
  wires = [];
  #live = [];
  #bootedMs = -5000;
  #heardMs = 0;
  #wakeMs = 0;

  constructor(world, name, skewMs) {
    Object.assign(this, { world, name, skewMs });
  }

  monotonicMs = () => this.worldMs - this.#bootedMs;
  wallMs = () => Date.UTC(2031, 4, 4) + this.worldMs + this.skewMs;
  get boot() {
    return `${this.name}-${this.boots}`;
  }

  /** A process that is killed has its connections closed. A host that loses its power sends no more. */
  crash(isReboot, downMs) {
    if (isReboot) {
      for (const wire of this.#live.splice(0))
        wire.toBroker.length = Math.floor(this.world.random.uniform() * (wire.toBroker.length + 1));
      [this.boots, this.#bootedMs] = [this.boots + 1, this.worldMs];
    }
    this.#letGo();
    [this.candidate, this.startsAtMs] = [undefined, this.worldMs + downMs];
  }

  terminate(downMs) {
    this.#guarded(() => {
      this.candidate.leave();
      this.#turn();
    });
    this.crash(false, downMs);
  }

  /** Moves packets both ways, and lets the process run. */
  run(nowMs) {
    const { world } = this;
    const isCut = nowMs < this.cutUntilMs;
    for (const wire of isCut ? [] : this.wires) {
      // The rest waits for the next round, so another host's packets can come between any two.
      while (wire.isOpenAtBroker && wire.toBroker[0]?.atMs <= nowMs && !world.chance(0.03))
        wire.toBroker.shift().arrive();
    }
    this.wires = this.wires.filter(
      (wire) => this.#live.includes(wire) || (wire.isOpenAtBroker && wire.toBroker.length > 0),
    );
    if (nowMs < this.worldMs) return;
    this.worldMs = nowMs;
    if (nowMs >= this.startsAtMs) this.#guarded(() => (this.#live.length === 0 ? this.#connect() : this.#work(isCut)));
  }

  #work(isCut) {
    // After a pause, timers fire before sockets are read.
    if (this.monotonicMs() >= this.#wakeMs) this.#turn();
    let hasHeard = false;
    for (const wire of isCut ? [] : [...this.#live]) {
      while (this.#live.includes(wire) && wire.toClient.length > 0) {
        wire.toClient.shift()();
        hasHeard = true;
        if (this.world.chance(0.03)) this.#turn();
      }
    }
    if (hasHeard) {
      this.#heardMs = this.worldMs;
      this.#turn();
    } else if (isCut && this.worldMs - this.#heardMs > PATIENCE_MS) this.#hangUp();
  }

  #guarded(work) {
    try {
      work();
      if (this.disk.cut) throw this.disk.cut;
    } catch (error) {
      if (![error, error.cause].some((cause) => cause instanceof PowerCut)) throw error;
      this.world.met.add('power cut');
      this.crash(true, this.world.pick([100, 2500]));
    }
  }

  #start() {
    const { file, speed, policy, repeats } = this.world;
    const { disk, name } = this;
    disk.cut = undefined;
    const log = (event, message) => this.world.log(this, event, message);
    const options = { table: 'table', state: name, speed, standby: true };
    const folder = { disk, keep() {}, keptTable: () => file, close() {} };
    const files = {
      readTable: () => file,
      stampOf: () => 'same',
      hasJournal: () => disk.has('journal'),
      open: () => folder,
      policy,
    };
    this.candidate = new Candidate(new Launcher(options, this, log, files), {
      ...{ topics, name, speed, repeats, log, state: name, host: this, run: `${name}${++this.starts}` },
      liveness: livenessSettings({ heartbeatTimeoutMs: 1500, holdDownMs: 500 }),
      confirmTimeoutMs: 3_600_000,
      takeoverAfterMs: TAKEOVER_MS,
      ...this.world.settings,
    });
  }

  #open(onMessage) {
    const wire = new Wire(this.world.broker, this, onMessage);
    wire.onClosed = () => this.#hangUp(true);
    this.wires.push(wire);
    this.#live.push(wire);
    return wire;
  }

  #connect() {
    if (!this.candidate) this.#start();
    const { candidate } = this;
    const observerLink = this.#open((message) => candidate.observe(message));
    this.#heardMs = this.worldMs;
    this.#read(observerLink, () => candidate.observing(observerLink, 'broker', { isDeaf: false }));
  }

  #read(observerLink, then) {
    observerLink.send(() => {
      this.world.broker.readTo(observerLink);
      observerLink.reply(then);
    });
  }

  #seize(wipes) {
    const { candidate, world } = this;
    const [observerLink] = this.#live;
    const leaderLink = this.#open((message) => candidate.receive(message));
    candidate.seizing(leaderLink);
    leaderLink.send(() => {
      const sessionPresent = world.broker.seize(leaderLink, wipes);
      leaderLink.reply(() => {
        candidate.sessionOpened(sessionPresent);
        this.#read(observerLink, () => candidate.read());
      });
      world.broker.fillWindow();
    });
  }

  #letGo(wires = this.#live.splice(0)) {
    for (const wire of wires) wire.send(() => this.world.broker.closed(wire));
  }

  #hangUp(wasLost = false) {
    this.#letGo();
    this.candidate.disconnected(wasLost);
    this.#turn();
  }

  #turn() {
    const { orders, wakeMs } = this.candidate.turn();
    this.#wakeMs = wakeMs;
    for (const order of orders) {
      if (order.type === 'seize') this.#seize(order.wipes);
      else if (order.type === 'lead') this.#letGo(this.#live.splice(0, 1));
      else if (order.type === 'hang-up' && this.#live.length > 0) {
        this.world.met.add(order.reason);
        this.#hangUp();
      }
    }
  }
}
