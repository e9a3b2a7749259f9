/** Which modules are out, and why. A module is out while it has any cause, so an event that is repeated changes nothing. */

import { endsAlert, withAlert, withoutAlert } from './alerts.js';
import { type FaultEvent, type HealthEvent, isFatal } from './events.js';
import { digestOf, type FaultIds, forgetIds, idsKeyOf, isResolved, rememberId } from './fault-ids.js';
import { type ModuleRecord, newRecord, type OutCause, putBack, type StoredRecord } from './module-record.js';

export interface Health {
  /** A module gets its record when there is first something to note. */
  readonly modules: Map<string, ModuleRecord>;
  readonly faultIds: FaultIds;
  transients: number;
  /** Fatal faults. Only a service without end outlives one. */
  crashes: number;
}

const PASSING_CAUSES: readonly OutCause[] = ['alert', 'silence', 'added'];
const BLANK: Readonly<ModuleRecord> = newRecord();

export function healthOf(stored: readonly StoredRecord[] = []): Health {
  const modules = new Map(stored.map((record) => [record.module, newRecord(record)]));
  return { modules, faultIds: new Map(), transients: 0, crashes: 0 };
}

/** The `failed` modules wait for an operator, but for those that are only `silent`. */
export function startingHealth(known: { failed?: readonly string[]; silent?: readonly string[] } = {}): Health {
  const outFor = (cause: OutCause, modules: readonly string[] = []): StoredRecord[] =>
    modules.map((module) => ({ module, out: [cause] }));
  return healthOf([...outFor('adoption', known.failed), ...outFor('silence', known.silent)]);
}

export function recordOf(health: Health, module: string): Readonly<ModuleRecord> {
  return health.modules.get(module) ?? BLANK;
}

export function writableRecordOf({ modules }: Health, module: string): ModuleRecord {
  let record = modules.get(module);
  if (record === undefined) {
    record = newRecord();
    modules.set(module, record);
  }
  return record;
}

export function modulesWhere({ modules }: Health, matches: (record: Readonly<ModuleRecord>) => unknown): string[] {
  const found: string[] = [];
  modules.forEach((record, module) => {
    if (matches(record)) found.push(module);
  });
  return found;
}

export function isOut(health: Health, module: string): boolean {
  return recordOf(health, module).out !== undefined;
}

export function isOutFor(health: Health, module: string, cause: OutCause): boolean {
  return recordOf(health, module).out?.includes(cause) === true;
}

export function hasOneCause(health: Health, module: string): boolean {
  return recordOf(health, module).out?.length === 1;
}

function isUnheard(health: Health, module: string): boolean {
  return isOutFor(health, module, 'silence') || isOutFor(health, module, 'added');
}

export function isOnlySilent(health: Health, module: string): boolean {
  return whyOut(health, module) === 'silent';
}

/** Whether nothing but an operator can end this cause. */
export function isLasting(cause: OutCause): boolean {
  return !PASSING_CAUSES.includes(cause);
}

export function awaitsOperator(health: Health, module: string): boolean {
  return recordOf(health, module).out?.some(isLasting) === true;
}

/** Whether reported faults keep the module out, and no operator or alert does. */
export function isOutForReports({ out, hasUnlistedAlert }: Pick<ModuleRecord, 'out' | 'hasUnlistedAlert'>): boolean {
  const others = out?.filter((cause) => cause !== 'silence' && cause !== 'added') ?? [];
  return others.length > 0 && others.every((cause) => cause === 'fault' || cause === 'crash') && !hasUnlistedAlert;
}

/** What a module is told of why it is out. Only a `silent` one comes back by itself. */
export function whyOut(health: Health, module: string): 'silent' | 'fault' | undefined {
  return whyOutFor(recordOf(health, module).out);
}

export function whyOutFor(causes: ModuleRecord['out']): 'silent' | 'fault' | undefined {
  if (causes === undefined) return undefined;
  return causes.length === 1 && (causes[0] === 'silence' || causes[0] === 'added') ? 'silent' : 'fault';
}

/** Whether the event would change or teach anything. */
export function isNews(health: Health, event: HealthEvent): boolean {
  const { module } = event;
  const { out, flaps, alerts = [] } = recordOf(health, module);
  switch (event.type) {
    case 'silence':
      return !isOutFor(health, module, 'silence');
    case 'rejoin':
      return isUnheard(health, module);
    case 'restore':
      return out !== undefined || flaps !== undefined;
    case 'resolve':
      return !isResolved(health.faultIds, event) || endsAlert(alerts, event.alert);
    case 'fault':
      if (event.alert && isResolved(health.faultIds, event)) return false;
      if (event.id !== undefined) return !health.faultIds.get(idsKeyOf(event))?.has(event.id);
      return event.kind === 'transient' || !isOutFor(health, module, isFatal(event) ? 'crash' : (event.by ?? 'fault'));
  }
}

function addCause(record: ModuleRecord, cause: OutCause): void {
  if (!record.out?.includes(cause)) record.out = [...(record.out ?? []), cause];
}

function dropCauses(record: ModuleRecord, ...ended: OutCause[]): void {
  record.out = record.out?.filter((cause) => !ended.includes(cause));
  if (record.out?.length === 0) putBack(record);
}

/** As the only cause, `alert` stays until the failure detector has said whether the module is back or silent. */
function dropSpentAlert(record: ModuleRecord): void {
  if (!record.alerts?.length && record.out?.length !== 1) dropCauses(record, 'alert');
}

/** A module that a table adds is out until it is heard. */
export function awaitModule(health: Health, module: string): void {
  writableRecordOf(health, module).out = ['added'];
}

/** A board that comes under the same id later is another. */
export function forgetModule({ modules, faultIds }: Health, module: string): void {
  modules.delete(module);
  forgetIds(faultIds, module);
}

function learnFault(health: Health, record: ModuleRecord, fault: FaultEvent): void {
  if (fault.id !== undefined) rememberId(health.faultIds, idsKeyOf(fault), fault.id, digestOf(fault));
  if (fault.kind === 'transient') {
    health.transients++;
    return;
  }
  const alerts = fault.alert && withAlert(record.alerts ?? [], fault.alert);
  if (alerts) record.alerts = alerts;
  else if (fault.alert) record.hasUnlistedAlert = true;
  addCause(record, fault.alert && !alerts ? 'fault' : (fault.by ?? 'fault'));
  if (!isFatal(fault)) return;
  addCause(record, 'crash');
  health.crashes++;
}

/** Returns whether the event calls for a decision: the module has gone out or come back, or the fault is fatal. */
export function learn(health: Health, event: HealthEvent): boolean {
  if (!isNews(health, event)) return false;
  const record = writableRecordOf(health, event.module);
  const wasOut = record.out !== undefined;
  switch (event.type) {
    case 'silence':
      addCause(record, 'silence');
      record.flaps = event.flaps ?? 1;
      dropSpentAlert(record);
      break;
    case 'rejoin':
      dropCauses(record, 'silence', 'added');
      break;
    case 'restore':
      if (event.by === 'retry' || event.by === 'work') dropCauses(record, 'fault', 'crash');
      else putBack(record);
      if (event.by === undefined) record.flaps = undefined;
      break;
    case 'resolve':
      rememberId(health.faultIds, idsKeyOf(event), event.id, digestOf(event));
      record.alerts = withoutAlert(record.alerts ?? [], event.alert);
      dropSpentAlert(record);
      break;
    case 'fault':
      learnFault(health, record, event);
  }
  return wasOut !== (record.out !== undefined) || isFatal(event);
}
