/** Why the controller changed its configuration, in words. */
import type { Status } from '../protocol/schemas.js';

const CAUSES: Record<Status['cause'], (modules: string) => string> = {
  start: () => 'The mission began',
  fault: (modules) => `${modules} was taken out`,
  silence: (modules) => `${modules} fell silent`,
  'switch-time': () => 'A planned switch',
  rejoin: (modules) => `${modules} came back`,
  restore: (modules) => `${modules} was put back`,
  'set-remaining': () => 'The clock was set',
  table: () => 'A new table was loaded',
  adopt: () => 'A controller took over',
  end: () => 'The time ran out',
};

interface Occasioned extends Pick<Status, 'cause' | 'module'> {
  readonly moduleCount?: number;
  readonly reason?: string;
}

/** A batch may hold changes of several kinds, and is named for the gravest. */
export function decisionText({ cause, module = 'A module', moduleCount = 1, reason }: Occasioned): string {
  const text = `${CAUSES[cause](module)}${reason ? ` (${reason})` : ''}`;
  return moduleCount > 1 ? `${text}, and ${moduleCount - 1} more went out or came back` : text;
}
