/** Gives the rules of stateful classes what they need of a batch, and puts their step into its journal entry. */

import { type Beat, leaseMsOf, ownEpochIn } from '../detector/index.js';
import { type HandoverWait, nextStep, type Situation, statefulClassesOf } from '../handover/index.js';
import { hasOneCause, isOutFor, lastEpochOf, recordOf } from '../mission/index.js';
import type { HandoverProgress } from './controller-state.js';
import { blockedWaitsOf, newProgress, progressOf } from './handover-progress.js';
import { handoverLine } from './handover-text.js';
import type { Turn } from './turn.js';

/** Must come before the failure detector hears the heartbeat. */
export function hearMember({ state, nowMs }: Turn, module: string, beat: Beat): void {
  const progress = progressOf(state);
  if (progress === undefined) return;
  const { epoch, instance, isFenced, isLeaving = false, isAgent = false, leaseMs, holds } = beat;
  const heard = {
    instance,
    epoch: ownEpochIn(beat, state.mission),
    hasStopped: isFenced || (epoch === undefined && state.detector.alwaysConfirms(module)),
    isLeaving,
    leaseMs: leaseMsOf(beat, state.settings.liveness.heartbeatTimeoutMs),
    holds,
    isOutdated: instance === undefined || (isAgent && leaseMs === undefined),
    confirms: (epoch ?? instance) !== undefined,
  };
  if (progress.reports.hear(module, heard, nowMs)) progress.isDue = true;
}

/** Silence, and the time that a wait has taken, are judged when a probe comes back. */
export function hearProbe({ state }: Turn): void {
  const { table, handover } = state.mission;
  if (state.handover === undefined || handover === undefined) return;
  const isUnsettled = handover.clusters.some(
    ({ standingDown, members }) =>
      standingDown.length > 0 || members.some(({ module, isDraining }) => isDraining || !table.hasModule(module)),
  );
  if (isUnsettled || handover.survey || handover.power?.stopping.length || state.handover.waits.length > 0)
    state.handover.isDue = true;
}

/** `--unconfirmed fail` takes a late module out, which ends every wait for it but that for its standing down. */
function forcedWaitsOf({ state, isReleased }: Turn): HandoverWait[] {
  const { settings, mission, detector } = state;
  if (isReleased) return blockedWaitsOf(state);
  if (settings.unconfirmed !== 'fail' || detector.isHolding) return [];
  const isOut = (module: string): boolean =>
    (recordOf(mission.health, module).assignment?.role ?? 'failed') === 'failed';
  return blockedWaitsOf(state).filter(
    (wait) => (wait.for === 'stand-down' || wait.for === 'power') && isOut(wait.module),
  );
}

function situationOf(turn: Turn, { reports, doubt }: HandoverProgress): Situation {
  const { mission, detector, settings } = turn.state;
  const decisions = turn.entry?.decide() ?? [];
  const { table, current, health } = mission;
  const { heartbeatTimeoutMs } = settings.liveness;
  return {
    table,
    remaining: turn.entry ? mission.remaining : turn.remaining,
    target: current,
    previous: turn.held.clusters,
    epoch: decisions.length > 0 ? current.epoch : lastEpochOf(mission) + 1,
    wallMs: turn.now.wallMs,
    reports,
    drained: turn.drained ?? new Set(),
    concerned: new Set(decisions.flatMap(({ modules = [] }) => modules)),
    forced: forcedWaitsOf(turn),
    isReleased: turn.isReleased,
    doubt: decisions.some(({ cause }) => cause === 'adopt') ? 'overruled' : doubt,
    isSilent(module, atMostMs = Number.POSITIVE_INFINITY) {
      const { atMs = Number.NEGATIVE_INFINITY, leaseMs = 0, isLeaving = false } = reports.of(module) ?? {};
      return isLeaving || detector.provesSilence(atMs, Math.min(atMostMs, Math.max(heartbeatTimeoutMs, leaseMs)));
    },
    isOnlyDrained: (module) =>
      hasOneCause(health, module) && isOutFor(health, module, 'operator') && !turn.failedAtOnce?.has(module),
  };
}

/** Follows all the inputs of a batch, and comes before its entry is closed. */
export function handOver(turn: Turn): void {
  const { state, entry } = turn;
  if (turn.hasNewTable && statefulClassesOf(state.mission.table).length > 0) state.handover ??= newProgress(state);
  const progress = progressOf(state);
  if (progress === undefined) return;
  if (progress.isDue || entry) {
    const situation = situationOf(turn, progress);
    const { step, waits, notices } = nextStep(state.mission.handover, situation);
    if (step) turn.add(step);
    for (const wait of situation.forced) turn.log(handoverLine({ type: 'forced', ...wait }));
    for (const notice of notices) turn.log(handoverLine(notice));
    for (const module of progress.withheld) state.outbox.assignments.add(module);
    progress.withheld.clear();
    Object.assign(progress, { waits, isDue: false, doubt: undefined });
    turn.isHandoverReviewDue = true;
  }
  progress.reports.endBatch();
}
