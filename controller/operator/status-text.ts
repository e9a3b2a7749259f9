/** A status, for a terminal. It has the status page's words, in the same order. What is well takes little room. */
import { columns, plural } from '../../tables/io/format.js';
import { InputError, printable, quote } from '../../tables/io/input-error.js';
import type { Status } from '../protocol/schemas.js';
import { decisionText } from '../view/decision-text.js';
import { figuresOf, termsOf } from '../view/figures.js';
import { headOf } from '../view/head.js';
import { describeModule, findModules, whyText } from '../view/module-text.js';
import { aheadOf, goalText, previousText } from '../view/outlook.js';
import {
  clusterName,
  groupsOf,
  headcountOf,
  MOST_LISTED,
  rackOf,
  type ShownCluster,
  type ShownModule,
  type ShownRack,
  sparesOf,
} from '../view/rack.js';
import { localTime } from '../view/times.js';
import type { Tone } from '../view/tone.js';
import { type ShownClass, workOf } from '../view/work.js';

type Lines = string[][];

const MOST_EXPLAINED = 8;
const MOST_DOUBTFUL = 16;
const MOST_GROUPS = 8;
const ALL = Number.POSITIVE_INFINITY;

const VERDICTS: Record<Tone, string> = { bad: 'TROUBLE', warn: 'WARNING', ok: 'OK', idle: 'IDLE' };

function listRows(name: string, ids: readonly string[], most: number, separator = ' '): Lines {
  const more = ids.length > most ? ` and ${ids.length - most} more (--all)` : '';
  return ids.length > 0 ? [[name, `${ids.slice(0, most).join(separator)}${more}`]] : [];
}

/** Lines that carry on the row above them. */
function under(texts: readonly string[], most = ALL): Lines {
  const rest = texts.length > most ? [`and ${texts.length - most} more (--all)`] : [];
  return [...texts.slice(0, most), ...rest].map((text) => ['', `  ${text}`]);
}

function markedId(module: ShownModule): string {
  const { id, health, outage, isCopying } = module;
  if (outage?.why === 'draining') return `${id} (draining)`;
  return health !== 'healthy' ? `${id} (${health})` : isCopying ? `${id} (copying)` : id;
}

function clusterText({ cluster, members, functioning }: ShownCluster): string {
  return `#${cluster} ${[...(functioning ? [] : ['(none functioning)']), ...members.map(markedId)].join(' ')}`;
}

function classRows(one: ShownClass, isListed: boolean, isWhole: boolean): Lines {
  const { name, traits, condition, why, clusters, size, protection, changes, next } = one;
  const facts = [`${[condition, ...traits].join(', ')}${clusters.length > 0 ? `: ${size}` : ''}.`, why ?? []];
  return [
    [name, facts.flat().join(' ')],
    ...under(isListed && clusters.length > 0 ? [clusters.map(clusterText).join('  ')] : []),
    ...under(protection.length > 0 ? [protection.join(' ')] : []),
    ...under(changes, isWhole ? ALL : MOST_EXPLAINED),
    ...under(next ? [next] : []),
  ];
}

function workRows(rack: ShownRack, work: readonly ShownClass[], isWhole: boolean): Lines {
  const isListed = isWhole || rack.status.m <= MOST_LISTED;
  const spares = sparesOf(rack);
  return [
    ...work.flatMap((one) => classRows(one, isListed, isWhole)),
    ...listRows(
      'Spares',
      isListed || spares.length === 0 ? spares.map(markedId) : [plural(spares.length, 'module')],
      ALL,
    ),
    ...(isListed ? [] : [['', 'To find a module, a class, a pool or a domain: regroup ctl status NAME']]),
  ];
}

function outageRows(name: string, modules: readonly ShownModule[], isWhole: boolean): Lines {
  const known = modules.flatMap(({ outage }) => (outage && outage.why !== 'failed' ? outage : []));
  const cells = known.map((one) => [one.module, one.since ? `since ${localTime(one.since)}` : '', whyText(one)]);
  const [ids, lines] = [modules.map(({ id }) => id), columns(cells, 'lll')];
  const most = isWhole ? ALL : MOST_EXPLAINED;
  if (lines.length === ids.length && ids.length <= most) return lines.map((line, k) => [k === 0 ? name : '', line]);
  return [...listRows(name, ids, isWhole ? ALL : MOST_LISTED), ...under(lines, most)];
}

/** Of many, those that lack the most come first. */
function groupRows(rack: ShownRack, kind: 'pool' | 'domain', isWhole: boolean): Lines {
  const groups = [...groupsOf(rack, kind)].flatMap(([name, members]) =>
    name ? { name, ...headcountOf(members) } : [],
  );
  if (groups.length > MOST_GROUPS) groups.sort((a, b) => a.healthy / a.total - b.healthy / b.total);
  const texts = groups.map(({ name, healthy, total }) => `${name} ${healthy} of ${total}`);
  return listRows(`Healthy by ${kind}`, texts, isWhole ? ALL : MOST_GROUPS, ', ');
}

function moduleRows(rack: ShownRack, isWhole: boolean): Lines {
  const { status } = rack;
  const out = rack.modules.filter(({ outage }) => outage);
  const isSilent = ({ outage }: ShownModule): boolean => outage?.why === 'silence' || outage?.why === 'added';
  const most = isWhole ? ALL : MOST_DOUBTFUL;
  return [
    ...outageRows(
      'Failed',
      out.filter((module) => !isSilent(module)),
      isWhole,
    ),
    ...outageRows('Silent', out.filter(isSilent), isWhole),
    ...listRows('Suspect', status.suspects, most),
    ...listRows('Unconfirmed', status.unconfirmed, most),
    ...listRows('Not in sync', status.notInSync ?? [], most),
    ...listRows('Exposed', status.exposed?.map((one) => `${clusterName(one)} in ${one.domain}`) ?? [], most, ', '),
    ...listRows('Not in table', status.strangers ?? [], most),
    ...(status.listening ? [...groupRows(rack, 'pool', isWhole), ...groupRows(rack, 'domain', isWhole)] : []),
    ...Object.entries(status.omitted ?? {}).map(([list, count]) => [
      'Left out',
      `${count} ids of "${list}", to fit the message`,
    ]),
  ];
}

function missionRows(rack: ShownRack): Lines {
  const { status } = rack;
  const ahead = aheadOf(status).flatMap(({ text, changes = [] }, k) => [
    [k === 0 ? 'Ahead' : '', text],
    ...under(changes.map(({ name, before, after }) => `${name} goes from ${before} to ${after}.`)),
  ]);
  const rows = [
    ['Mission', `${status.mission}${status.name ? ` (${status.name})` : ''}`],
    ['State', status.state],
    ...figuresOf(rack).map(([name, value, note]) => [name, `${value} ${note}`]),
    ['Goal', goalText(status)],
    ...ahead,
    ['Last decision', `${localTime(status.at)}  ${decisionText({ ...status, moduleCount: status.modules?.length })}`],
    ['Before', previousText(status)],
    ['Controller', status.controller],
    ['Standbys', status.standbys?.join(', ')],
  ];
  return rows.filter((row): row is string[] => Boolean(row[1]));
}

/** One long name of a class must not push every other line to the right. */
function textOf(...blocks: Lines[]): string {
  const texts = blocks.filter(({ length }) => length > 0).map((rows) => columns(rows, 'll').map(printable).join('\n'));
  return `${texts.join('\n\n')}\n`;
}

export function statusText(status: Status, isWhole = false): string {
  const rack = rackOf(status);
  const work = workOf(rack);
  const head = headOf(rack, work);
  return textOf(
    [
      ...head.map(({ tone, text }, k) => [k === 0 ? VERDICTS[tone] : '', text]),
      ...status.alarms.map(({ event, message }) => ['ALARM', `${event}: ${message}`]),
    ],
    workRows(rack, work, isWhole),
    moduleRows(rack, isWhole),
    missionRows(rack),
    isWhole ? termsOf(status).map(([name, value, note]) => [name, `${value}: ${note}`]) : [],
  );
}

/** The module with this id, or failing that all whose id, class, pool or domain holds it. */
export function moduleText(status: Status, text: string, isWhole = false): string {
  const found = findModules(rackOf(status), text);
  if (found.length === 0) throw new InputError(`no module has ${quote(text)} in its id, class, pool or domain.`);
  const exact = found.filter(({ id }) => id === text);
  const mostPeers = isWhole && exact.length > 0 ? ALL : undefined;
  return textOf((exact.length > 0 ? exact : found).map((module) => [module.id, describeModule(module, mostPeers)]));
}
