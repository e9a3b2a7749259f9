import { Argument, type Command, Option } from 'commander';
import { addCommand, bytesFrom, integerIn, numberIn, printJson } from '../tables/io/command-line.js';
import { InputError, messageOf, printable, quote } from '../tables/io/input-error.js';
import { type BrokerOptions, brokerNodes } from './mqtt/broker-address.js';
import { asDaemon, onStopSignal } from './process/daemon.js';
import { addFlags, durationFlag } from './process/flags.js';
import { LOG_LEVELS } from './process/logger.js';
import { superviseBySystemd } from './process/systemd.js';
import type { Request } from './protocol/schemas.js';
import { Topics, VERBS, type Verb } from './protocol/topics.js';
import type { ServiceOptions } from './run/service.js';

async function run(table: string, flags: ServiceOptions & { logLevel: string }): Promise<void> {
  const { Service } = await import('./run/service.js');
  await asDaemon(flags.logLevel, async (log) => {
    const service = new Service({ ...flags, table, onReady: superviseBySystemd(log) }, log);
    onStopSignal(() => service.stop());
    process.on('SIGHUP', () => service.reload());
    log('controller-started', `Started with the state folder ${flags.state}.`, { pid: process.pid });
    try {
      await service.run();
    } catch (error) {
      log('controller-failed', messageOf(error));
      throw error;
    }
    log('controller-stopped', 'Stopped.');
  });
}

function requestOf(verb: Verb, value: string | undefined): Request {
  const needs = { fail: 'a module id', restore: 'a module id', 'set-remaining': 'a time' }[verb as string];
  if (needs === undefined && value !== undefined) throw new InputError(`${verb} takes no value.`);
  if (needs !== undefined && value === undefined) throw new InputError(`${verb} needs ${needs}.`);
  if (verb !== 'set-remaining') return { module: value };
  try {
    return { remaining: numberIn(0)(value as string) };
  } catch {
    throw new InputError(`${quote(value)} is not a time. Give a number of at least 0, in the model's unit.`);
  }
}

interface CtlFlags extends BrokerOptions {
  prefix: string;
  timeout: number;
  json?: boolean;
}

async function ctl(verb: Verb, value: string | undefined, flags: CtlFlags): Promise<void> {
  const [{ sendRequest }, { statusText }] = await Promise.all([
    import('./operator/ctl.js'),
    import('./operator/status-text.js'),
  ]);
  const request = requestOf(verb, value);
  const response = await sendRequest(brokerNodes(flags), new Topics(flags.prefix), verb, request, flags.timeout);
  if (flags.json) printJson(response);
  if (!response.ok) throw new InputError(`the controller refused: ${printable(response.error ?? '')}`);
  if (!flags.json) process.stdout.write(response.status ? statusText(response.status) : 'Done.\n');
}

interface AgentFlags extends BrokerOptions {
  id: string;
  prefix: string;
  heartbeatInterval?: number;
  fenceAfter?: number;
  exec?: string;
  execTimeout: number;
  check?: string;
  checkInterval: number;
  checkFailures: number;
  logLevel: string;
}

async function agent({ exec, check, ...flags }: AgentFlags): Promise<void> {
  const [{ startAgent }, { runHook }] = await Promise.all([import('./agent/agent.js'), import('./agent/hooks.js')]);
  const hook = (command: string, timeoutMs: number) => ({ command, timeoutMs, module: flags.id });
  await asDaemon(flags.logLevel, (log) => {
    const running = startAgent({
      ...flags,
      heartbeatIntervalMs: flags.heartbeatInterval,
      fenceAfterMs: flags.fenceAfter,
      checkIntervalMs: flags.checkInterval,
      checkTimeoutMs: flags.execTimeout,
      apply: exec ? (assignment, signal) => runHook(hook(exec, flags.execTimeout), signal, assignment) : undefined,
      check: check ? (signal) => runHook(hook(check, flags.execTimeout), signal) : undefined,
      log,
    });
    onStopSignal(() => void running.stop());
    superviseBySystemd(log)();
    return running.stopped;
  });
}

export function addCommands(program: Command): void {
  const logLevel = () =>
    new Option('--log-level <level>', 'the least that is logged').choices(LOG_LEVELS).default('info');

  const runCommand = addCommand(
    program,
    'run <table>',
    'Fly a table: follow the modules over MQTT and reconfigure them',
    [
      'run paper.table --broker mqtt://localhost --state /var/lib/regroup --http 9464',
      'run paper.table --broker mqtt://n1,mqtt://n2,mqtt://n3 --standby --name left',
    ],
  );
  addFlags(runCommand, 'an embedded broker', [
    new Option('--state <folder>', 'where the journal and the tables are kept').default('regroup-state'),
    new Option(
      '--max-state-size <size>',
      'drop the oldest history to keep that folder under this, such as 64MiB',
    ).argParser(bytesFrom(2 ** 20)),
    new Option('--listen <[host:]port>', 'where the embedded broker listens (default: 127.0.0.1:1883)'),
    new Option('--http <[host:]port>', 'serve the status page, /healthz and /metrics, on loopback by default'),
    durationFlag('--heartbeat-timeout', 'the silence after which a module is failed', '3s'),
    new Option('--rejoin <mode>', 'whether a silent module may rejoin by itself')
      .choices(['auto', 'manual'])
      .default('auto'),
    durationFlag('--hold-down', 'how long it must first beat steadily (default: 2 timeouts)'),
    durationFlag('--mass-silence-hold', 'the longest that verdicts are held (default: 10 timeouts)'),
    durationFlag('--confirm-timeout', 'report an assignment that is not confirmed in this time', '10s'),
    new Option('--unconfirmed <action>', 'whether such a module is also taken out')
      .choices(['alarm', 'fail'])
      .default('alarm'),
    new Option('--speed <n>', 'run the mission clock faster, for rehearsals')
      .argParser(numberIn(1e-6, 1e12))
      .default(1),
    new Option('--standby', 'fly if no other controller does, and otherwise stand by to take over'),
    new Option('--name <name>', "names this controller in messages and logs (default: the host's name)"),
    durationFlag(
      '--takeover-after',
      "the active controller's silence after which a standby takes over (default: 1 timeout)",
    ),
    new Option('--adopt', 'take over the mission that the broker holds'),
    new Option('--new-mission', 'start afresh, whatever the state folder and the broker hold'),
    new Option('--exit-on-end', 'exit when the mission is over'),
    logLevel(),
  ]).action(run);

  const ctlCommand = addCommand(program, 'ctl', "Send an operator's request to a running controller", [
    'ctl status',
    'ctl fail m3',
    'ctl restore m3',
    'ctl set-remaining 250',
    'ctl release',
  ])
    .addArgument(new Argument('<verb>', 'what to ask').choices(VERBS))
    .argument('[value]', "a module's id, or a time in the model's unit");
  addFlags(ctlCommand, 'mqtt://127.0.0.1:1883', [
    durationFlag('--timeout', 'how long to wait for the answer', '5s'),
    new Option('--json', 'print one JSON value'),
  ]).action(ctl);

  const agentCommand = addCommand(program, 'agent', "The module's side: send heartbeats and apply assignments", [
    'agent --id m3 --broker mqtt://rack.local --exec ./apply-role.sh --check ./self-test.sh',
  ]);
  addFlags(agentCommand, 'mqtt://127.0.0.1:1883', [
    new Option('--id <id>', "this module's id in the model").makeOptionMandatory(),
    durationFlag(
      '--heartbeat-interval',
      "keep it under half of the controller's timeout (default: 1s, or a third of the lease if that is less)",
    ),
    durationFlag(
      '--fence-after',
      'stand down when the broker has acknowledged no heartbeat for so long, and on SIGTERM',
    ),
    new Option('--exec <command>', 'applies an assignment, given in REGROUP_* variables and as JSON on its input'),
    new Option('--check <command>', 'a health probe, which fails with any status but 0'),
    durationFlag('--exec-timeout', 'how long either command may take', '30s'),
    durationFlag('--check-interval', 'the pause between probes', '5s'),
    new Option('--check-failures <n>', 'failures in a row that make a fault').argParser(integerIn(1, 1e6)).default(3),
    logLevel(),
  ]).action(agent);
}
