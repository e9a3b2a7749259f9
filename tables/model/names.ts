import { LIMITS } from '../io/limits.js';

const UTF_8 = new TextEncoder();

/** Why `name` cannot name a model, a class or a phase, if it cannot. */
export function nameProblem(name: string): string | undefined {
  if (name.trim() === '') return 'it is empty';
  if (/[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u.test(name)) return 'it holds a control character';
  if (UTF_8.encode(name).length > LIMITS.nameBytes) return `it is longer than ${LIMITS.nameBytes} bytes`;
  if (name === '__proto__') return 'it is reserved';
  return undefined;
}

/** Why `id` cannot name a module, if it cannot. An id is one level of an MQTT topic. */
export function moduleIdProblem(id: string): string | undefined {
  if (/[/+#]/.test(id)) return 'a level of an MQTT topic cannot hold /, + or #';
  if (id.startsWith('$')) return 'ids that start with $ are reserved';
  if (id !== id.trim()) return 'it starts or ends with a space';
  return nameProblem(id);
}
