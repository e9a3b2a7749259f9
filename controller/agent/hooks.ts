/** The user's commands. Data reaches them in the environment and on standard input, never in the command's text. */
import { spawn } from 'node:child_process';
import type { AssignmentMessage } from '../protocol/schemas.js';

export interface Hook {
  readonly command: string;
  readonly timeoutMs: number;
  readonly module: string;
}

export function runHook(
  { command, timeoutMs, module }: Hook,
  signal: AbortSignal,
  assignment?: AssignmentMessage,
): Promise<void> {
  const { REGROUP_PASSWORD: _password, REGROUP_BROKER: _urlWithPassword, ...inherited } = process.env;
  const data = assignment && {
    REGROUP_MISSION: assignment.mission,
    REGROUP_EPOCH: String(assignment.epoch),
    REGROUP_ROLE: assignment.role,
    REGROUP_CLASS: assignment.class ?? '',
    REGROUP_CLUSTER: String(assignment.cluster ?? ''),
    // One a line, since an id may hold a space or a comma.
    REGROUP_PEERS: assignment.peers?.join('\n') ?? '',
  };
  return new Promise((resolve, reject) => {
    // In a process group of its own, so that a timeout ends its children too. Its output stays out of the JSON log.
    const env = { ...inherited, ...data, REGROUP_MODULE: module };
    const child = spawn(command, { shell: true, detached: true, env, stdio: ['pipe', 2, 2] });
    let problem: string | undefined;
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
    const finish = (error: Error | undefined): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', kill);
      if (error) reject(error);
      else resolve();
    };
    child.on('error', finish);
    child.on('exit', (status, killedBy) => {
      finish(status === 0 ? undefined : new Error(problem ?? `it ended with ${killedBy ?? `status ${status}`}`));
    });
    // A command need not read its input.
    child.stdin?.on('error', () => {}).end(assignment ? `${JSON.stringify(assignment)}\n` : '');
  });
}
