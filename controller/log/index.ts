/** The catalogue of log events and alarms. Their names are public, and docs/operating.md explains each. */
export { ALARMS, type Alarm, alarmLine, alarmText, naming, namingLines, someOf } from './alarms.js';
export { LOG_EVENTS, type Log, type LogEvent, type LogLine } from './events.js';
