/** A status, for a terminal. Trouble comes first, and what is well takes little room. */
import { columns, figure, namedCounts, plural } from '../../tables/io/format.js';
import { InputError, printable, quote } from '../../tables/io/input-error.js';
import { wayToTarget } from '../protocol/goal-text.js';
import {
  classSummaries,
  exposedTexts,
  findModules,
  handoverTexts,
  localTime,
  MOST_LISTED,
  type OutageMessage,
  outagesOf,
  whyText,
} from '../protocol/module-text.js';
import type { Status } from '../protocol/schemas.js';

type Lines = string[][];

const MOST_EXPLAINED = 10;
const MOST_DOUBTFUL = 16;
const MOST_DOMAINS = 8;

function listRows(name: string, ids: readonly string[], most: number, separator = ' '): Lines {
  const more = ids.length > most ? ` and ${ids.length - most} more (--all)` : '';
  return ids.length > 0 ? [[name, `${ids.slice(0, most).join(separator)}${more}`]] : [];
}

function outageRows(name: string, ids: readonly string[], outages: readonly OutageMessage[], isWhole: boolean): Lines {
  const members = new Set(ids);
  const known = outages.filter(({ module, why }) => members.has(module) && why !== 'failed');
  const shown = isWhole ? known : known.slice(0, MOST_EXPLAINED);
  const cells = shown.map((outage) => [
    outage.module,
    outage.since ? `since ${localTime(outage.since)}` : '',
    whyText(outage),
  ]);
  const rest = known.length > shown.length ? [`and ${known.length - shown.length} more (--all)`] : [];
  return [
    ...listRows(name, ids, isWhole ? ids.length : MOST_LISTED),
    ...[...columns(cells, 'lll'), ...rest].map((line) => ['', `  ${line}`]),
  ];
}

function handoverRows(status: Status, isWhole: boolean): Lines {
  const texts = handoverTexts(status);
  const shown = isWhole ? texts : texts.slice(0, MOST_EXPLAINED);
  const rest = texts.length > shown.length ? [['', `and ${texts.length - shown.length} more (--all)`]] : [];
  return [...shown.map((text) => ['Handover', text]), ...rest];
}

function troubleRows(status: Status, isWhole: boolean): Lines {
  const outages = outagesOf(status);
  const silent = new Set(status.silent);
  // A fault that came after the mission's end is in no configuration.
  const failed = [...new Set([...status.failed, ...outages.map(({ module }) => module)])].filter(
    (id) => !silent.has(id),
  );
  const most = isWhole ? Number.POSITIVE_INFINITY : MOST_DOUBTFUL;
  return [
    ...status.alarms.map(({ event, message }) => ['ALARM', `${event}: ${message}`]),
    ...outageRows('Failed', failed, outages, isWhole),
    ...outageRows('Silent', status.silent, outages, isWhole),
    ...listRows('Suspect', status.suspects, most),
    ...listRows('Unconfirmed', status.unconfirmed, most),
    ...handoverRows(status, isWhole),
    ...listRows('Not in sync', status.notInSync ?? [], most),
    ...listRows('Exposed', exposedTexts(status), most, ', '),
    ...listRows('Not in table', status.strangers ?? [], most),
    ...Object.entries(status.omitted ?? {}).map(([list, count]) => [
      'Left out',
      `${count} ids of "${list}", to fit the message`,
    ]),
  ];
}

function missionRows(status: Status): Lines {
  const { remaining, elapsed = 0, missionTime, nextSwitch, crashes = 0 } = status;
  const time = (value: number): string => `${figure(value)} ${status.timeUnit}`;
  const clock =
    remaining === null || missionTime === null
      ? [['In service', `for ${time(elapsed)}, without end, with ${plural(crashes, 'crash', 'crashes')}`]]
      : [
          ['Remaining', `${time(remaining)} of ${time(missionTime)}`],
          ['Next switch', nextSwitch === null ? 'none' : `at ${time(nextSwitch)}`],
        ];
  return [
    ['Mission', `${status.mission}${status.name ? ` (${status.name})` : ''}`],
    ['State', `${status.state}, epoch ${status.epoch}, m = ${status.m}, j = ${status.j}`],
    ...(status.pools ? [['Healthy by pool', namedCounts(status.pools)]] : []),
    ['Last decision', `${localTime(status.at)}, ${[status.cause, status.module].filter(Boolean).join(' of ')}`],
    ...(status.controller ? [['Controller', status.controller]] : []),
    ...(status.standbys?.length ? [['Standbys', status.standbys.join(', ')]] : []),
    ...clock,
    ['Reward', `${figure(status.reward)} so far, at a rate of ${figure(status.rewardRate ?? 0)}`],
    ...(status.goal ? [['Goal', wayToTarget(status)]] : []),
  ];
}

/** Those that lack the most come first. */
function domainRows({ domains = [] }: Status, isWhole: boolean): Lines {
  const texts = domains
    .toSorted((a, b) => a.healthy / a.total - b.healthy / b.total)
    .map(({ name, healthy, total }) => `${name} ${healthy} of ${total}`);
  return listRows('Healthy by domain', texts, isWhole ? texts.length : MOST_DOMAINS, ', ');
}

function placementRows(status: Status, isWhole: boolean): Lines {
  const { clusters, spares, m, failed } = status;
  if (isWhole || m <= MOST_LISTED) {
    return [
      ...clusters.map((cluster) => [`${cluster.class} #${cluster.cluster}`, cluster.modules.join(' ')]),
      ...listRows('Spares', spares, spares.length),
    ];
  }
  return [
    ['Healthy', `${m} of ${m + failed.length}. To find one: regroup ctl status ID`],
    ...classSummaries(status),
    ...(spares.length > 0 ? [['Spares', plural(spares.length, 'module')]] : []),
  ];
}

function textOf(rows: Lines): string {
  return `${columns(rows, 'll').map(printable).join('\n')}\n`;
}

export function statusText(status: Status, isWhole = false): string {
  const trouble = troubleRows(status, isWhole);
  return textOf([
    ...trouble,
    ...(trouble.length > 0 ? [[]] : []),
    ...missionRows(status),
    ...domainRows(status, isWhole),
    ...placementRows(status, isWhole),
  ]);
}

/** The module with this id, or failing that all whose ids hold it. */
export function moduleText(status: Status, text: string): string {
  const found = findModules(status, text);
  if (found.length === 0) throw new InputError(`no module's id holds ${quote(text)}, in the table or beating.`);
  const exact = found.filter(([id]) => id === text);
  return textOf(exact.length > 0 ? exact : found);
}
