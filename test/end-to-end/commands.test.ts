import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { encodeTable } from '../../tables/index.js';
import { amdahlModel, paperTable } from '../support/models.js';
import { CLI, freePort, sandboxed, until, withSandbox } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const yaml = readFileSync('examples/paper.yaml', 'utf8');
const good = Buffer.from(encodeTable(paperTable));

describe.concurrent('commands', () => {
  test.each([
    ['plan bad -o good', yaml.replace('modules', 'moduls'), /bad: line 4: moduls: .*Did you mean "modules"/],
    ['plan bad -o good', good, /this is a table, and a model is needed/],
    ['plan bad -o good', '', /empty/],
    ['plan bad -o good', Buffer.alloc(9 * 1024 * 1024, ' '), /larger than 8 MiB/],
    ['plan bad -o good --min-survival 0.9', yaml, /the most is 0.749376/],
    ['plan bad -o good --max-loss 2', yaml, /from 0 to 1/],
    ['plan bad -o bad', yaml, /also the input/],
    ['plan missing -o good', '', /missing: no such file/],
    ['sweep bad --vary mtfb=1', yaml, /bad: cannot vary mtfb: .*Did you mean "mtbf"/],
    ['sweep bad --vary mtbf=1 --vary mtbf=2', yaml, /Give each path once/],
    ['sweep bad --report bad', yaml, /also the input/],
    ['explain good --remaining 5', '', /give --modules too/],
    ['show bad', good.subarray(0, 500), /truncated or damaged/],
    ['run bad', good.with(700, good[700] ^ 4), /truncated or damaged/],
    ['run bad', yaml, /this is a model, and a table is needed/],
    ['run good --heartbeat-timeout 3', '', /not a duration/],
    ['run good --max-state-size 64', '', /at least 1 MiB, with its unit/],
    ['run good --max-state-size 1MB', '', /at least 1 MiB/],
    ['run good --prefix a/#', '', /cannot be a topic prefix/],
    ['lookup good --modules 13 --remaining 5', '', /--modules from 0 to 12/],
    ['lookup good --modules 12', '', /--remaining from 0 to 1000/],
    ['replay good bad', 'remaining,module,event\n5,x,fault\n', /bad: line 2: .*--adopt-ids/],
    ['replay good bad --report good', 'remaining,module,event\n', /also the input/],
    ['ctl fail', '', /needs a module id/],
    ['ctl reload --force', '', /--force is for new-mission/],
    ['run good --repeat --exit-on-end', '', /not both/],
    ['webhook', '', /give the port to --listen on/],
    ['webhook --listen 0.0.0.0:9465', '', /beyond loopback only with a token/],
    ['webhook --listen 0 --token-file bad', ' \n', /bad: the file is empty/],
    ['agent', '', /give this module's --id/],
    ['agent --ids m[3-1]', '', /--ids: /],
  ])('%s is refused with one message and status 2 (%#)', (line, content, message) =>
    withSandbox(async (box) => {
      box.write('bad', content);
      box.write('good', good);
      const { status, stdout, stderr } = await box.regroup(...line.split(' '));
      expect({ status, stdout, lines: stderr.split('\n').length }).toEqual({ status: 2, stdout: '', lines: 2 });
      expect(stderr).toMatch(message);
      expect([good.equals(readFileSync(box.path('good'))), existsSync(box.path('regroup-state'))]).toEqual([
        true,
        false,
      ]);
    }),
  );

  test(
    'every command has help with an example, and the manual names each of its flags',
    sandboxed(async (box) => {
      const manual = ['planning', 'design-review', 'operating', 'protocol', 'replay', 'detectors']
        .map((page) => readFileSync(`docs/${page}.md`, 'utf8'))
        .join();
      const commands = (await box.regroup('--help')).stdout.match(/(?<=^ {2})[a-z]+(?= \[options\])/gm);
      expect(commands).toHaveLength(14);
      for (const command of commands) {
        const { stdout } = await box.regroup(command, '--help');
        expect(stdout).toMatch(new RegExp(`Examples?:\n  regroup ${command}`));
        expect(
          stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm).filter((flag) => flag !== '--help' && !manual.includes(flag)),
        ).toEqual([]);
      }
    }),
  );

  test(
    "the README's commands run",
    sandboxed(async (box) => {
      const blocks = readFileSync('README.md', 'utf8').match(/(?<=```sh\n)[^`]*/g);
      const lines = blocks.flatMap((block) => block.trim().split('\n')).map((line) => line.replace(/ +#.*/, ''));
      // CI itself runs `npm ci` and `npm test`.
      expect(lines.filter((line) => !line.startsWith('npx regroup '))).toEqual([
        'npm ci && npm start',
        'npm ci && npm test',
      ]);
      const demo = box.spawn('npm', ['start', '--', '--duration', '4s'], { cwd: '.' });

      symlinkSync(resolve('examples'), box.path('examples'));
      const [brokerPort, httpPort] = [await freePort(), await freePort()];
      const outputs = [];
      for (const line of lines.filter((line) => line.startsWith('npx'))) {
        const args = line.replace('9464', httpPort).replaceAll("'", '').split(' ').slice(2);
        const env = args[0] === 'run' ? { REGROUP_LISTEN: brokerPort } : { REGROUP_BROKER: `127.0.0.1:${brokerPort}` };
        const child = box.start(args, { env });
        if (args[0] === 'agent') await child.logs('broker-unreachable', 12);
        else if (args[0] === 'run') {
          await child.logs('broker-connected');
          const metrics = async () => (await fetch(`http://127.0.0.1:${httpPort}/metrics`)).text();
          await until(async () => (await metrics()).includes('regroup_unconfirmed_assignments 0'));
        } else expect(await child.ended, line).toMatchObject({ status: 0 });
        outputs.push(child);
      }
      expect(outputs.at(-2).stdout).toMatch(/^Failed +m3 [\s\S]*State +running[\s\S]*Healthy modules +11 of 12/m);
      const { status, stdout } = await demo.ended;
      expect(status).toBe(0);
      expect(stdout).toMatch(
        /status page is at http:[\s\S]* fault +m3[\s\S]*outcome complete.*Verified[\s\S]*5189\.9882[\s\S]*optimal .* 2999\.86\n[\s\S]*is luck[\s\S]*Try next/,
      );
    }),
  );

  test(
    'show leads with reward and survival, and lookup gives one entry',
    sandboxed(async (box) => {
      const table = box.writeTable(paperTable);
      expect((await box.regroup('show', table)).stdout).toMatch(
        /^Expected reward +2999\.85919\nSurvival probability +0\.221942[\s\S]*\n12 +7 +735\.751 +1000 +2 1 1/,
      );
      expect(await box.json('lookup', table, '--modules', 11, '--remaining', 700)).toMatchObject({
        m: 11,
        j: 4,
        n: [1, 1, 5],
        rewardRate: 4.5,
      });
    }),
  );

  test(
    'a long plan shows progress on a terminal',
    needs('script'),
    sandboxed(async (box) => {
      box.write('large.json', JSON.stringify(amdahlModel(2048, 32)));
      const terminal = box.spawn(
        'script',
        ['-qfec', `echo $$; exec "${process.execPath}" "${CLI}" plan large.json -o out`, '/dev/null'],
        { stdio: 'pipe' },
      );
      await until(() => /\[[#-]+\] +\d+% finding configurations/.test(terminal.stdout)).finally(() =>
        process.kill(Number.parseInt(terminal.stdout, 10), 'SIGKILL'),
      );
      await terminal.ended;
      expect(existsSync(box.path('out'))).toBe(false);
    }),
  );
});
