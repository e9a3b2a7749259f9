/** What outlives the process, and the journal entries that change it. Start at mission-state.ts. */
export { type AppliedEntry, appliedOpening, OpenEntry, openMission, play, type TableOf } from './apply.js';
export { type CachePart, type Checkpoint, Checkpoints } from './checkpoint.js';
export { conditionsOf, EPOCH_GAP, openingAfter, withPutBacks } from './checkpoint-state.js';
export {
  type ClockReading,
  deadlineMsOf,
  downtimeMsOf,
  durationMsOf,
  isSameBoot,
  latenessMsOf,
  readingOf,
  remainingAfter,
  runDown,
  steadyWallMsOf,
} from './clock.js';
export { cacheOf, REMEMBERED_MESSAGES, recall } from './duplicate-cache.js';
export {
  type AnsweredRequest,
  type BothSigns,
  type CheckpointState,
  type Condition,
  type DuplicateCache,
  ENDINGS,
  isMissionEvent,
  type JournalEntry,
  type JournalEvent,
  MISSION_EVENTS,
  type Now,
  type Opening,
  type PreviousMission,
  type ProcessStart,
  type Resumption,
  type RetryNote,
  type StrikeNote,
  type SuspectClasses,
  type UnmatchedFault,
} from './entry.js';
export type { DecisionSummary, MissionState } from './mission-state.js';
export { previousOf } from './previous-mission.js';
export { hasReason, reasonIn } from './reasons.js';
export { highestOf, isAbove, isAfter, isSameTerm, type Term } from './term.js';
