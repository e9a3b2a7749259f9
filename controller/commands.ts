import { Argument, type Command, Option } from 'commander';
import { addCommand, bytesFrom, integerIn, longDurationMs, numberIn } from '../tables/io/command-line.js';
import type { AgentFlags } from './agent/command.js';
import type { CtlFlags } from './operator/command.js';
import { asDaemon, onStopSignal } from './process/daemon.js';
import { addFlags, collect, durationFlag } from './process/flags.js';
import { LOG_LEVELS } from './process/logger.js';
import { superviseBySystemd } from './process/systemd.js';
import { watchFlags } from './process/watch-flags.js';
import { VERBS, type Verb } from './protocol/topics.js';
import { LEAST_STATE_BYTES, REJOIN_MODES, RUN_DEFAULTS, SPEEDS, UNCONFIRMED_ACTIONS } from './run/defaults.js';
import type { RuntimeOptions } from './run/runtime.js';
import type { WebhookFlags } from './webhook/command.js';

async function run(table: string, flags: RuntimeOptions & { logLevel: string }): Promise<void> {
  const { Runtime } = await import('./run/runtime.js');
  await asDaemon(flags.logLevel, async (log) => {
    const runtime = new Runtime({ ...flags, table, onReady: superviseBySystemd(log) }, log);
    onStopSignal(() => runtime.stop());
    process.on('SIGHUP', () => runtime.reload());
    await runtime.run();
  });
}

async function ctl(verb: Verb, value: string | undefined, flags: CtlFlags): Promise<void> {
  return (await import('./operator/command.js')).ctl(verb, value, flags);
}

async function agent(flags: AgentFlags): Promise<void> {
  return (await import('./agent/command.js')).runAgents(flags);
}

async function webhook(flags: WebhookFlags): Promise<void> {
  return (await import('./webhook/command.js')).runWebhook(flags);
}

export function addCommands(program: Command): void {
  const logLevel = () =>
    new Option('--log-level <level>', 'the least that is logged').choices(LOG_LEVELS).default('info');

  const runCommand = addCommand(
    program,
    'run <table>',
    'Run a table: follow the modules over MQTT and reconfigure them',
    [
      'run paper.table --broker mqtt://localhost --state /var/lib/regroup --http 9464',
      'run paper.table --broker mqtt://n1,mqtt://n2,mqtt://n3 --standby --name left',
      'run paper.table --broker mqtt://localhost --watch "tele/{id}/LWT" --watch homie',
    ],
  );
  addFlags(runCommand, 'an embedded broker', [
    new Option('--state <folder>', 'where the journal and the tables are kept').default(RUN_DEFAULTS.state),
    new Option(
      '--max-state-size <size>',
      'drop the oldest history to keep that folder under this, such as 64MiB',
    ).argParser(bytesFrom(LEAST_STATE_BYTES)),
    new Option('--listen <[host:]port>', 'where the embedded broker listens (default: 127.0.0.1:1883)'),
    new Option('--http <[host:]port>', 'serve the status page, /healthz and /metrics, on loopback by default'),
    durationFlag('--heartbeat-timeout', 'the silence after which a module is failed', RUN_DEFAULTS.heartbeatTimeout),
    new Option('--rejoin <mode>', 'whether a silent module may rejoin by itself')
      .choices(REJOIN_MODES)
      .default(RUN_DEFAULTS.rejoin),
    durationFlag('--hold-down', 'how long it must first beat steadily (default: 2 timeouts)'),
    durationFlag('--mass-silence-hold', 'the longest that verdicts are held (default: 10 timeouts)'),
    durationFlag('--retry-after', 'try a module again that is out for a reported fault. The wait doubles each time.'),
    ...watchFlags(),
    durationFlag(
      '--confirm-timeout',
      'report an assignment that is not confirmed in this time',
      RUN_DEFAULTS.confirmTimeout,
    ),
    new Option('--unconfirmed <action>', 'whether such a module is also taken out')
      .choices(UNCONFIRMED_ACTIONS)
      .default(RUN_DEFAULTS.unconfirmed),
    new Option('--speed <n>', 'run the mission clock faster, for rehearsals')
      .argParser(numberIn(...SPEEDS))
      .default(RUN_DEFAULTS.speed),
    new Option('--standby', 'lead if no other controller does, and otherwise stand by to take over'),
    new Option('--name <name>', "names this controller in messages and logs (default: the host's name)"),
    durationFlag(
      '--takeover-after',
      "the active controller's silence after which a standby takes over (default: 1 timeout)",
    ),
    new Option('--adopt', 'take over the mission that the broker holds'),
    new Option('--new-mission', 'start afresh with every module in, whatever the state folder and the broker hold'),
    new Option('--repeat', 'start the next mission at each end, keeping health and placement'),
    new Option('--overtime', 'go on handling failures after the end, by the safest entries of the last phase'),
    new Option(
      '--end-warning <duration>',
      'raise an alarm so long before the end (default: a tenth of the mission, at most 1d)',
    ).argParser(longDurationMs),
    new Option('--exit-on-end', 'exit when the mission is over'),
    logLevel(),
  ]).action(run);

  const ctlCommand = addCommand(program, 'ctl', "Send an operator's request to a running controller", [
    'ctl status',
    'ctl status m3',
    'ctl fail m3 --reason "new fan"',
    'ctl drain m3',
    'ctl restore m3',
    'ctl set-remaining 250',
    'ctl release',
    'ctl reload',
    'ctl new-mission',
  ])
    .addArgument(new Argument('<verb>', 'what to ask').choices(VERBS))
    .argument('[value]', "a module's id, a name to look for, or a time in the model's unit")
    // No variable stands for these, since one that was left set would apply to every request.
    .option('--reason <text>', 'for fail and drain: shown with the module for as long as it is out')
    .option('--force', 'for new-mission: abandon one that is running')
    .option('--all', 'for status: list every module and cluster, however many, and the terms of the log');
  addFlags(ctlCommand, 'mqtt://127.0.0.1:1883', [
    durationFlag('--timeout', 'how long to wait for each answer', '5s'),
    new Option('--json', 'print one JSON value'),
  ]).action(ctl);

  const agentCommand = addCommand(program, 'agent', "The module's side: send heartbeats and apply assignments", [
    'agent --id m3 --broker mqtt://rack.local --exec ./apply-role.sh --check ./self-test.sh',
    'agent --ids "m[1-12]"',
  ]);
  addFlags(agentCommand, 'mqtt://127.0.0.1:1883', [
    new Option('--id <id>', "this module's id in the model"),
    new Option('--ids <range>', 'for rehearsals: stand for several modules, such as "m[1-12]"').conflicts('id'),
    durationFlag(
      '--heartbeat-interval',
      "keep it under half of the controller's timeout (default: 1s, or a third of the lease if that is less)",
    ),
    durationFlag(
      '--fence-after',
      'stand down when the broker has acknowledged no heartbeat for so long, and on SIGTERM',
    ),
    new Option('--fence-except <class>', 'in this class, work on when cut off. May be repeated.').argParser(collect),
    new Option('--exec <command>', 'applies an assignment, given in REGROUP_* variables and as JSON on its input'),
    new Option('--check <command>', 'a health probe, which fails with any status but 0'),
    durationFlag('--exec-timeout', 'how long either command may take', '30s'),
    durationFlag('--check-interval', 'the pause between probes', '5s'),
    new Option('--check-failures <n>', 'failures in a row that make a fault').argParser(integerIn(1, 1e6)).default(3),
    logLevel(),
  ]).action(agent);

  const webhookCommand = addCommand(program, 'webhook', "Take Alertmanager's alerts as faults of modules", [
    'webhook --listen 9465 --restore-on-resolve',
    'webhook --listen 0.0.0.0:9465 --token-file /etc/regroup/token --label node',
  ]);
  addFlags(webhookCommand, 'mqtt://127.0.0.1:1883', [
    new Option('--listen <[host:]port>', 'where to take POST /alertmanager, on loopback by default'),
    new Option('--token-file <file>', 'holds the bearer token, which is needed beyond loopback'),
    new Option('--label <name>', 'the label that names the module. Failing that, instance does.').default('module'),
    new Option('--restore-on-resolve', 'put a module back when its alerts are over, if nothing else keeps it out'),
    durationFlag('--timeout', "how long to wait for each of the controller's answers", '5s'),
    logLevel(),
  ]).action(webhook);
}
