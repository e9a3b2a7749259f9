/** A continuous model that is valid, and probably not what was meant. */
import { figure, percent } from '../../tables/io/format.js';
import type { Warn } from '../../tables/io/input-error.js';
import type { ServiceFigures, Table } from '../../tables/table/table.js';
import { worstLife } from './lives.js';

const SELDOM = 0.5;

export function adviseOnService({ model, summary }: Table, warn: Warn): void {
  const { averageReward, availability } = summary as ServiceFigures;
  if (availability < SELDOM) {
    const { subject, failureRate, repairRate } = worstLife(model, (life) => life.failureRate / life.repairRate);
    const [life, repair] = [failureRate, repairRate].map((rate) => `${figure(1 / rate)} ${model.timeUnit}`);
    warn(
      `The service is up for only ${percent(availability)} of the time. ${subject} lasts ${life} on average, and a ` +
        `repair takes ${repair}. Check those, restartTime and minClusters.`,
    );
  } else if (averageReward <= 0) {
    warn('The service earns no more than its crashes cost. Check crashCost and the crash lists.');
  }
}
