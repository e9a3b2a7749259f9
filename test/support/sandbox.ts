/** A test's own folder and processes, all gone when it ends. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeTable } from '../../tables/index.js';
import { fullPath, tool, toolOf } from './tools.js';

export const CLI = resolve('dist/bin/cli.js');

/** Resolves to the first truthy result. */
export async function until(condition, context = () => '', patienceMs = 40_000) {
  for (const deadline = performance.now() + patienceMs; ; await sleep(5)) {
    const result = await condition();
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`never came true: ${condition}\n${context()}`);
  }
}

const PORTS_PER_WORKER = 300;
const firstPort = 10_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 64) * PORTS_PER_WORKER;
let portsTaken = Math.floor(Math.random() * PORTS_PER_WORKER);

/**
 * Nothing must take a port while its server is down. So each worker goes in turn through a range of its own, below the
 * one that the kernel hands out.
 */
export async function freePort() {
  for (;;) {
    const port = firstPort + (portsTaken++ % PORTS_PER_WORKER);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => false)) {
      await once(server.close(), 'close');
      return port;
    }
  }
}

/** A file that goes while this looks counts for nothing. */
export function folderBytes(path) {
  const stats = readdirSync(path, { recursive: true }).map((name) =>
    statSync(join(path, name), { throwIfNoEntry: false }),
  );
  return stats.reduce((sum, file) => sum + (file?.isFile() ? file.size : 0), 0);
}

export class Child {
  stdout = '';
  stderr = '';

  constructor(command, args, options) {
    this.process = spawn(command, args.map(String), { stdio: ['ignore', 'pipe', 'pipe'], ...options });
    for (const name of ['stdout', 'stderr']) {
      this.process[name]?.setEncoding('utf8').on('data', (text) => {
        this[name] += text;
      });
    }
    this.ended = once(this.process, 'close').then(([status]) => ({ status, stdout: this.stdout, stderr: this.stderr }));
  }

  get jsonLines() {
    return this.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  logged(event) {
    return this.jsonLines.filter((line) => line.event === event);
  }

  /** Resolves to the line, once it has been logged so many times. */
  logs(event, count = 1) {
    return until(
      () => this.logged(event)[count - 1],
      () => `${event}\n${this.stdout.slice(-3000)}${this.stderr}`,
    );
  }

  kill(signal) {
    this.process.kill(signal);
    return this.ended;
  }
}

export class Sandbox {
  folder = mkdtempSync(join(tmpdir(), 'regroup-test-'));
  #cleanups = [];

  path(name) {
    return join(this.folder, name);
  }

  write(name, content) {
    writeFileSync(this.path(name), content);
    return this.path(name);
  }

  writeTable(table, name = 'mission.table') {
    return this.write(name, encodeTable(table));
  }

  defer(cleanup) {
    this.#cleanups.push(cleanup);
  }

  /** A tool's program is given by its name, and the test must have declared the tool. */
  spawn(command, args, options = {}) {
    const [program, PATH] = toolOf(command) ? [tool(command), fullPath()] : [command, process.env.PATH];
    const env = { ...process.env, PATH, ...options.env };
    const child = new Child(program, args, { cwd: this.folder, ...options, env });
    this.defer(() => child.kill('SIGKILL'));
    return child;
  }

  start(args, { node = process.execPath, cli = CLI, ...options } = {}) {
    return this.spawn(node, [cli, ...args], options);
  }

  regroup(...args) {
    return this.start(args).ended;
  }

  async json(...args) {
    const { status, stdout, stderr } = await this.regroup(...args, '--json');
    if (status !== 0) throw new Error(`status ${status}: ${stderr}`);
    return JSON.parse(stdout);
  }

  async close() {
    for (const cleanup of this.#cleanups.reverse()) await cleanup();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

export async function withSandbox(work) {
  const box = new Sandbox();
  try {
    return await work(box);
  } finally {
    await box.close();
  }
}

/** For a test's body. */
export const sandboxed = (body) => () => withSandbox(body);
