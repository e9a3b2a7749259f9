/** The webhook's requests. An alert that names no module is not refused, since its sender would only try again. */
import { quote } from '../../tables/io/input-error.js';
import type { Table } from '../../tables/table/table.js';
import { hostOf, ModuleNames } from '../detector/index.js';
import { someOf } from '../log/index.js';
import { type FaultEvent, isOut, type Resolution, recordOf } from '../mission/index.js';
import type { MissionState } from '../state/index.js';
import { takeRejected, weighFault } from './evidence.js';
import { weigh } from './findings.js';
import type { Result } from './inputs.js';
import type { Turn } from './turn.js';
import { noteUnmatched, settleUnmatched } from './unmatched.js';

const namesByTable = new WeakMap<Table, ModuleNames>();

/** Modules that have been removed are among them, so that no other is blamed for the alert of one. */
function modulesMeant({ table, removed = [] }: MissionState, module: string, instance?: string): string[] {
  if (table.hasModule(module)) return [module];
  const names = namesByTable.get(table) ?? new ModuleNames([...table.moduleIds, ...removed]);
  namesByTable.set(table, names);
  return names.meantBy(module, instance);
}

/** For an operator, who dismisses the alarm by this name. An alert's reason starts with its own name. */
function nameOf({ reason, alert }: FaultEvent, given: readonly string[]): string {
  return given.join('@') || reason?.split(':', 1)[0] || (alert?.fingerprint as string);
}

function takeUnmatched(turn: Turn, event: FaultEvent | Resolution, meant: string[], instance?: string): Result {
  const given = [...new Set([event.module, hostOf(instance ?? '')].filter(Boolean))];
  const names = given.map(quote).join(' or ');
  const warning =
    meant.length > 1
      ? `It can mean any of ${someOf(meant)}.`
      : names
        ? `The table has no module ${names}.`
        : 'It has no label that names a module.';
  const message = `Ignored an alert. ${warning}`;
  takeRejected(turn, { type: 'rejected', why: 'unknown-module', message, fields: { kind: 'alert' } });
  if (event.type === 'resolve') settleUnmatched(turn, 'fingerprint', event.alert.fingerprint);
  else if (meant.length !== 1) noteUnmatched(turn, nameOf(event, given), event.alert?.fingerprint);
  return { warning };
}

export function takeAlert(turn: Turn, event: FaultEvent | Resolution, instance?: string): Result {
  const { mission } = turn.state;
  const meant = modulesMeant(mission, event.module, instance);
  const [module] = meant;
  if (meant.length !== 1 || !mission.table.hasModule(module)) return takeUnmatched(turn, event, meant, instance);
  settleUnmatched(turn, 'fingerprint', event.alert?.fingerprint);
  if (event.type === 'fault') weighFault(turn, { ...event, module });
  else weigh(turn, { ...event, module });
  const guess =
    module === event.module ? '' : `No module is called ${quote(event.module)}, so it is taken for ${module}. `;
  const state = isOut(mission.health, module) ? 'out' : recordOf(mission.health, module).refiring ? 'in for now' : 'in';
  return { outcome: `${guess}${module} is ${state}.` };
}
