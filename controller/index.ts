export { type Agent, type AgentOptions, startAgent } from './agent/agent.js';
export type { AssignmentMessage, ConfigurationMessage } from './protocol/schemas.js';
