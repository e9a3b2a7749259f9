/** Work that does just what its hooks are told, and holds a token in the place of state. */
import assert from 'node:assert/strict';

export const nameOf = (place) => `${place.class} #${place.cluster}`;

export class SimulatedWork {
  /** The cluster's name and its token, and since when the module has had them. */
  memory = undefined;
  /** The name of the cluster in which it may be functioning. */
  functioningIn = undefined;
  isDrawing = false;
  /** By token, when the module last had it. */
  hadUntilMs = new Map();

  constructor(id, world) {
    Object.assign(this, { id, world });
  }

  begin(told) {
    const { role, change, stateFrom, generation } = told;
    if (change === 'start' || change === 'stop') this.#forget();
    if (told.class !== undefined && !this.isDrawing) {
      this.isDrawing = true;
      this.world.checkPower();
    }
    if (generation === undefined) return;
    if (stateFrom === this.id) assert.equal(this.memory?.name, nameOf(told), `${this.id} works with empty memory`);
    else assert.equal(change, 'start', `${this.id} is not told to start, and lacks the state`);
    if (role !== 'functioning') return;
    this.world.checkPromotion(this, told);
    this.functioningIn = nameOf(told);
  }

  /** Returns false while there is nobody to copy from. */
  finish(told) {
    const { role, stateFrom, generation } = told;
    if (generation !== undefined && stateFrom !== this.id) {
      const source = stateFrom === null ? this.world.startAfresh(told) : this.world.copyFrom(stateFrom, this.id);
      if (source?.name !== nameOf(told)) return false;
      this.memory = { name: source.name, token: source.token, joined: told.joined, sinceMs: this.world.nowMs };
    }
    if (role !== 'functioning' || generation === undefined) this.functioningIn = undefined;
    this.isDrawing = told.class !== undefined;
    return true;
  }

  kill() {
    this.#forget();
    [this.functioningIn, this.isDrawing] = [undefined, false];
  }

  log(event, message) {
    if (event === 'state-missing') assert.ok(this.world.hasLostAll, `${this.id}: ${message}`);
    if (event === 'working-on') this.world.met.add(event);
    if (event === 'assignment-applied') this.world.note(`${this.id}: ${message}`);
  }

  #forget() {
    if (this.memory) this.hadUntilMs.set(this.memory.token, this.world.nowMs);
    this.memory = undefined;
  }
}
