/** Every shipped alert rule, through `promtool test rules`. Samples are a minute apart. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { ALARMS } from '../../controller/log/alarms.js';
import { sandboxed } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const rules = readFileSync('examples/prometheus/alerts.yaml', 'utf8');
const NAMES = parse(rules).groups[0].rules.map(({ alert }) => alert);

const FAULTS = 'regroup_reconfigurations_total{cause="fault"}';
const [ACTIVE, STANDBY] = ['a', 'b'].map((name) => `regroup_active{job="regroup",instance="${name}"}`);
const QUIET = {
  'up{job="regroup"}': '1x40',
  regroup_uptime_seconds: '9000+60x40',
  regroup_listening: '1x40',
  [ACTIVE]: '1x40',
  [STANDBY]: '0x40',
  regroup_failed_modules: '2x40',
  regroup_lost_sessions_total: '1x40',
  regroup_fatal_faults_total: '0x40',
  regroup_exposed_clusters: '0x40',
  'regroup_rejected_messages_total{reason="malformed"}': '3x40',
  'regroup_alarm{alarm="mass-silence"}': '0x40',
  [FAULTS]: '1x40',
};
/** The controller restarts between the samples of minutes 15 and 16. */
const RESTART = { regroup_uptime_seconds: '9000+60x15 20+60x24', regroup_lost_sessions_total: '1x15 0x24' };

const ALERT_OF = {
  RegroupMissionInTrouble: [
    'mass-silence',
    'domain-lost',
    'mission-starved',
    'mission-crashed',
    'time-in-doubt',
    'goal-out-of-reach',
    'brokers-not-clustered',
  ],
  RegroupWorkInDanger: ['cluster-lost', 'handover-blocked', 'work-failing'],
  RegroupMissionEnding: ['mission-ending'],
  RegroupMissionOver: ['mission-over'],
  RegroupUnprotected: [
    'standby-lost',
    'standby-unfit',
    'standby-table-differs',
    'standby-watch-differs',
    'checkpoint-refused',
    'node-lost',
    'agent-outdated',
  ],
  RegroupImpaired: ['falling-behind', 'message-too-large', 'module-unheard', 'watch-unheard', 'lease-too-long'],
  RegroupModuleInDoubt: [
    'not-stood-down',
    'duplicate-id',
    'fault-unreadable',
    'fault-id-reused',
    'fault-unmatched',
    'alert-refiring',
    'availability-in-doubt',
    'failures-unknown',
  ],
  RegroupStateFolder: ['disk-slow', 'state-too-large', 'table-refused'],
  RegroupAssignmentUnconfirmed: ['assignment-unconfirmed'],
};
/** These show as RegroupNotListening or RegroupDown. */
const SHOWN_OTHERWISE = ['broker-unreachable', 'probe-lost', 'http-unavailable'];

/** What differs from a quiet rack, and by minute the one alert that is then firing, if any. */
const CASES = [
  ['a quiet rack', {}, { 5: '', 20: '' }],
  ['a restart with no loss', { ...RESTART, [FAULTS]: '1x15 0x24' }, { 17: '', 22: '', 27: '' }],
  ['no answer', { 'up{job="regroup"}': '1x15 0x24' }, { 15: '', 17: 'RegroupDown' }],
  ['no target', { 'up{job="regroup"}': '1x15 stale' }, { 17: 'RegroupDown' }],
  [
    'a loop of restarts',
    { regroup_uptime_seconds: '2x40', [FAULTS]: '0x40', regroup_lost_sessions_total: '0x40' },
    { 6: 'RegroupRestarting' },
  ],
  ['only standbys', { [ACTIVE]: '1x15 0x24' }, { 16: '', 17: 'RegroupNoneActive' }],
  [
    'a takeover',
    { [ACTIVE]: '1x15 0x24', [STANDBY]: '0x15 1x24', 'regroup_reconfigurations_total{cause="adopt"}': '0x15 1x24' },
    { 15: '', 17: 'RegroupTakeover', 27: '' },
  ],
  ['deafness', { regroup_listening: '1x15 0x24' }, { 16: '', 17: 'RegroupNotListening' }],
  [
    'a loss',
    { [FAULTS]: '1x15 2x24', regroup_failed_modules: '2x15 3x24' },
    { 15: '', 16: 'RegroupModuleLost', 27: '' },
  ],
  ['a loss that is over before it is scraped', { [FAULTS]: '1x15 2x24' }, { 16: 'RegroupModuleLost' }],
  ['a loss just after a restart, which leaves the counter as it was', RESTART, { 16: 'RegroupModuleLost', 27: '' }],
  [
    'a loss just before a restart',
    { ...RESTART, [FAULTS]: '0x40', regroup_failed_modules: '2x15 3x24' },
    { 16: 'RegroupModuleLost', 27: '' },
  ],
  [
    'an exposed cluster',
    { regroup_exposed_clusters: '0x15 1x15 0x5' },
    { 25: '', 27: 'RegroupClusterExposed', 33: '' },
  ],
  ['a crash that is outlived', { regroup_fatal_faults_total: '0x15 1x24' }, { 15: '', 16: 'RegroupCrash', 27: '' }],
  ['a lost session', { regroup_lost_sessions_total: '1x15 2x24' }, { 16: 'RegroupSessionLost', 27: '' }],
  [
    'a session that is lost at a restart',
    { ...RESTART, [FAULTS]: '0x40', regroup_lost_sessions_total: '1x40' },
    { 16: 'RegroupSessionLost' },
  ],
  [
    'junk',
    { 'regroup_rejected_messages_total{reason="malformed"}': '0+5x40' },
    { 5: '', 15: 'RegroupRejectingMessages' },
  ],
  ...Object.entries(ALERT_OF).flatMap(([alert, alarms]) =>
    alarms.map((alarm) => [
      alarm,
      { [`regroup_alarm{alarm="${alarm}"}`]: '0x15 1x5 0x5' },
      { 15: '', 18: alert, 23: '' },
    ]),
  ),
];

test('each alarm has a rule, and each rule a case in which it fires', () => {
  expect([...Object.values(ALERT_OF).flat(), ...SHOWN_OTHERWISE].sort()).toEqual(Object.keys(ALARMS).sort());
  expect(new Set(CASES.flatMap(([, , firing]) => Object.values(firing)))).toEqual(new Set(['', ...NAMES]));
});

test(
  'each rule fires when it should, and no other does',
  needs('promtool'),
  sandboxed(async (box) => {
    const tests = CASES.map(([name, series, firing]) => ({
      name,
      interval: '1m',
      input_series: Object.entries({ ...QUIET, ...series }).map(([series, values]) => ({ series, values })),
      promql_expr_test: Object.entries(firing).map(([minute, alert]) => ({
        expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
        eval_time: `${minute}m`,
        exp_samples: alert ? [{ labels: `{alertname="${alert}"}`, value: 1 }] : [],
      })),
    }));
    box.write('cases.yaml', stringify({ rule_files: [box.write('alerts.yaml', rules)], tests }));
    const { status, stdout, stderr } = await box.spawn('promtool', ['test', 'rules', 'cases.yaml']).ended;
    expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('SUCCESS')]);
  }),
);
