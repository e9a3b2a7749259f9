/**
 * The evaluator's naive twin: dense matrices, from a table's public entries.
 * No term is negative, so a tiny risk keeps its digits.
 */

const product = (a, b) => a.map((row) => b[0].map((_, j) => row.reduce((sum, value, k) => sum + value * b[k][j], 0)));

/** exp((rates − fastest·I) × duration), by a series for a short time and then by squaring. */
function exponential(rates, fastest, duration) {
  const squarings = Math.max(0, Math.ceil(Math.log2(fastest * duration)));
  const h = duration / 2 ** squarings;
  let term = rates.map((row, i) => row.map((_, j) => (i === j ? Math.exp(-fastest * h) : 0)));
  let sum = term;
  for (let k = 1; k <= 24; k++) {
    term = product(term, rates).map((row) => row.map((value) => (value * h) / k));
    sum = sum.map((row, i) => row.map((value, j) => value + term[i][j]));
  }
  for (let k = 0; k < squarings; k++) sum = product(sum, sum);
  return sum;
}

/** State 0 gathers the risk, and the one after the last row gathers the reward. */
export function runNaively(table) {
  const { missionTime, repairRate = 0, phases = [{ duration: missionTime }] } = table.model;
  const modules = table.moduleIds.length;
  const states = Array.from({ length: modules + 2 }, (_, m) => m);
  const switches = states.slice(0, -1).flatMap((m) => table.row(m).map(({ from }) => from));
  let state = states.map((m) => Number(m === modules));
  let now = missionTime;
  for (const { duration, failureRate = table.model.failureRate } of phases) {
    const end = Math.max(0, now - duration);
    for (const to of [...new Set([...switches.filter((at) => at > end && at < now), end])].sort((a, b) => b - a)) {
      const entries = states.slice(0, -1).map((m) => table.lookup(m, now));
      const fastest = modules * (failureRate + repairRate) + 1 / missionTime;
      const rates = states.map((m) => states.map((other) => (m === other ? fastest : 0)));
      for (let m = 1; m <= modules; m++) {
        const { lost, rewardRate, crashProbability } = entries[m];
        if (lost) [state[0], state[m]] = [state[0] + state[m], 0];
        if (lost) continue;
        rates[m][0] = m * failureRate * crashProbability;
        rates[m][entries[m - 1].lost ? 0 : m - 1] += m * failureRate * (1 - crashProbability);
        rates[m][m + 1] = (modules - m) * repairRate;
        rates[m][m] -= m * failureRate + rates[m][m + 1];
        rates[m][modules + 1] = rewardRate;
      }
      [state] = product([state], exponential(rates, fastest, now - to));
      now = to;
    }
  }
  return { expectedReward: state[modules + 1], risk: state[0] };
}
