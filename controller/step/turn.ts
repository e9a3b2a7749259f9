/** What one step gathers on its way through a batch: a journal entry, answers, and the effects. */

import type { Table } from '../../tables/table/table.js';
import { alarmLine, type LogLine } from '../log/index.js';
import { type Decision, deadlineOf, horizonOf, lastEpochOf } from '../mission/index.js';
import {
  type AnsweredRequest,
  downtimeMsOf,
  EPOCH_GAP,
  type JournalEvent,
  type Now,
  OpenEntry,
  type Resumption,
  remainingAfter,
} from '../state/index.js';
import type { ControllerState } from './controller-state.js';
import type { Effects } from './effects.js';
import type { AlarmChange, Answer, LoadedTable, NextMission } from './inputs.js';
import { decisionLine, stateLines } from './log-lines.js';
import { sayAllAgain } from './outbox.js';

export class Turn {
  readonly state: ControllerState;
  readonly now: Now;
  readonly nowMs: number;
  readonly effects: Effects = {
    messages: [],
    acknowledgements: [],
    lines: [],
    decided: [],
    rejected: [],
    fatalFaults: 0,
    wakeMs: 0,
  };
  /** The mission time left as the step began. */
  readonly remaining: number;
  /** How long no controller ran. Defined only in the first step of a process that resumes. */
  readonly downtimeMs: number | undefined;
  /** The decision that was in force before this step. */
  readonly held: Decision;
  readonly requests: AnsweredRequest[] = [];
  readonly answers: Answer[] = [];
  /** Undefined for as long as the batch has nothing for the journal. */
  entry: OpenEntry | undefined;
  /** Only a batch that needs the table file has it. */
  tableFile: LoadedTable | undefined;
  /** The next mission begins once all else in the batch has been taken, so that it inherits that too. */
  nextMission: NextMission | undefined;
  /** The alarms that are read off the state may have changed. */
  isReviewDue = false;
  /** The same for those of stateful classes. */
  isHandoverReviewDue = false;
  hasNewTable = false;
  /** The modules that this batch has taken out for `ctl drain`, and those for which `ctl fail` has come. */
  drained: Set<string> | undefined;
  failedAtOnce: Set<string> | undefined;
  /** `ctl release` has come. */
  isReleased = false;
  /** This is the last step of a controller that is handing over. */
  isLeaving: true | undefined;

  constructor(state: ControllerState, now: Now, resumption: Resumption | undefined) {
    const { mission } = state;
    this.state = state;
    this.now = now;
    this.nowMs = now.monotonicMs;
    this.held = mission.current;
    this.downtimeMs = resumption && downtimeMsOf(mission.clock, resumption.boot, now);
    this.remaining = remainingAfter(mission, this.downtimeMs ?? now.monotonicMs - mission.clock.monotonicMs);
    // Time runs down first, so that no input is taken for a mission that has already ended.
    if (this.remaining <= deadlineOf(mission)) this.openEntry();
  }

  openEntry(): OpenEntry {
    this.entry ??= new OpenEntry(this.state.mission, this.now, this.remaining);
    return this.entry;
  }

  /** Applies the event to the mission at once, and puts it in the journal entry. */
  add(event: JournalEvent, table?: Table): void {
    this.openEntry().add(event, table);
    this.hasNewTable ||= table !== undefined;
  }

  /** Makes every assignment anew, above an epoch of another controller's. */
  overrule(epoch: number): void {
    this.add({ type: 'overrule', epoch: Math.max(epoch, lastEpochOf(this.state.mission)) + EPOCH_GAP });
    sayAllAgain(this.state);
  }

  /** So that a host which has missed this does not have the module taken out again. */
  notePutBack(module: string): void {
    if (this.state.isShared && this.state.mission.term) this.add({ type: 'put-back', module });
  }

  log(line: LogLine): void {
    this.effects.lines.push(line);
  }

  setAlarm({ alarm, isRaised, reason }: AlarmChange): void {
    if (isRaised) this.state.alarms.set(alarm, reason);
    else if (!this.state.alarms.delete(alarm)) return;
    this.log(alarmLine(alarm, isRaised, reason));
  }

  /** Has the decision published, counted and logged. */
  announce(decision: Decision, lateMs?: number, before?: Decision): void {
    const { mission, outbox } = this.state;
    const horizon = horizonOf(mission);
    outbox.hasConfiguration = true;
    this.effects.decided.push({ decision, horizon, lateMs });
    this.effects.lines.push(decisionLine(decision, horizon), ...stateLines(mission.table, decision, before));
  }
}
