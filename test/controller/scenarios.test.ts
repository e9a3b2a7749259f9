import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { recordOf } from '../../controller/mission/health.js';
import { Batch, isOver, rewardAt, startMission } from '../../controller/mission/mission.js';
import { andMore, figure } from '../../tables/io/format.js';
import { paperTable } from '../support/models.js';

const FOLDER = 'test/controller/scenarios';

/** `fault m1,m2` is one event for each module. */
function eventsOf(words) {
  const [word, values, id] = words.split(' ');
  if (word === 'set-remaining') return { type: word, to: Number(values) };
  const kind = { fault: 'permanent', fail: 'permanent', transient: word, fatal: word }[word];
  const by = word === 'fail' ? 'operator' : undefined;
  return values.split(',').map((module) => (kind ? { type: 'fault', kind, module, id, by } : { type: word, module }));
}

function decide(mission, remaining, events) {
  const batch = new Batch(mission, remaining);
  for (const event of events) batch.take(event);
  return batch.close();
}

function shown({ remaining, cause, module, modules, state, m, j, n }) {
  const subject = modules?.length > 1 ? ` of ${andMore(module, modules.length)}` : '';
  return `  ${figure(remaining)} ${cause}${subject} ${state} m=${m} j=${j} n=${n}`;
}

test.each(readdirSync(FOLDER))('%s', (name) => {
  const story = readFileSync(`${FOLDER}/${name}`, 'utf8').trimEnd().split('\n');
  const mission = startMission(paperTable);
  const decisions = [mission.current];
  const transcript = story.flatMap((line) => {
    if (!line.startsWith('at ')) return line.startsWith('#') ? line : [];
    const [, remaining, happenings] = /^at (\S+)(?: (.+))?$/.exec(line);
    decisions.push(...decide(mission, Number(remaining), happenings?.split('; ').flatMap(eventsOf) ?? []));
    return [line, ...decisions.splice(0).map(shown)];
  });
  expect(transcript).toEqual(story);
});

test('a mission that runs out of time while starved is not complete', () => {
  const mission = startMission(paperTable);
  decide(mission, 1000, eventsOf(`fault ${paperTable.moduleIds}`));
  expect(decide(mission, 0, [])).toMatchObject([{ cause: 'end', state: 'starved' }]);
  expect([isOver(mission), rewardAt(mission, 0)]).toEqual([true, 0]);
});

test('a module is out for each of its causes, and a restore clears them all', () => {
  const mission = startMission(paperTable);
  const causesAfter = (words) => decide(mission, 1000, eventsOf(words)) && (recordOf(mission.health, 'm1').out ?? []);
  expect(['silence m1', 'fail m1', 'fault m1', 'rejoin m1', 'restore m1'].map(causesAfter)).toEqual([
    ['silence'],
    ['silence', 'operator'],
    ['silence', 'operator', 'fault'],
    ['operator', 'fault'],
    [],
  ]);
});
