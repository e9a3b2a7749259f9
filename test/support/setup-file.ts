/** Before each test file: lets `tool` know what the running test has declared, even among concurrent ones. */
import { aroundEach } from 'vitest';
import { declaredTools } from './tools.js';

aroundEach((runTest, { task }) => declaredTools.run(task.tags ?? [], runTest));
