/** The user's commands. Data reaches them in the environment and on standard input, never in the command's text. */
import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { AssignmentMessage } from '../protocol/schemas.js';
import type { AssignmentChange } from './change.js';

export interface Hook {
  readonly command: string;
  readonly timeoutMs: number;
  readonly module: string;
}

/**
 * Stands between the agent and a command, which is its first argument. Descriptor 3 leads to the agent, and 4 is the
 * agent's standard error.
 * - If the agent dies before it has heard the command's status, the whole group is killed. Otherwise a slow command could
 *   end after the next agent's, and win.
 * - Output goes through the agent, which never blocks, so a stalled reader of the log holds up neither. Work that the
 *   command has left running keeps a reader when the agent has gone.
 */
const GUARD = `
{ read -r _ <&3 || kill -s KILL 0; } >/dev/null 4>&- &
{ /bin/sh -c "$1" 2>&1 3>&- 4>&-; echo $? >&3; } | { trap '' PIPE; cat || cat >&4 || cat >/dev/null; } 3>&-
wait
`;

const MAX_BUFFERED_BYTES = 1024 * 1024;
let droppedBytes = 0;

/** To standard error, so that it stays out of the JSON log. */
function relay(chunk: Buffer): void {
  const { stderr } = process;
  if (stderr.listenerCount('error') === 0) stderr.on('error', () => {});
  if (!stderr.writable || stderr.writableLength > MAX_BUFFERED_BYTES) {
    droppedBytes += chunk.length;
    return;
  }
  if (droppedBytes > 0)
    stderr.write(`\nregroup: dropped ${droppedBytes} bytes of output that were not read in time.\n`);
  droppedBytes = 0;
  stderr.write(chunk);
}

function startGuarded(command: string, options: SpawnOptions, onStatus: (status: string) => void): ChildProcess {
  const child = spawn('/bin/sh', ['-c', GUARD, 'sh', command], {
    ...options,
    stdio: ['pipe', 'pipe', 'ignore', 'pipe', 2],
  });
  const [, output, , lifeline] = (child.stdio ?? []) as unknown as (Socket | undefined)[];
  output?.on('data', relay).unref();
  lifeline
    ?.on('error', () => {})
    .once('data', (status) => {
      lifeline.end('\n').unref();
      child.unref();
      onStatus(`status ${String(status).trim()}`);
    });
  return child;
}

/** Linux starts no program with a longer variable, counting its name and its closing NUL. */
const MOST_VARIABLE_BYTES = 128 * 1024;

/** One a line, since an id may hold a space or a comma. Undefined if they do not fit, as a part would mislead. */
export function peersVariableOf({ peers = [] }: AssignmentMessage): string | undefined {
  const text = peers.join('\n');
  return Buffer.byteLength(`REGROUP_PEERS=${text}\0`) <= MOST_VARIABLE_BYTES ? text : undefined;
}

function variablesOf(assignment: AssignmentChange): NodeJS.ProcessEnv {
  return {
    REGROUP_MISSION: assignment.mission,
    REGROUP_EPOCH: String(assignment.epoch),
    REGROUP_ROLE: assignment.role,
    REGROUP_WHY: assignment.why ?? '',
    REGROUP_CLASS: assignment.class ?? '',
    REGROUP_CLUSTER: String(assignment.cluster ?? ''),
    REGROUP_PEERS: peersVariableOf(assignment),
    REGROUP_CHANGE: assignment.change,
    REGROUP_FUNCTIONING: assignment.functioning,
    REGROUP_STATE_FROM: assignment.stateFrom ?? '',
    REGROUP_GENERATION: String(assignment.generation ?? ''),
  };
}

/**
 * The variables that no command gets. The broker's URL may hold a password. With those of systemd, a command's program
 * would speak for the agent: it could feed the watchdog of one that is frozen, or say that it is stopping.
 */
const AGENTS_OWN = /^(REGROUP_(PASSWORD|BROKER)|NOTIFY_SOCKET|WATCHDOG_.*|LISTEN_(PID|PIDFDID|FDS|FDNAMES)|FDSTORE)$/;

export function runHook(
  { command, timeoutMs, module }: Hook,
  signal: AbortSignal,
  assignment?: AssignmentChange,
): Promise<void> {
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !AGENTS_OWN.test(name)));
  const env = { ...inherited, ...(assignment && variablesOf(assignment)), REGROUP_MODULE: module };
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const finish = (error: Error | undefined): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', kill);
      if (error) reject(error);
      else resolve();
    };
    let problem: string | undefined;
    const onStatus = (status: string): void =>
      finish(status === 'status 0' ? undefined : new Error(problem ?? `it ended with ${status}`));
    // In a process group of its own, so that a timeout ends its children too.
    const options = { env, detached: true };
    const isGuarded = process.platform !== 'win32';
    const child = isGuarded
      ? startGuarded(command, options, onStatus)
      : spawn(command, { ...options, shell: true, stdio: ['pipe', 2, 2] });
    const kill = (): void => {
      problem = `it did not finish within ${timeoutMs / 1000} s`;
      try {
        process.kill(-(child.pid as number), 'SIGKILL');
      } catch {
        child.kill('SIGKILL');
      }
    };
    const timer = setTimeout(kill, timeoutMs);
    signal.addEventListener('abort', kill);
    child.on('error', finish);
    // The guard waits for the agent, so if it ends first the command has not succeeded.
    child.on('exit', (status, killedBy) => onStatus(killedBy ?? (isGuarded ? 'no status' : `status ${status}`)));
    // A command need not read its input.
    child.stdin?.on('error', () => {}).end(assignment ? `${JSON.stringify(assignment)}\n` : '');
  });
}
