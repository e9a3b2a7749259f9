/** A state folder in memory, whose power can be cut in the middle of any write. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const sourceOf = (bytes) => ({
  size: bytes.length,
  read: (offset, length) => bytes.subarray(offset, offset + length),
});

export class PowerCut extends Error {}

export class MemoryDisk {
  /** By name, the chunks of a file. Two names may share one list, as hard links do. */
  files = new Map();
  /** Each write so far, as `kind name`. */
  writes = [];
  /** Given a write, returns the share of it that reaches the disk if the power is to be cut. */
  cutAt = () => undefined;
  /** Whether a cut append leaves the file at its full length, and a removal that was not synced is undone. */
  isUnlucky = () => false;
  /** While this is set, nothing can be changed. */
  cut;

  #removed = [];

  static holding(journal) {
    const disk = new MemoryDisk();
    disk.files.set('journal', [journal]);
    return disk;
  }

  pathOf = (name) => name;
  has = (name) => this.files.has(name);
  isLost = (name) => !this.has(name);
  read = (name, work) => work(sourceOf(this.bytesOf(name)));

  bytesOf(name) {
    const chunks = this.files.get(name);
    if (chunks.length > 1) chunks.splice(0, chunks.length, Buffer.concat(chunks));
    return chunks[0];
  }

  get totalBytes() {
    return [...this.files.keys()].reduce((sum, name) => sum + this.bytesOf(name).length, 0);
  }

  list(folder) {
    const names = [...this.files.keys()].filter((name) => dirname(name) === (folder || '.'));
    return names.map((name, k) => ({ name, bytes: this.bytesOf(name).length, modifiedMs: k }));
  }

  append(name, bytes) {
    this.#write('append', name, (share) => {
      const kept = Math.floor(share * bytes.length);
      this.files.get(name).push(bytes.subarray(0, kept));
      if (share < 1 && this.isUnlucky()) this.files.get(name).push(Buffer.alloc(bytes.length - kept));
    });
  }

  overwrite(name, bytes) {
    this.#write('overwrite', name, (share) => {
      const kept = Math.floor(share * bytes.length);
      this.#set(name, Buffer.concat([bytes.subarray(0, kept), this.bytesOf(name).subarray(kept)]));
    });
  }

  jot(name, bytes) {
    if (this.cut) throw this.cut;
    this.files.set(name, [bytes]);
  }

  replace(name, bytes) {
    this.#write('replace', name, (share) => share === 1 && this.#name(name, [Buffer.from(bytes)]));
  }

  truncate(name, size) {
    this.#write('truncate', name, (share) => share === 1 && this.#set(name, this.bytesOf(name).subarray(0, size)));
  }

  duplicate(name, to) {
    this.#write('duplicate', name, (share) => share === 1 && this.#name(to, this.files.get(name)));
  }

  remove(name) {
    if (this.cut) throw this.cut;
    if (this.has(name)) this.#removed.push([name, this.files.get(name)]);
    this.files.delete(name);
  }

  saveAs(folder) {
    for (const name of this.files.keys()) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), this.bytesOf(name));
    }
    return folder;
  }

  #set(name, bytes) {
    this.files.get(name).splice(0, Infinity, bytes);
  }

  /** Syncs the folder, and so makes its removals last. */
  #name(name, chunks) {
    this.files.set(name, chunks);
    this.#removed = this.#removed.filter(([removed]) => dirname(removed) !== dirname(name));
  }

  #write(kind, name, work) {
    if (this.cut) throw this.cut;
    const write = `${kind} ${name}`;
    const share = this.cutAt(write);
    this.writes.push(write);
    work(share ?? 1);
    if (share === undefined) return;
    for (const [removed, chunks] of this.#removed.splice(0)) if (this.isUnlucky()) this.files.set(removed, chunks);
    this.cut = new PowerCut(write);
    throw this.cut;
  }
}
