/** Every log line's `event`, with its level. The names are stable; docs/operating.md says what to do about each. */
export const LOG_EVENTS = {
  'controller-started': 'info',
  'controller-stopped': 'info',
  'controller-failed': 'fatal',
  'embedded-broker': 'info',
  'http-listening': 'info',
  'mission-started': 'info',
  'mission-resumed': 'info',
  'mission-adopted': 'warn',
  decision: 'info',
  'mission-starved': 'error',
  'mission-crashed': 'error',
  fault: 'warn',
  request: 'info',
  'request-refused': 'warn',
  'module-suspect': 'warn',
  'mass-silence': 'error',
  'mass-silence-over': 'info',
  'assignment-unconfirmed': 'warn',
  'assignment-confirmed': 'info',
  'broker-connected': 'info',
  'broker-unreachable': 'error',
  'probe-lost': 'error',
  'probe-back': 'info',
  'other-controller': 'error',
  'message-rejected': 'warn',
  'unknown-module': 'warn',
  'retained-ignored': 'warn',
  'table-activated': 'info',
  'table-unchanged': 'info',
  'table-refused': 'error',
  'journal-repaired': 'warn',
  'journal-archived': 'info',
  'clock-behind': 'warn',
  'notify-failed': 'warn',
  'log-suppressed': 'warn',
  'assignment-applied': 'info',
  'assignment-failed': 'error',
  'check-failed': 'warn',
  'fault-reported': 'error',
} as const;

export type LogEvent = keyof typeof LOG_EVENTS;

export type Log = (event: LogEvent, message: string, fields?: Record<string, unknown>) => void;

/** A list for a sentence. The line's fields hold all of it. */
export function someOf(modules: readonly string[]): string {
  return modules.length > 8 ? `${modules.slice(0, 8).join(', ')} and ${modules.length - 8} more` : modules.join(', ');
}
