/** A test cannot use a tool that it has not declared, whether or not this machine has the tool. */
import { describe, expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { sandboxed } from '../support/sandbox.js';
import { needs, TOOLS } from '../support/tools.js';

test.each(Object.values(TOOLS).flat())('%s cannot be started, by its name or by a shell', (program) =>
  sandboxed(async (box) => {
    expect(() => box.spawn(program, [])).toThrow(/must declare needs/);
    expect((await box.spawn('sh', ['-c', `command -v ${program}`]).ended).stdout).toBe('');
  })(),
);

describe.concurrent('a suite that declares one tool', needs('mosquitto'), () => {
  test(
    'may use that one, and no other',
    sandboxed(async (box) => {
      expect((await box.spawn('mosquitto_sub', ['--help']).ended).stdout).toMatch(/^mosquitto_sub /);
      await expect(openPage(box, 'data:,')).rejects.toThrow("must declare needs('chromium')");
    }),
  );
});
