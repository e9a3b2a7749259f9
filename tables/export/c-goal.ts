/** A goal's map in C. It has the arithmetic of goal-map.ts, and does without its corridors to stay small. */
import type { GoalMap } from '../table/goal-map.js';
import { cArray, cDouble, unsignedType } from './c-literals.js';
import type { Search } from './c-search.js';

function functions(name: string, macro: string): string {
  return `static inline uint32_t ${name}_span_at(double remaining) {
  uint32_t low = 0, high = ${macro}_SPANS - 1;
  while (low < high) {
    const uint32_t middle = (low + high + 1) / 2;
    if (${name}_span_end[middle] < remaining) low = middle;
    else high = middle - 1;
  }
  return low;
}

static inline uint32_t ${name}_rule_at(unsigned m, uint32_t span, double remaining, double earned) {
  const double left = remaining - ${name}_span_end[span];
  uint32_t rule = ${name}_rule_start[(uint32_t)m * ${macro}_SPANS + span];
  while (earned + ${name}_rule_pace[rule] * left < ${name}_rule_level[rule]) rule++;
  return rule;
}

static inline uint32_t ${name}_ordinary_at(unsigned m, double remaining) {
  uint32_t j = 1;
  while (j < ${name}_ordinary_length[m] && ${name}_from[${name}_row_start[m] + j] < remaining) j++;
  return j;
}

static inline uint32_t ${name}_index_at(unsigned m, double remaining, double earned) {
  const uint32_t j = ${name}_rule_entry[${name}_rule_at(m, ${name}_span_at(remaining), remaining, earned)];
  return j == 0 ? ${name}_ordinary_at(m, remaining) : j;
}

static inline double ${name}_leaves_with(uint32_t rule, uint32_t own, double rho, double last) {
  const double lack = ${name}_rule_level[own] - last - ${macro}_OVERSHOOT;
  double left = lack > 0.0 && ${name}_rule_pace[own] > rho ? lack / (${name}_rule_pace[own] - rho) : 0.0;
  for (; rule < own; rule++) {
    const double excess = last - ${name}_rule_level[rule] - ${macro}_OVERSHOOT;
    const double gain = rho - ${name}_rule_pace[rule];
    if (gain > 0.0 && excess / gain > left) left = excess / gain;
  }
  return left;
}

static inline double ${name}_switch_time(unsigned m, uint32_t j, double remaining, double earned) {
  const uint32_t at = ${name}_row_start[m] + j - 1;
  const double rho = ${name}_reward_rate[at];
  uint32_t span = ${name}_span_at(remaining);
  double now = remaining;
  while (now > 0.0) {
    const uint32_t first = ${name}_rule_start[(uint32_t)m * ${macro}_SPANS + span];
    const uint32_t rule = ${name}_rule_at(m, span, now, earned + rho * (remaining - now));
    const double end = ${name}_span_end[span];
    if (${name}_rule_entry[rule] == 0) return ${name}_ordinary_at(m, now) == j ? ${name}_from[at] : now;
    if (${name}_rule_entry[rule] != j) return now;
    now = end + ${name}_leaves_with(first, rule, rho, earned + rho * (remaining - end));
    if (now <= end) span--;
  }
  return 0.0;
}

`;
}

function* source({ data, ruleStart, rho, overshoot }: GoalMap, name: string, macro: string): Generator<string> {
  const entryType = unsignedType(rho.length);
  yield `#if DBL_MANT_DIG < 53
#error "A goal's map needs a double of 64 bits, or rounding could undo a switch."
#endif

#define ${macro}_SPANS ${data.spans.length}u
#define ${macro}_OVERSHOOT ${cDouble(overshoot)}

`;
  yield* cArray(`double ${name}_reward_rate`, rho, cDouble);
  yield* cArray(`${entryType} ${name}_ordinary_length`, data.ordinaryLengths);
  yield* cArray(`double ${name}_span_end`, data.spans, cDouble);
  yield '/* The first rule holds whose level is met by what is earned, plus its pace for the rest of the span. */\n';
  yield* cArray(`${unsignedType(data.entry.length)} ${name}_rule_start`, ruleStart);
  yield* cArray(`${entryType} ${name}_rule_entry`, data.entry);
  yield* cArray(`double ${name}_rule_pace`, data.pace, cDouble);
  yield* cArray(`double ${name}_rule_level`, data.level, cDouble);
  yield functions(name, macro);
}

export function goalSearch(map: GoalMap, name: string, macro: string): Search {
  return {
    source: source(map, name, macro),
    summary: 'at this remaining time, with so much reward earned',
    parameters: 'double remaining, double earned',
    fields: '  double reward_rate; /* Add this to the reward earned, for each unit of time. */\n',
    inRange: ' && earned >= 0.0 && earned <= DBL_MAX',
    start: `  entry->j = ${name}_index_at(m, remaining, earned);
  entry->reward_rate = ${name}_reward_rate[${name}_row_start[m] + entry->j - 1];
`,
    isFound: 'at - first + 1 == entry->j',
    from: `${name}_switch_time(m, entry->j, remaining, earned)`,
  };
}
