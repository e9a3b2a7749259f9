/** What a candidate does only with `--standby`: it keeps itself fit to take over, and gives up a mission that has moved on. */
import { type TakeoverPlan, unfitnessOf } from '../election/index.js';
import { type Alarm, naming } from '../log/index.js';
import type { MissionState } from '../state/index.js';
import type { Launcher } from './launch.js';

/** The alarms that end when a standby takes over. */
export const STANDBY_ALARMS = ['standby-table-differs', 'standby-unfit', 'state-too-large'] as const;

/** A trial of the folder can be wrong, so a standby that has failed it still takes over if no other does. */
const PRECEDENCE_FOR_A_BAD_DISK = 100;

export class Standby {
  /** Why the state folder could not take a mission, as the last trial found. */
  diskProblem: string | undefined;

  readonly #launcher: Launcher;
  readonly #name: string;
  readonly #report: (alarm: Alarm, reason?: string) => void;

  constructor(launcher: Launcher, name: string, report: (alarm: Alarm, reason?: string) => void) {
    this.#launcher = launcher;
    this.#name = name;
    this.#report = report;
    launcher.prepare();
    if (!launcher.hasJournal) this.#trim();
  }

  /** Another controller is active, or has carried on the mission that this one had, if it had one. */
  giveUp(mission: MissionState | undefined): void {
    if (mission) this.#launcher.keepTableOf(mission);
    if (!this.#launcher.hasJournal) return;
    this.#launcher.retire();
    this.#trim();
  }

  /** Reviews the alarms, and returns the plan to go by. `activeTable` is the one that another controller is running. */
  review(plan: TakeoverPlan, activeTable: string | undefined): TakeoverPlan {
    const { diskProblem } = this;
    const differs = plan.action === 'adopt' && activeTable !== undefined && activeTable !== this.#launcher.table.id;
    this.#report('standby-table-differs', differs ? naming([this.#name]) : undefined);
    this.#report('standby-unfit', diskProblem ?? unfitnessOf(plan));
    if (diskProblem === undefined || plan.precedence === undefined) return plan;
    return { ...plan, precedence: plan.precedence + PRECEDENCE_FOR_A_BAD_DISK };
  }

  #trim(): void {
    this.#report('state-too-large', this.#launcher.trim() ? undefined : naming([this.#name]));
  }
}
