import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Mission } from '../../controller/core/mission.js';
import { figure } from '../../tables/io/format.js';
import { paperTable } from '../support/models.js';

const FOLDER = 'test/controller/scenarios';

function eventOf(word, value, id) {
  if (word === 'set-remaining') return { type: word, to: Number(value) };
  const kind = { fault: 'permanent', transient: word, fatal: word }[word];
  return kind ? { type: 'fault', kind, module: value, id } : { type: word, module: value };
}

test.each(readdirSync(FOLDER))('%s', (name) => {
  const story = readFileSync(`${FOLDER}/${name}`, 'utf8').trimEnd().split('\n');
  const mission = new Mission(paperTable);
  const decisions = [mission.current];
  const transcript = story.flatMap((line) => {
    if (!line.startsWith('at ')) return line.startsWith('#') ? line : [];
    const [, remaining, word, values, id] = line.split(' ');
    decisions.push(...mission.advance(Number(remaining)));
    // Of a list of modules, only the last one's decision is shown.
    if (word)
      decisions.push(
        ...values
          .split(',')
          .map((value) => mission.apply(eventOf(word, value, id)))
          .at(-1),
      );
    const shown = decisions
      .splice(0)
      .map((d) => `  ${figure(d.remaining)} ${d.cause} ${d.state} m=${d.m} j=${d.j} n=${d.n}`);
    return [line, ...shown];
  });
  expect(transcript).toEqual(story);
});

test('a mission that runs out of time while starved is not complete', () => {
  const mission = new Mission(paperTable);
  for (const module of paperTable.moduleIds) mission.apply(eventOf('fault', module));
  expect(mission.advance(0)).toMatchObject([{ cause: 'end', state: 'starved' }]);
  expect([mission.isOver, mission.rewardAt(0)]).toEqual([true, 0]);
});
