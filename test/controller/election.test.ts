/** Leader election by itself, one rule to a row. failover-simulation.test.ts runs whole controllers against each other. */
import { describe, expect, test } from 'vitest';
import { Election } from '../../controller/election/election.js';
import { LeaderLease } from '../../controller/election/leader-lease.js';
import { ReadBack } from '../../controller/protocol/read-back.js';
import { topics } from '../support/memory-harness.js';

const ALONE = { run: 'us', name: 'b' };
const STANDBY = { ...ALONE, takeoverAfterMs: 1000 };
const term = (count, run = 'them') => ({ count, run });

const START = { action: 'start', precedence: 3 };
const ADOPT = { action: 'adopt', precedence: 1, retained: { term: term(4) } };
const RESUME = { action: 'resume', precedence: 0, ownTerm: term(4, 'earlier') };

const ONLINE = { type: 'status', isOnline: true };
const leader = (more) => ({ type: 'leader', name: 'a', term: term(4), ...more });
const peer = (name, precedence, more) => ({
  type: 'peer',
  peer: { run: name, name, takeoverAfterMs: 1000, precedence, ...more },
});
/** The input, each 100 ms up to that time. */
const until = (lastMs, input) => (nowMs) => (nowMs <= lastMs && nowMs % 100 === 0 ? [input] : []);
const at = (dueMs, input) => (nowMs) => (nowMs === dueMs ? [input] : []);

/**
 * Runs an election for 15 s, and gives each action but the probes, with its time. The broker returns a probe and a
 * claim a millisecond later, and has what it retains read again a millisecond after a seizure.
 */
function elect({ self, plan, heard = [], access, echoes = () => true, returnsClaim = true, planAfterSeizing = plan }) {
  const election = new Election(self);
  const actions = [];
  let due = [{ type: 'observing', leavesCheckpoints: true, isDeaf: false, ...access }];
  for (let nowMs = 0; nowMs < 15_000 && !/refuse|hang-up|lead/.test(actions.at(-1)); nowMs++) {
    const inputs = [...due, ...heard.flatMap((source) => source(nowMs))];
    due = [];
    const given = election.role === 'seizing' ? planAfterSeizing : plan;
    for (const action of election.step(inputs, given.action ? given : given(nowMs), nowMs).actions) {
      const { type, wipes, why } = action;
      if (type === 'probe' && echoes(nowMs)) due.push({ type: 'echo', sentMs: nowMs });
      if (type === 'seize') due.push({ type: 'read' });
      if (type === 'claim' && returnsClaim) due.push(action);
      if (type !== 'probe')
        actions.push(
          [nowMs, type, wipes && 'wiping', why, action.term?.count].filter((word) => word === 0 || word).join(' '),
        );
    }
  }
  return actions.join(', ');
}

describe('without --standby', () => {
  test.each([
    [
      'a new mission listens for 600 ms, and wipes the queue',
      { plan: START },
      '602 seize wiping, 603 claim 1, 604 lead 1',
    ],
    [
      'a resume needs only a roll call, and claims the term after its own',
      { plan: RESUME },
      '32 seize, 33 claim 5, 34 lead 5',
    ],
    [
      'a retained online makes it wait for a rival',
      { plan: RESUME, heard: [at(0, ONLINE)] },
      '1502 seize, 1503 claim 5, 1504 lead 5',
    ],
    [
      'nothing is seized while a retained message may be on its way',
      { plan: (ms) => (ms < 900 ? { ...RESUME, mayLackRetained: true } : { action: 'not-ours' }) },
      '900 refuse not-ours',
    ],
    [
      "it gives way to another's mission that comes with its own claim",
      { plan: RESUME, planAfterSeizing: (ms) => (ms < 34 ? RESUME : { action: 'not-ours' }) },
      '32 seize, 33 claim 5, 34 hang-up',
    ],
    ['a live leader is a reason to exit', { plan: START, heard: [at(300, leader())] }, '300 refuse rival'],
    [
      'a leader that is leaving is not',
      { plan: ADOPT, heard: [at(300, leader({ isLeaving: true }))] },
      '301 seize, 302 claim 5, 303 lead 5',
    ],
    ["another's mission is refused, once no rival has shown", { plan: { action: 'not-ours' } }, '602 refuse not-ours'],
    ['so is adopting nothing', { plan: { action: 'nothing-to-adopt' } }, '602 refuse nothing-to-adopt'],
    [
      'its own broker needs no wait, and no term',
      { plan: START, self: { ...ALONE, isAlone: true }, access: { leavesCheckpoints: false } },
      '0 seize wiping, 1 lead',
    ],
    [
      "with probes hidden, the broker's offline will do",
      { plan: START, access: { isDeaf: true }, echoes: () => false },
      '0 seize wiping, 1 claim 1, 2 lead 1',
    ],
    [
      'but its online will not',
      { plan: START, access: { isDeaf: true }, echoes: () => false, heard: [at(0, ONLINE)] },
      '',
    ],
  ])('%s', (_, setting, actions) => expect(elect({ self: ALONE, ...setting })).toBe(actions));
});

describe('a standby with a takeover time of 1 s', () => {
  const dies = until(2000, leader());
  test.each([
    ['stands by for as long as the leader is heard', { heard: [until(15_000, leader())] }, '0 stand-by'],
    ['takes over a second after its last word', { heard: [dies] }, '0 stand-by, 3001 seize, 3002 claim 5, 3003 lead 5'],
    [
      'takes over at once from one that is leaving',
      { heard: [dies, at(2050, leader({ isLeaving: true }))] },
      '0 stand-by, 2051 seize, 2052 claim 5, 2053 lead 5',
    ],
    [
      'waits longer if the leader has asked',
      { heard: [until(2000, leader({ patienceMs: 4000 }))] },
      '0 stand-by, 6001 seize, 6002 claim 5, 6003 lead 5',
    ],
    ['never takes over while its own probes are lost', { heard: [dies], echoes: (ms) => ms < 1000 }, '0 stand-by'],
    [
      'counts afresh after a gap in its hearing',
      { heard: [dies], echoes: (ms) => ms < 2500 || ms >= 5000 },
      '0 stand-by, 6002 seize, 6003 claim 5, 6004 lead 5',
    ],
    [
      'lets a better placed standby go first',
      { heard: [dies, until(15_000, peer('c', 0))] },
      '0 stand-by, 3301 seize, 3302 claim 5, 3303 lead 5',
    ],
    [
      'and an equal one with an earlier name',
      { heard: [dies, until(15_000, peer('a', 1))] },
      '0 stand-by, 3301 seize, 3302 claim 5, 3303 lead 5',
    ],
    [
      'but not a later name, a worse place, or one that is gone',
      { heard: [dies, until(15_000, peer('c', 1)), until(15_000, peer('a', 2)), until(2000, peer('d', 0))] },
      '0 stand-by, 3001 seize, 3002 claim 5, 3003 lead 5',
    ],
    [
      'gives one that is seizing the whole time',
      { heard: [dies, at(2900, peer('c', 2, { isSeizing: true }))] },
      '0 stand-by, 3901 seize, 3902 claim 5, 3903 lead 5',
    ],
    ['waits for ever if it could not run the mission', { plan: { action: 'wait' }, heard: [dies] }, '0 stand-by'],
    [
      'resumes before its standbys have counted, if it led last',
      { plan: RESUME, heard: [at(0, ONLINE)] },
      '502 seize, 503 claim 5, 504 lead 5',
    ],
    [
      'but stands by if a higher term has been claimed since',
      { plan: RESUME, heard: [at(0, { type: 'claim', term: term(7) })] },
      '0 stand-by, 1502 seize, 1503 claim 8, 1504 lead 8',
    ],
    [
      'gives way to a higher claim that comes before its own',
      { heard: [dies, at(3003, { type: 'claim', term: term(6) })], returnsClaim: false },
      '0 stand-by, 3001 seize, 3002 claim 5, 3003 hang-up',
    ],
    [
      'and to a higher term that comes in the same batch as its own',
      { heard: [dies, (ms) => (ms === 3003 ? [leader({ term: term(6) })] : [])] },
      '0 stand-by, 3001 seize, 3002 claim 5, 3003 hang-up',
    ],
    [
      'lets a standby that knows a later term go first, and claims above that',
      { plan: RESUME, heard: [until(15_000, peer('c', 3, { term: term(7) }))] },
      '0 stand-by, 1802 seize, 1803 claim 8, 1804 lead 8',
    ],
    [
      'hangs up if its claim does not come back',
      { heard: [dies], returnsClaim: false },
      '0 stand-by, 3001 seize, 3002 claim 5, 13002 hang-up',
    ],
    [
      'hangs up if the mission has changed under it',
      { heard: [dies], planAfterSeizing: { action: 'wait' } },
      '0 stand-by, 3001 seize, 3002 hang-up',
    ],
    [
      'never starts a mission on a queue that it has not wiped',
      { heard: [dies], planAfterSeizing: START },
      '0 stand-by, 3001 seize, 3002 hang-up',
    ],
  ])('%s', (_, setting, actions) => expect(elect({ self: STANDBY, plan: ADOPT, ...setting })).toBe(actions));
});

test.each([
  [undefined, 0, 1e9, true],
  [1000, 0, 749, true],
  [1000, 0, 750, false],
  [1000, 1, 750, false],
  [1000, 2, 1499, true],
  [1000, 2, 1500, false],
  [1000, 50, 47_999, true],
  [1000, 50, 48_000, false],
])(
  'with a takeover time of %s ms and %i lost terms, a lease holds after %i ms: %s',
  (afterMs, lost, pauseMs, holds) => {
    const lease = new LeaderLease(afterMs);
    for (let k = 0; k < lost; k++) lease.end();
    lease.begin(5000);
    expect(lease.renew(5000 + pauseMs)).toBe(holds);
  },
);

test('a marker is retained until it comes back, or for 5 s, and is then cleared', () => {
  const publishedWith = (answer) => {
    const [readBack, published] = [new ReadBack(topics, 'us'), []];
    for (let nowMs = 0; nowMs < 9000; nowMs += 1000) {
      published.push(readBack.takeDue(nowMs)?.length ?? '-');
      if (nowMs === 1000) readBack.hear({ topic: topics.probe, retain: true, ...answer });
    }
    return published.join(' ');
  };
  const own = { payload: Buffer.from('{"check":"us"}') };
  expect([own, { ...own, retain: false }, { payload: Buffer.from('{"check":"them"}') }].map(publishedWith)).toEqual([
    '14 14 0 - - - - - -',
    '14 14 14 14 14 0 - - -',
    '14 14 14 14 14 0 - - -',
  ]);
});
