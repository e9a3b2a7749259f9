/** Options for a controller on a machine that misbehaves. */
import { chownSync, mkdirSync } from 'node:fs';

const NOBODY = 65_534;

/** `script` runs first, and can change what `fs` does. */
export function onMachine(box, script, name = 'machine') {
  const prelude = "const fs = require('node:fs');";
  const path = box.write(`${name}.cjs`, `${prelude}${script};require('node:module').syncBuiltinESMExports();`);
  return { env: { NODE_OPTIONS: `--require "${path}"` } };
}

/** Each sync blocks for so long. Once it is over, it adds one byte to the file `syncs`. */
export function onSlowDisk(box, syncMs) {
  return onMachine(
    box,
    `for (const name of ['fsyncSync', 'fdatasyncSync']) {
      const sync = fs[name];
      fs[name] = (fd) => {
        sync(fd);
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${syncMs});
        fs.appendFileSync('syncs', '.');
      };
    }`,
  );
}

/** Another boot than this one, with a wall clock that is off by so much, so that no clock compares with ours. */
export function onOtherHost(box, name, skewMs = 0) {
  return onMachine(
    box,
    `const [read, now] = [fs.readFileSync, Date.now];
    fs.readFileSync = (path, ...rest) => (String(path).endsWith('boot_id') ? '${name}' : read(path, ...rest));
    Date.now = () => now() + ${skewMs}`,
    name,
  );
}

/** Root may write anywhere. So where the tests run as root, the process becomes nobody once it has loaded its code. */
export function withoutRoot(box, folder) {
  if (process.getuid() !== 0) return {};
  for (const name of [folder, `${folder}/tables`]) {
    mkdirSync(box.path(name));
    chownSync(box.path(name), NOBODY, NOBODY);
  }
  return onMachine(
    box,
    `const { Socket } = require('node:net');
    const { connect } = Socket.prototype;
    Socket.prototype.connect = function (...args) {
      if (process.geteuid() === 0) process.seteuid(${NOBODY});
      return connect.apply(this, args);
    }`,
    'nobody',
  );
}
