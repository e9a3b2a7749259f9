/** What the active controller makes of other controllers: standbys, newcomers and rivals. */

import { type KnownStandbys, type Peer, wasPutBack } from '../election/index.js';
import { naming, someOf } from '../log/index.js';
import { isFinal, recordOf, whyOut } from '../mission/index.js';
import { highestOf, isAbove, type Term } from '../state/index.js';
import { type ControllerState, isJudging } from './controller-state.js';
import { weigh } from './findings.js';
import { type AlarmChange, alarmChanges, alarmInput, type RivalProbe } from './inputs.js';
import { recalledLine } from './log-lines.js';
import { sayAllAgain } from './outbox.js';
import type { Turn } from './turn.js';

/** A standby asks with each probe until the checkpoint has come, which may take a while. */
const LEAST_BETWEEN_REPAIRS_MS = 2000;

/** Takes out again the modules that a host knew to be out, and of whose faults this mission has never heard. */
export function takeOutages(turn: Turn, { name, outages = [] }: Pick<Peer, 'name' | 'outages'>): void {
  const { table, health } = turn.state.mission;
  const modules: string[] = [];
  for (const outage of outages) {
    const [module, sinceTerm, isKeptOut] = outage;
    if (!table.hasModule(module) || whyOut(health, module) === 'fault') continue;
    if (wasPutBack(outage, recordOf(health, module))) continue;
    weigh(turn, {
      type: 'fault',
      kind: 'permanent',
      module,
      by: isKeptOut && 'adoption',
      reason: `${name} knew it to be out`,
    });
    turn.add({ type: 'put-back', module, count: sinceTerm });
    modules.push(module);
  }
  if (modules.length > 0) turn.log(recalledLine(name, modules));
}

export function hearPeer(turn: Turn, peer: Peer): void {
  const { state, nowMs, effects } = turn;
  state.isShared = true;
  takeOutages(turn, peer);
  const isNews = state.knownStandbys.hear(peer, nowMs, effects.lines);
  // A newcomer is listening for a sign of life, and need not wait for it.
  if (isNews || peer.takeoverAfterMs === undefined) state.detector.probes.hasten(nowMs);
  if (peer.wantsCheckpoint && nowMs >= state.repairedMs + LEAST_BETWEEN_REPAIRS_MS) {
    state.repairedMs = nowMs;
    effects.lines.push([
      'checkpoint-stale',
      `${peer.name} finds an earlier checkpoint at the broker. Saying all again.`,
    ]);
    sayAllAgain(state);
  }
}

/** For a term that another controller has claimed, or holds. */
export function hearTerm({ state, effects }: Turn, term: Term): void {
  if (state.outbox.checkpoints && isAbove(term, state.mission.term))
    effects.outrankedBy = highestOf(effects.outrankedBy, term);
}

/**
 * The halves of a cluster that was split may each have had an active controller. The lower term gives way. Its
 * assignments may be later than ours, and modules would ignore ours, so the higher term makes them all anew.
 */
export function hearRival(turn: Turn, rival: RivalProbe): void {
  const { state, effects } = turn;
  const { mission, outbox } = state;
  effects.lines.push(['other-controller', 'Another controller is using this prefix.', { name: rival.name }]);
  if (outbox.checkpoints === undefined || rival.term === undefined) return;
  hearTerm(turn, rival.term);
  const { epoch = 0 } = rival;
  const spell = `${rival.term.run} ${epoch}`;
  if (effects.outrankedBy || spell === state.overruled) return;
  state.overruled = spell;
  if (rival.mission === mission.id && !isFinal(mission.current)) turn.overrule(epoch);
  else sayAllAgain(state);
}

/** The alarms about standbys and takeovers that have begun, changed or ended. */
export function peerAlarmChanges(state: ControllerState): AlarmChange[] {
  const { knownStandbys, mission, alarms, settings } = state;
  const isRunning = isJudging(state);
  const changes: AlarmChange[] = [];
  for (const [alarm, names] of [
    ['standby-table-differs', knownStandbys.withOtherTable(mission.tableId)],
    ['standby-watch-differs', knownStandbys.withOtherWatch(settings.watchId)],
    ['standby-unfit', knownStandbys.unfit],
  ] as const) {
    const reason = isRunning && names.length > 0 ? naming(names) : undefined;
    if (reason !== alarms.get(alarm)) changes.push(alarmInput(alarm, reason));
  }
  const due = {
    'standby-lost': isRunning && knownStandbys.isMissingAll,
    'time-in-doubt': isRunning && mission.isTimeInDoubt,
  };
  return [...changes, ...alarmChanges(alarms, due)];
}

/** For an operator who has just changed the table. */
export function standbyWarning(knownStandbys: KnownStandbys, tableId: string): string | undefined {
  const names = knownStandbys.withOtherTable(tableId);
  if (names.length === 0) return undefined;
  return `A standby takes this table up once its own file is the same. Copy it to ${someOf(names)}, if you have not.`;
}
