import { expect, test } from 'vitest';
import { courseOf } from '../../controller/election/startup-action.js';

const flying = { mission: 'ours', replaces: 'earlier', openedWallMs: 100, current: { epoch: 5, state: 'running' } };
const FLIGHTS = { none: undefined, flying, over: { ...flying, current: { epoch: 5, state: 'complete' } } };
const claim = (mission, more) => ({ mission, epoch: 5, state: 'running', cause: 'fault', wallMs: 200, ...more });

test.each([
  ['none', undefined, 'none', 'start'],
  ['none', undefined, 'adopt', 'nothing-to-adopt'],
  ['none', claim('theirs'), 'none', 'not-ours'],
  ['none', claim('theirs'), 'adopt', 'adopt'],
  ['none', claim('theirs'), 'new-mission', 'start'],
  ['none', claim('theirs', { state: 'starved', cause: 'end' }), 'none', 'start'],
  ['none', claim('theirs', { state: 'crashed' }), 'adopt', 'nothing-to-adopt'],
  ['flying', undefined, 'none', 'fly-on'],
  ['flying', claim('ours'), 'adopt', 'fly-on'],
  ['flying', claim('ours', { epoch: 6 }), 'none', 'not-ours'],
  ['flying', claim('ours', { epoch: 6 }), 'adopt', 'adopt'],
  ['flying', claim('earlier'), 'none', 'fly-on'],
  ['flying', claim('theirs'), 'new-mission', 'not-ours'],
  ['flying', claim('theirs', { wallMs: 50 }), 'none', 'fly-on'],
  ['over', claim('theirs', { wallMs: 50 }), 'none', 'not-ours'],
])('own flight %s, claim %j, mandate %s: %s', (own, retained, mandate, course) => {
  expect(courseOf(FLIGHTS[own], retained, mandate)).toBe(course);
});
