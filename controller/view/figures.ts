/** A mission's figures, each with the words that say what it is. */
import { figure, percent } from '../../tables/io/format.js';
import { isFinal } from '../mission/index.js';
import type { Status } from '../protocol/schemas.js';
import { amountText, crashProbabilityOf } from './outlook.js';
import { headcountOf, type ShownRack } from './rack.js';
import { lengthText } from './times.js';

export type ShownFigure = readonly [name: string, value: string, note: string];

function clockFigures(status: Status): ShownFigure[] {
  const { remaining, elapsed = 0, missionTime, timeUnit, speed = 1, crashes = 0, phase } = status;
  const pace = speed === 1 ? '' : `, at ${figure(speed)} times real speed`;
  if (remaining === null || missionTime === null) {
    return [
      ['In service for', lengthText(elapsed, timeUnit), `without end${pace}`],
      ['Crashes', String(crashes), 'since the start'],
    ];
  }
  const clock: ShownFigure = [
    'Remaining',
    lengthText(remaining, timeUnit),
    `of ${lengthText(missionTime, timeUnit)}${pace}`,
  ];
  return phase ? [clock, ['Phase', phase.name, `for ${lengthText(remaining - phase.until, timeUnit)} more`]] : [clock];
}

function healthFigure({ status, modules }: ShownRack): ShownFigure {
  const { healthy, suspect, out, total } = headcountOf(modules);
  const troubles = [suspect > 0 && `${suspect} suspect`, out > 0 && `${out} out`].filter(Boolean).join(' and ');
  const note = troubles ? `with ${troubles}` : 'with none out';
  if (isFinal(status)) return ['Healthy modules', `${healthy} of ${total}`, `${note}, and silence is no longer judged`];
  if (!status.listening) return ['Healthy modules', 'Unknown', `now, and ${healthy} of ${total} when last heard`];
  return ['Healthy modules', `${healthy} of ${total}`, note];
}

function riskFigures(status: Status): ShownFigure[] {
  const risk = crashProbabilityOf(status);
  if (risk === undefined) return [];
  const provisos = [
    (status.suspects.length > 0 || !status.listening) && ', if the unheard modules are alive',
    status.overdue.length > 0 && ', if all modules have their roles',
    status.handovers?.length && ', once the handovers are done',
  ];
  return [['Crash probability', percent(risk), `at the next failure${provisos.find(Boolean) ?? ''}`]];
}

export function figuresOf(rack: ShownRack): ShownFigure[] {
  const { status } = rack;
  const { state, reward, rewardRate = 0, timeUnit, power } = status;
  const rate = state === 'running' ? `at ${figure(rewardRate)} per ${timeUnit}` : 'with nothing being earned now';
  const budget = power?.budget === undefined ? 'with no budget' : `of a budget of ${figure(power.budget)}`;
  return [
    ...clockFigures(status),
    healthFigure(rack),
    ['Reward so far', amountText(reward), rate],
    ...riskFigures(status),
    ...(power ? [['Power', figure(power.draw), budget] as const] : []),
  ];
}

/** The terms of the log, the messages and the paper. */
export function termsOf({ mission, epoch, state, m, j, n, r }: Status): ShownFigure[] {
  return [
    ['mission', mission, 'its name in the log and the journal'],
    ['state', state, 'as in the configuration'],
    ['epoch', String(epoch), 'the number of this configuration'],
    ['m', String(m), 'the modules that it was made for, which pick the row of the table'],
    ['j', String(j), 'its entry in that row'],
    ['n', n.join(' '), 'its clusters, class by class'],
    ['r', r.join(' '), 'its backups, class by class'],
  ];
}
