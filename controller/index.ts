import type { PublishedConfiguration } from './protocol/schemas.js';
import type { StartOptions } from './run/library-options.js';
import type { ControllerHandle } from './run/start-controller.js';

export { type Agent, startAgent } from './agent/agent.js';
export type { AssignmentChange } from './agent/change.js';
export type { AgentOptions } from './agent/options.js';
export { createMission, type MissionDecision, type MissionHandle, type SavedMission } from './mission/index.js';
export type { AssignmentMessage, Status } from './protocol/schemas.js';
export type { ControllerHandle, StartOptions };

/** The configuration of a continuous model is a `ConfigurationMessage<null>`. */
export type ConfigurationMessage<Remaining extends number | null = number> = Omit<
  PublishedConfiguration,
  'remaining'
> & {
  remaining: Remaining;
};

/**
 * Starts a controller in this process, as `regroup run` would. It resolves once the controller is active or standing by,
 * or has found that it must wait for its broker. It rejects with an InputError where the command would exit with 2.
 */
export async function startController(options: StartOptions): Promise<ControllerHandle> {
  // A program that only runs an agent does not load the runtime.
  return (await import('./run/start-controller.js')).start(options);
}
