/** What a hook is told of the change, from what the agent has applied and tried. */
import { expect, test } from 'vitest';
import { HookHistory } from '../../controller/agent/change.js';

const member = (role, peers, more) => ({ mission: 'a', epoch: 1, role, class: 'x', cluster: 1, peers, ...more });
const first = member('functioning', ['m2', 'm3']);
const [spare, failed] = [{ role: 'spare' }, { role: 'failed' }];
const stateful = (more) =>
  member('redundant', ['m2'], { generation: 5, joined: 5, functioning: 'm2', stateFrom: 'm2', ...more });
const failing = (assignment) => ({ ...assignment, fails: true });

function told(assignments) {
  const history = new HookHistory('m1');
  return assignments
    .map((assignment) => {
      const result = history.begin(assignment);
      if (!assignment.fails) history.succeeded(assignment);
      return result;
    })
    .at(-1);
}

test.each([
  ['start', 'm1', 'the first assignment', [first]],
  ['stop', '', 'a first assignment with no cluster, since work may be left from before', [spare]],
  ['start', 'm1', 'another cluster', [first, { ...first, cluster: 2 }]],
  ['start', 'm1', 'another class', [first, { ...first, class: 'y' }]],
  ['role', 'm2', 'a demotion', [first, member('redundant', ['m2', 'm3'])]],
  ['peers', 'm1', 'a member fewer', [first, member('functioning', ['m2'])]],
  ['peers', 'm3', 'another functioning member', [member('redundant', ['m2', 'm3']), member('redundant', ['m3', 'm2'])]],
  ['none', 'm1', 'the same place in the next mission', [first, { ...first, mission: 'b' }]],
  ['stop', '', 'no cluster', [first, failed]],
  ['none', '', 'a spare that fails', [spare, failed]],
  ['start', 'm1', 'a start that is tried again', [spare, failing(first), first]],
  ['stop', '', 'a start that failed, and is no longer wanted', [spare, failing(first), spare]],
  ['start', 'm1', 'a stop that failed, and is no longer wanted', [first, failing(spare), first]],
  [
    'role',
    'm1',
    'a demotion that failed, and is no longer wanted',
    [first, failing(member('redundant', ['m2'])), first],
  ],
  ['peers', '', 'a cluster with no functioning member', [stateful(), stateful({ functioning: '' })]],
  ['start', 'm2', 'a module that left and came back, and skipped that', [stateful(), stateful({ joined: 6 })]],
])('%s, with "%s" functioning: %s', (change, functioning, _, assignments) => {
  expect(told(assignments)).toMatchObject({ change, functioning });
});

test('a module that has its copy is not told to copy again, or to start afresh', () => {
  expect(told([stateful(), stateful({ peers: ['m2', 'm3'] })]).stateFrom).toBe('m1');
  const afresh = stateful({ role: 'functioning', functioning: 'm1', stateFrom: null });
  expect([told([afresh]).stateFrom, told([afresh, { ...afresh, epoch: 1001 }]).stateFrom]).toEqual([null, 'm1']);
});
