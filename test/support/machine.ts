/** Options for a controller on a machine that misbehaves. */

/** `script` runs first, and can change what `fs` does. */
export function onMachine(box, script) {
  const prelude = "const fs = require('node:fs');";
  const path = box.write('machine.cjs', `${prelude}${script};require('node:module').syncBuiltinESMExports();`);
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
