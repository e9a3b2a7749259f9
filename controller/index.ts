import type { PublishedConfiguration } from './protocol/schemas.js';

export { type Agent, startAgent } from './agent/agent.js';
export type { AgentOptions } from './agent/options.js';
export type { AssignmentMessage } from './protocol/schemas.js';

/** That of a continuous model is a `ConfigurationMessage<null>`. */
export type ConfigurationMessage<Remaining extends number | null = number> = Omit<
  PublishedConfiguration,
  'remaining'
> & {
  remaining: Remaining;
};
