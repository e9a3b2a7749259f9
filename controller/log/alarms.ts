/** The alarms, and the log lines that raise and end them. */
import type { LogEvent, LogLine } from './events.js';

/** Conditions that last, each named for the log event that reports its start. */
export const ALARMS = {
  'broker-unreachable': 'There is no connection to the broker. No module is judged until it is back.',
  'probe-lost':
    "The controller's own probes are not coming back, so no module is judged. " +
    "Most likely the broker's ACL hides heartbeats from the controller, or the broker has stalled.",
  'falling-behind':
    "The controller's own probes keep coming back late, so a dead module is found late, or not at all. " +
    'Look for a slow disk, a slow link, a busy host or a flood of messages.',
  'disk-slow': "The state folder's disk is slow to sync, and every decision waits for it.",
  'state-too-large': 'The state folder cannot be kept under --max-state-size, though all history has been dropped.',
  'message-too-large':
    'The broker drops the connection over large messages, so they are held back, and the retained configuration may ' +
    "be out of date. Raise the broker's limit on the size of a packet.",
  'node-lost':
    'A node of the broker cannot be reached. Silence is not judged until the rest have had time to take its clients.',
  'brokers-not-clustered':
    "A broker in --broker does not pass on this controller's messages, so two controllers may give out the same roles. " +
    'Either the brokers are not one cluster, and all clients must be given only one of them, or the cluster is split.',
  'standby-lost': 'No standby is left, so the loss of this controller would need a person.',
  'standby-table-differs':
    "A standby's table is not the one in use, so a takeover would change the strategy. Copy that one to it.",
  'standby-watch-differs':
    'A standby does not watch the same topics, so after a takeover it would misjudge modules. Give it the same --watch.',
  'standby-unfit': 'A standby could not take the mission over.',
  'failures-unknown':
    'This host knew some modules to be out, and the active controller has them in and has not taken its word. ' +
    'Take them out with "regroup ctl fail", and then restore those that have been mended.',
  'checkpoint-refused': 'No checkpoint can be left at the broker, so a takeover would lose fault ids and causes.',
  'time-in-doubt':
    "A takeover had only two hosts' wall clocks to go by, and they were far apart, so the remaining time may be wrong. " +
    'Check it, and confirm it with: regroup ctl set-remaining',
  'table-refused': 'The table file was refused, so the mission carries on with the table that it had.',
  'http-unavailable': 'The status page and the metrics are not being served. Trying on.',
  'mass-silence':
    'Most modules fell silent together, or did not confirm, so their verdicts are held. ' +
    'Check their network and their agents. If they have really failed, run: regroup ctl release',
  'domain-lost':
    'Every module of a failure domain is out. Check its power and its network. ' +
    'Any work that ran only there has lost its state.',
  'watch-unheard':
    "A watched source has given no value for any module. Check --watch against the devices' topics and the table's ids, " +
    "and the broker's ACL.",
  'availability-in-doubt':
    'Some modules were heard to die, and the broker retains that they are up. That may be from before their death, so ' +
    'they stay out until they say so again. If they are alive, run: regroup ctl restore',
  'cluster-lost':
    'No member had the state of a stateful cluster, so its work starts afresh. Acknowledge that with "regroup ctl release".',
  'handover-blocked':
    'A change of a stateful cluster cannot go on. Mend or fail the module, or force the change with ' +
    '"regroup ctl release", which may lose the state or leave two members functioning.',
  'agent-outdated':
    'Some members of stateful clusters run an agent of version 0.1 or 0.2, or send no instance. After a restart, such a ' +
    'module works from its old role with no state, until the controller notices. Drain each one, and upgrade it.',
  'work-failing':
    'Modules in a row have failed their check, or not confirmed, in one class, so its work is taken to be at fault. ' +
    'Such faults take nobody out of that class until it is healthy again. Look at its input and its last release.',
  'assignment-unconfirmed': 'Some modules have not confirmed their assignment.',
  'not-stood-down':
    'Some modules are out, but they beat and have not confirmed that they have stood down. They may still be working.',
  'duplicate-id': 'More than one agent is using the same id, and each does its work. Stop all but one.',
  'lease-too-long':
    'Some modules hold a lease that is longer than the heartbeat timeout, so they are replaced late, and perhaps before ' +
    'they have stood down. Shorten their --fence-after.',
  'module-unheard':
    'Some modules have not been heard for timeouts on end, but the controller has not listened for one without a break, ' +
    'so they are not failed. Look for what restarts or disconnects it. If they are dead, run: regroup ctl fail',
  'fault-unreadable':
    'A fault could not be read, so its module has not been taken out for it. ' +
    'Settle it with "regroup ctl fail" or "regroup ctl restore".',
  'fault-id-reused':
    'A fault came with the id of an earlier one, and looks new. Its module has not been taken out for it. ' +
    'Settle it with "regroup ctl fail" or "regroup ctl restore".',
  'fault-unmatched':
    'A fault or an alert names no module of the table, or several, so none has been taken out for it. Take out the one ' +
    'that was meant with "regroup ctl fail", and dismiss the name with "regroup ctl restore NAME".',
  'alert-refiring':
    'An alert has fired again after its resolution. Its module goes out in 30 s, unless a second resolution shows ' +
    'that a replica was only late.',
  'goal-out-of-reach': 'The goal is out of reach: even with no more failures, the mission will not be paid.',
  'mission-starved': 'Too few modules are healthy to run.',
  'mission-crashed': 'A fatal fault has ended the mission.',
  'mission-ending':
    "The mission's time is running out, and after that no failure is handled. " +
    'When it has run out, start the next mission with "regroup ctl new-mission". ' +
    'A controller that is started with --overtime or --repeat goes on by itself.',
  'mission-over': 'The mission\'s time has run out. Start the next with "regroup ctl new-mission".',
} as const satisfies Partial<Record<LogEvent, string>>;

export type Alarm = keyof typeof ALARMS;

/** A list for a sentence. The line's fields hold all of it. */
export function someOf(modules: readonly string[]): string {
  return modules.length > 8 ? `${modules.slice(0, 8).join(', ')} and ${modules.length - 8} more` : modules.join(', ');
}

export function naming(modules: readonly string[]): string {
  return `It concerns ${someOf(modules)}.`;
}

export function alarmText(alarm: Alarm, reason?: string): string {
  return reason === undefined ? ALARMS[alarm] : `${ALARMS[alarm]} ${reason}`;
}

export function alarmLine(alarm: Alarm, isRaised: boolean, reason?: string): LogLine {
  return isRaised
    ? [alarm, alarmText(alarm, reason), { reason }]
    : ['alarm-over', `The alarm ${alarm} is over.`, { alarm }];
}

/** For an alarm that names things: a line for those that are new, with them as the `field`, or one for its end. */
export function namingLines(
  alarm: Alarm,
  field: 'modules' | 'domains' | 'classes',
  before: readonly string[] = [],
  now: readonly string[] = [],
): LogLine[] {
  if (now.length === 0) return before.length > 0 ? [alarmLine(alarm, false)] : [];
  const known = new Set(before);
  const added = now.filter((name) => !known.has(name));
  return added.length > 0 ? [[alarm, alarmText(alarm, naming(added)), { [field]: added }]] : [];
}
