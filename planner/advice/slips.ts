/** Models that are valid, and probably not what was meant. Each warning names the likely slip. */
import { andMore, figure, percent } from '../../tables/io/format.js';
import { quote, type Warn } from '../../tables/io/input-error.js';
import { unexpandedRange } from '../../tables/model/id-ranges.js';
import type { Model } from '../../tables/model/model-schema.js';
import { adviseOnDomains } from './domains.js';
import { worstLife } from './lives.js';
import { warnOfPoolSlips } from './pools.js';

export const NEAR_ZERO = 0.01;
/** A mission of so many mean lifetimes wears out 95% of the modules, unless they are repaired. */
const MANY_LIFETIMES = 3;

const UNCARRIED = [
  { character: '.', name: 'dot', brokers: 'RabbitMQ, and NATS before 2.10,' },
  { character: ' ', name: 'space', brokers: 'NATS' },
];

function risesThroughout(list: readonly number[]): boolean {
  return list[0] < list[list.length - 1] && list.every((value, k) => k === 0 || value >= list[k - 1]);
}

function warnOfCoverage({ classes, phases = [] }: Model, warn: Warn): void {
  const lists = [
    ...classes.map(({ name, crash }) => ({ owner: quote(name), crash })),
    ...phases.flatMap((phase) =>
      Object.entries(phase.classes ?? {}).map(([name, { crash = [] }]) => ({
        owner: `${quote(name)} in phase ${quote(phase.name)}`,
        crash,
      })),
    ),
  ].filter(({ crash }) => risesThroughout(crash));
  if (lists.length === 0) return;
  const [{ owner, crash }] = lists;
  const complement = crash.slice(0, 5).map((coverage) => figure(1 - coverage));
  warn(
    `The crash list of ${andMore(owner, lists.length)} rises throughout, so each redundant module makes a cluster ` +
      'less safe. Is it coverage, the chance to survive a failure? Then write 1 − coverage: ' +
      `[${complement.join(', ')}${crash.length > complement.length ? ', …' : ''}].`,
  );
}

function warnOfIds(ids: readonly string[], warn: Warn): void {
  const range = unexpandedRange(ids);
  if (range) warn(range);
  for (const { character, name, brokers } of UNCARRIED) {
    const holders = ids.filter((id) => id.includes(character));
    if (holders.length === 0) continue;
    warn(
      `There is a ${name} in the id ${andMore(quote(holders[0]), holders.length)}. ${brokers} cannot carry one in a ` +
        'topic, so heartbeats would never count. With such a broker, use ids without one, such as short host names.',
    );
  }
}

export function warnOfSlips(model: Model, warn: Warn): void {
  warnOfCoverage(model, warn);
  if (Array.isArray(model.modules)) warnOfIds(model.modules, warn);
  if (model.pools) warnOfPoolSlips(model, warn);
  if (model.domains) adviseOnDomains(model, warn);
}

function causeOfLoss(model: Model, hasFloor: boolean): string {
  const { timeUnit } = model;
  const { subject, phase, failureRate } = worstLife(
    model,
    (life) => life.failureRate * (life.phase.to - life.phase.from),
  );
  const { name, from, to } = phase;
  if (failureRate * (to - from) < MANY_LIFETIMES) {
    const cure = hasFloor ? '' : ' The plain optimum takes large risks: give --min-survival, or a survivalReward.';
    return `Check the crash lists and minClusters.${cure}`;
  }
  const span = model.phases ? `phase ${quote(name)}` : 'the mission';
  const [life, length] = [1 / failureRate, to - from].map((time) => `${figure(time)} ${timeUnit}`);
  const fact = `${subject} lasts ${life} on average, and ${span} ${length}.`;
  return failureRate > 1
    ? `${fact} Is ${figure(failureRate)} an MTBF, and not a failureRate? Then write "mtbf: ${figure(failureRate)}".`
    : `${fact} Is failureRate really per ${timeUnit}? An mtbf with a unit, such as "mtbf: 5y", leaves no doubt.`;
}

/** `survival` is that of the plan, or the most possible if no plan holds the floor. */
export function warnOfCertainLoss(model: Model, survival: number, hasFloor: boolean, warn: Warn): void {
  if (survival >= NEAR_ZERO) return;
  warn(`The mission is almost always lost: its survival is ${percent(survival)}. ${causeOfLoss(model, hasFloor)}`);
}
