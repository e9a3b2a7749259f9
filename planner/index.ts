export { evaluate, type PlanOptions, plan } from './plan.js';
