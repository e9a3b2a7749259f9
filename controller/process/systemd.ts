/** Readiness and the watchdog. Node cannot send a Unix datagram, so the systemd-notify command does. */
import { execFile } from 'node:child_process';
import type { Log } from '../log/index.js';

/** Returns the function that says "ready", once. Outside systemd it does nothing. */
export function superviseBySystemd(log: Log): () => void {
  const { NOTIFY_SOCKET, WATCHDOG_USEC } = process.env;
  if (!NOTIFY_SOCKET) return () => {};
  const notify = (state: string): void => {
    execFile('systemd-notify', [state], { timeout: 5000 }, (error) => {
      if (error) log('notify-failed', `Could not tell systemd ${state}: ${error.message}`);
    });
  };
  // A timer of the event loop, so a process that is stuck stops feeding the watchdog.
  if (Number(WATCHDOG_USEC) > 0) setInterval(() => notify('WATCHDOG=1'), Number(WATCHDOG_USEC) / 3000).unref();
  let isReady = false;
  return () => {
    if (!isReady) notify('READY=1');
    isReady = true;
  };
}
