import { expect, test } from 'vitest';
import { startupActionOf } from '../../controller/election/startup-action.js';

const running = { id: 'ours', replaces: 'earlier', openedWallMs: 100, current: { epoch: 5, state: 'running' } };
const OWN_MISSIONS = { none: undefined, running, over: { ...running, current: { epoch: 5, state: 'complete' } } };
const claim = (mission, more) => ({ mission, epoch: 5, state: 'running', cause: 'fault', wallMs: 200, ...more });

test.each([
  ['none', undefined, 'none', 'start'],
  ['none', undefined, 'adopt', 'nothing-to-adopt'],
  ['none', claim('theirs'), 'none', 'not-ours'],
  ['none', claim('theirs'), 'adopt', 'adopt'],
  ['none', claim('theirs'), 'new-mission', 'start'],
  ['none', claim('theirs', { state: 'starved', cause: 'end' }), 'none', 'start'],
  ['none', claim('theirs', { state: 'crashed' }), 'adopt', 'nothing-to-adopt'],
  ['running', undefined, 'none', 'resume'],
  ['running', claim('ours'), 'adopt', 'resume'],
  ['running', claim('ours', { epoch: 6 }), 'none', 'not-ours'],
  ['running', claim('ours', { epoch: 6 }), 'adopt', 'adopt'],
  ['running', claim('earlier'), 'none', 'resume'],
  ['running', claim('theirs'), 'new-mission', 'not-ours'],
  ['running', claim('theirs', { wallMs: 50 }), 'none', 'resume'],
  ['over', claim('theirs', { wallMs: 50 }), 'none', 'not-ours'],
])('own mission %s, retained %j, mode %s: %s', (own, retained, mode, action) => {
  expect(startupActionOf(OWN_MISSIONS[own], retained, mode)).toBe(action);
});
