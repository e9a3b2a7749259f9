/** A status, for a terminal. */
import { columns, figure } from '../../tables/io/format.js';
import { printable } from '../../tables/io/input-error.js';
import { wayToTarget } from '../protocol/goal-text.js';
import type { Status } from '../protocol/schemas.js';

export function statusText(status: Status): string {
  const time = (value: number): string => `${figure(value)} ${status.timeUnit}`;
  const silent = new Set(status.silent);
  const lists = {
    Spares: status.spares,
    Failed: status.failed.filter((module) => !silent.has(module)),
    Silent: status.silent,
    Suspect: status.suspects,
    Unconfirmed: status.unconfirmed,
  };
  const rows = [
    ['Mission', `${status.mission}${status.name ? ` (${status.name})` : ''}`],
    ['State', `${status.state}, epoch ${status.epoch}, m = ${status.m}, j = ${status.j}`],
    ...(status.controller ? [['Controller', status.controller]] : []),
    ...(status.standbys?.length ? [['Standbys', status.standbys.join(', ')]] : []),
    ...(status.remaining === null || status.missionTime === null
      ? [['In service', `for ${time(status.elapsed ?? 0)}, without end`]]
      : [
          ['Remaining', `${time(status.remaining)} of ${time(status.missionTime)}`],
          ['Next switch', status.nextSwitch === null ? 'none' : `at ${time(status.nextSwitch)}`],
        ]),
    ['Reward', `${figure(status.reward)} so far, at a rate of ${figure(status.rewardRate ?? 0)}`],
    ...(status.goal ? [['Goal', wayToTarget(status)]] : []),
    ...status.clusters.map((cluster) => [`${cluster.class} #${cluster.cluster}`, cluster.modules.join(' ')]),
    ...Object.entries(lists).flatMap(([name, modules]) => (modules.length > 0 ? [[name, modules.join(' ')]] : [])),
    ...Object.entries(status.omitted ?? {}).map(([list, count]) => [
      'Left out',
      `${count} ids of "${list}", to fit the message`,
    ]),
    ...status.alarms.map(({ event, message }) => ['ALARM', `${event}: ${message}`]),
  ];
  return `${columns(rows, 'll').map(printable).join('\n')}\n`;
}
