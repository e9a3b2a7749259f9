export { type Agent, startAgent } from './agent/agent.js';
export type { AgentOptions } from './agent/options.js';
export type { AssignmentMessage, ConfigurationMessage } from './protocol/schemas.js';
