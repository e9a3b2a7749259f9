/**
 * A module ignores an assignment that is older than one that it has had. If another controller gave it that one, and
 * the broker has lost all trace of it, only the module's heartbeats show which epoch this controller must go past.
 */
import { lastEpochOf, recordOf } from '../mission/index.js';
import { EPOCH_GAP, type MissionState } from '../state/index.js';
import type { Beat } from './evidence.js';

/** No mission gets this far, so firmware has its own use for the key. Firmware may also keep an epoch in 32 bits. */
const HIGHEST_EPOCH = 2 ** 31;
/** For an agent of version 0.2, which does not name the epoch that it is waiting for. */
const GUESSED_TAKEOVERS = 100;
/** Every hook runs again each time, so a module that keeps naming higher epochs is heeded half as often each time. */
const FIRST_PAUSE_MS = 1000;

export interface ForeignEpoch {
  readonly module: string;
  readonly epoch: number;
  readonly isGuess?: boolean;
}

export class ForeignEpochs {
  /** The broker had lost the mission when this connection began, so another controller may have run it meanwhile. */
  isBrokerBlank = false;

  /** By module. A guess counts only once the module is late with its confirmation. */
  readonly #named = new Map<string, ForeignEpoch>();
  readonly #pauses = new Map<string, { readonly lengthMs: number; readonly untilMs: number }>();

  hear(module: string, beat: Beat, mission: MissionState): void {
    const named = this.#namedIn(module, beat, mission);
    if (named && named.epoch < HIGHEST_EPOCH) this.#named.set(module, named);
    else if (this.#named.size > 0) this.#named.delete(module);
  }

  /** What was named of the mission before says nothing of the next. */
  clear(): void {
    this.#named.clear();
  }

  /** The highest epoch that must be passed now, if any. */
  take(isLate: (module: string) => boolean, nowMs: number): ForeignEpoch | undefined {
    let highest: ForeignEpoch | undefined;
    for (const named of this.#named.values()) {
      const { module, epoch, isGuess } = named;
      const pause = this.#pauses.get(module);
      if ((isGuess && !isLate(module)) || (pause && nowMs < pause.untilMs)) continue;
      const lengthMs = pause ? 2 * pause.lengthMs : FIRST_PAUSE_MS;
      this.#pauses.set(module, { lengthMs, untilMs: nowMs + lengthMs });
      if (epoch > (highest?.epoch ?? 0)) highest = named;
    }
    if (highest === undefined) return undefined;
    this.isBrokerBlank &&= !highest.isGuess;
    this.clear();
    return highest;
  }

  #namedIn(module: string, beat: Beat, state: MissionState): ForeignEpoch | undefined {
    const { mission, epoch = 0, ignores, isAgent, isFenced, leaseMs } = beat;
    if (epoch === 0 && ignores === undefined && !isFenced) return undefined;
    const [{ id, health }, lastEpoch] = [state, lastEpochOf(state)];
    const assignedIn = recordOf(health, module).assignment?.epoch ?? lastEpoch;
    if (ignores?.mission === id && ignores.epoch >= assignedIn) return { module, epoch: ignores.epoch };
    // Firmware may confirm the epoch of the configuration. An agent names that of its assignment.
    if (mission === id) return epoch > (isAgent ? assignedIn : lastEpoch) ? { module, epoch } : undefined;
    // Without the mission, the epoch may be that of the one before.
    if (mission === undefined && epoch > lastEpoch) return { module, epoch, isGuess: true };
    const mayIgnore = this.isBrokerBlank && isAgent && leaseMs === undefined && (isFenced || mission !== undefined);
    return mayIgnore ? { module, epoch: lastEpoch + GUESSED_TAKEOVERS * EPOCH_GAP, isGuess: true } : undefined;
  }
}
