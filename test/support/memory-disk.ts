import { JOURNAL_HEADING } from '../../controller/journal/frames.js';

export const sourceOf = (bytes) => ({
  size: bytes.length,
  read: (offset, length) => bytes.subarray(offset, offset + length),
});

export class MemoryDisk {
  bytes = JOURNAL_HEADING;
  writes = 0;

  append(frame) {
    this.writes++;
    this.bytes = Buffer.concat([this.bytes, frame]);
  }
}

export class FakeHost {
  boot = 'boot-0';
  monotonic = 5000;
  wall = Date.UTC(2031, 4, 4);
  monotonicMs = () => this.monotonic;
  wallMs = () => this.wall;

  pass(ms) {
    this.monotonic += ms;
    this.wall += ms;
  }

  reboot(downMs) {
    this.boot += '+';
    this.monotonic = 100;
    this.wall += downMs;
  }
}
