/** `regroup agent`: agents whose work is done by commands. */
import { InputError, within } from '../../tables/io/input-error.js';
import { expandIds } from '../../tables/model/id-ranges.js';
import type { Log } from '../log/index.js';
import type { BrokerOptions } from '../mqtt/broker-address.js';
import { asDaemon, onStopSignal } from '../process/daemon.js';
import { superviseBySystemd } from '../process/systemd.js';
import { startAgent } from './agent.js';
import { peersVariableOf, runHook } from './hooks.js';
import { type AgentOptions, numbersOf } from './options.js';

export interface AgentFlags extends BrokerOptions {
  id?: string;
  ids?: string;
  prefix: string;
  heartbeatInterval?: number;
  fenceAfter?: number;
  fenceExcept?: string[];
  exec?: string;
  execTimeout: number;
  check?: string;
  checkInterval: number;
  checkFailures: number;
  logLevel: string;
}

function optionsOf(id: string, { exec, check, ...flags }: AgentFlags, log: Log): AgentOptions {
  const hook = (command: string) => ({ command, timeoutMs: flags.execTimeout, module: id });
  const logAsOne: Log = (event, message, fields) => log(event, `${id}: ${message}`, { module: id, ...fields });
  const ownLog = flags.ids === undefined ? log : logAsOne;
  const apply: AgentOptions['apply'] = (assignment, signal) => {
    if (peersVariableOf(assignment) === undefined)
      ownLog('peers-omitted', 'The peers are too many for REGROUP_PEERS. The command has them on standard input.');
    return runHook(hook(exec as string), signal, assignment);
  };
  return {
    ...flags,
    id,
    heartbeatIntervalMs: flags.heartbeatInterval,
    fenceAfterMs: flags.fenceAfter,
    checkIntervalMs: flags.checkInterval,
    checkTimeoutMs: flags.execTimeout,
    checkGraceMs: flags.execTimeout,
    apply: exec ? apply : undefined,
    check: check ? (signal) => runHook(hook(check), signal) : undefined,
    log: ownLog,
  };
}

export async function runAgents(flags: AgentFlags): Promise<void> {
  const { id, ids: range } = flags;
  if (id === undefined && range === undefined) throw new InputError("give this module's --id.");
  const ids = range === undefined ? [id as string] : [...new Set(within('--ids', () => expandIds(range)))];
  await asDaemon(flags.logLevel, async (log) => {
    const all = ids.map((one) => optionsOf(one, flags, log));
    // So that none is left running if a later one is refused.
    for (const options of all) numbersOf(options);
    const agents = all.map(startAgent);
    const stopAll = (): Promise<unknown> => Promise.allSettled(agents.map((agent) => agent.stop()));
    onStopSignal(() => void stopAll());
    superviseBySystemd(log)();
    await Promise.all(agents.map(({ stopped }) => stopped)).finally(stopAll);
  });
}
