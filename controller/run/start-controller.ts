/** `regroup run` inside another program. The runtime is the command's own, with no signals, systemd or exit around it. */
import { messageOf } from '../../tables/io/input-error.js';
import type { Log, LogEvent } from '../log/index.js';
import { shownDecision } from '../mission/index.js';
import { createLogger, type Logger } from '../process/logger.js';
import type { Status } from '../protocol/schemas.js';
import { runtimeOptionsOf, type StartOptions } from './library-options.js';
import { Runtime, type RuntimeOptions } from './runtime.js';

export interface ControllerHandle {
  /** The embedded broker's URL, if it has one. */
  readonly brokerUrl: string | undefined;
  /** The status page's URL, if `http` is given. */
  readonly httpUrl: string | undefined;
  /** Whether this controller runs a mission now. A standby does not, nor a new one that awaits its broker. */
  readonly isActive: boolean;
  /** Settles when the controller has stopped. It rejects if the controller could not go on, as when its disk fails. */
  readonly stopped: Promise<void>;
  /** What `regroup ctl status --json` shows. Rejects unless `isActive`. */
  status(): Promise<Status>;
  /** Stops as SIGTERM stops the command, and frees the state folder and the ports. Settles as `stopped` does. */
  stop(): Promise<void>;
}

/** After any of these the controller is active or standing by, or it is waiting for something that may take long. */
const ENDS_THE_START = new Set<LogEvent>(['broker-connected', 'broker-unreachable', 'probe-lost']);

/** Runs the caller's code once the step is over, so that it can neither break a step nor come in the middle of one. */
function callSafely(work: () => unknown, onError: (error: unknown) => void): void {
  Promise.resolve().then(work).catch(onError);
}

/** Standard error also takes the news that one of the caller's functions has failed, since that may be its `log`. */
function loggerOf({ log: given, logLevel = 'error' }: StartOptions): Logger {
  const own = createLogger(logLevel, process.stderr);
  if (given === undefined) return own;
  const log: Log = (...line) =>
    callSafely(
      () => given(...line),
      (error) => own.log('callback-failed', `log has failed: ${messageOf(error)}`),
    );
  return { log, close: own.close };
}

/** @internal */
export async function start(options: StartOptions): Promise<ControllerHandle> {
  const checked = runtimeOptionsOf(options);
  const logger = loggerOf(options);
  const urls = new Map<LogEvent, unknown>();
  let onStarted = (): void => {};
  const started = new Promise<void>((resolve) => {
    onStarted = resolve;
  });
  const log: Log = (event, message, fields) => {
    logger.log(event, message, fields);
    if (fields?.url) urls.set(event, fields.url);
    if (ENDS_THE_START.has(event)) onStarted();
  };
  const { onDecision } = options;
  const onDecided: RuntimeOptions['onDecided'] =
    onDecision &&
    (({ decision, horizon }) =>
      callSafely(
        () => onDecision(shownDecision(decision, horizon)),
        (error) => log('callback-failed', `onDecision has failed: ${messageOf(error)}`, { epoch: decision.epoch }),
      ));

  let runtime: Runtime | undefined;
  const run = async (): Promise<void> => {
    runtime = new Runtime({ ...checked, onDecided }, log);
    await runtime.run();
  };
  const stopped = run().finally(() => {
    runtime = undefined;
    return logger.close();
  });
  // This also handles a later rejection, which would otherwise end the caller's process.
  await Promise.race([started, stopped]);
  return {
    get brokerUrl() {
      return urls.get('embedded-broker') as string | undefined;
    },
    get httpUrl() {
      return urls.get('http-listening') as string | undefined;
    },
    get isActive() {
      return runtime?.active !== undefined;
    },
    stopped,
    async status() {
      if (runtime?.active) return JSON.parse(JSON.stringify(runtime.active.status()));
      if (runtime) throw new Error('this controller is not active: it stands by, or has yet to reach its broker.');
      await stopped;
      throw new Error('this controller has stopped.');
    },
    stop() {
      runtime?.stop();
      return stopped;
    },
  };
}
