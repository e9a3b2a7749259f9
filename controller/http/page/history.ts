/** What has happened: the last decisions, the mission before, and the present one in the log's own terms. */
import { figure } from '../../../tables/io/format.js';
import type { Status } from '../../protocol/schemas.js';
import { decisionText } from '../../view/decision-text.js';
import { termsOf } from '../../view/figures.js';
import { previousText } from '../../view/outlook.js';
import { lengthText, localTime } from '../../view/times.js';
import { row, say, show } from './dom.js';
import type { PageData } from './snapshot.js';

export function showHistory(status: Status, recent: PageData['recent']): void {
  const { timeUnit } = status;
  say('clock', status.remaining === null ? 'In service for' : 'Remaining');
  say('rate', `Reward per ${timeUnit}`);
  const rows = recent.toReversed().map((decision) => {
    const { wallMs, remaining, m, rewardRate } = decision;
    const time = wallMs === undefined ? '' : localTime(wallMs);
    return row([
      time,
      decisionText(decision),
      lengthText(Math.abs(remaining), timeUnit),
      String(m),
      figure(rewardRate),
    ]);
  });
  show('decisions', rows);
  say('previous', previousText(status) ?? '');
  show('terms', termsOf(status).map(row));
}
