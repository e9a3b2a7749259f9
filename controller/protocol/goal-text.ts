import { figure } from '../../tables/io/format.js';
import type { Status } from './schemas.js';

/** The way to a goal's target, as `ctl status` and the status page say it. */
export function wayToTarget({ goal, reward, outcome, state: present }: Status): string {
  if (goal === undefined) return '';
  const state = outcome ?? present;
  const { target, needed, reach, mustSurvive } = goal;
  const [whole, left, most] = [target, needed, reach].map((amount) => figure(amount, 5));
  const outlook = reach > reward ? `; the total can ${reach < target ? 'reach only' : 'still reach'} ${most}` : '';
  if (needed > 0) return `${left} short of ${whole}${outlook}`;
  if (!mustSurvive || state === 'complete') return `${whole} is earned`;
  return `${whole} is earned, but the mission ${state === 'running' ? 'must also survive' : 'is lost'}`;
}
