/** The output of mosquitto_sub, in each shape that has a time, as a stream of messages. */
import { InputError, quote } from '../../../tables/io/input-error.js';
import { LIMITS } from '../../../tables/io/limits.js';
import type { Notes } from '../notes.js';
import { checkLength } from '../rows/text.js';
import { readStamp } from '../values/stamps.js';

export interface Captured {
  readonly timeMs: number;
  readonly topic: string;
  /** Text, bytes from a capture in hex, or the value itself where `%J` has embedded JSON. */
  readonly payload: unknown;
  readonly retain: boolean;
}

type Take = (message: Captured) => void;

/** Finds a topic that is not the controller's at the start of a line. */
type TopicFinder = (text: string) => string | undefined;

const STAMPED_LINE = /^(\d{9,10}(?:\.\d+)?|\d{4}-\d\d-\d\dT[\d:.]+Z?(?:[+-][\d:]+)?) (.+)$/s;
/** Topics and payloads may both hold spaces, so a topic is known by how it ends. */
const OUR_TOPIC = /^([^{"]*?\/(?:heartbeat|fault|configuration|request\/[^\s/]+))(?: |$)/;

export function captureShapeOf(head: string): 'json' | 'stamped' | undefined {
  // A capture that was cut out of a longer one starts in the middle of a message.
  const lines = head.trimStart().split(/[\r\n]+/, 20);
  if (/"tst"\s*:/.test(head) && /"topic"\s*:/.test(head)) {
    if (lines[0].startsWith('['))
      throw new InputError('this is a capture wrapped in a JSON array. Write one message a line.');
    if (lines.some((line) => line.startsWith('{'))) return 'json';
  }
  const isMessage = (line: string): boolean => /^[^,;\t{]+\/[^,;\t{]/.test(STAMPED_LINE.exec(line)?.[2] ?? '');
  return lines.some(isMessage) ? 'stamped' : undefined;
}

function* linesOf(chunks: Iterable<string>): Generator<string> {
  let rest = '';
  for (const chunk of chunks) {
    const text = rest + chunk;
    const lines = text.split(text.includes('\n') ? '\n' : '\r');
    rest = lines.pop() as string;
    checkLength(rest, 'a line');
    for (const line of lines) yield line.endsWith('\r') ? line.slice(0, -1) : line;
  }
  if (rest !== '') yield rest;
}

/** Reading a date is slow, and thousands of messages share all of theirs but the fraction of a second. */
function stampReader(): (stamp: string) => number | undefined {
  let [second, zone] = ['?', '?'];
  let secondMs: number | undefined;
  return (stamp) => {
    if (stamp[19] !== '.' || stamp[4] !== '-' || stamp.length < 27) return readStamp(stamp);
    if (!stamp.startsWith(second) || stamp.length !== 26 + zone.length || !stamp.endsWith(zone)) {
      if (!/^.{20}\d{6}\D/.test(stamp)) return readStamp(stamp);
      [second, zone] = [stamp.slice(0, 19), stamp.slice(26)];
      secondMs = readStamp(second + zone);
    }
    return secondMs && secondMs + Number(stamp.slice(20, 26)) / 1000;
  };
}

function readJson(lines: Iterable<string>, take: Take, notes: Notes): void {
  const stampOf = stampReader();
  const unreadable: string[] = [];
  let [number, blanks, pretty] = [0, 0, ''];
  for (const line of lines) {
    number++;
    // With --pretty a message runs from a lone { to a lone }.
    if (line === '{' || (pretty !== '' && line !== '}' && pretty.length < LIMITS.logLineBytes)) {
      pretty = line === '{' ? line : pretty + line;
      continue;
    }
    const text = pretty + line;
    pretty = '';
    if (text.trim() === '') {
      blanks++;
      continue;
    }
    let message: Captured | undefined;
    try {
      const { tst, topic, hex, payload = hex && Buffer.from(hex, 'hex'), retain } = JSON.parse(text);
      const timeMs = stampOf(String(tst));
      if (timeMs && typeof topic === 'string')
        message = { timeMs, topic, payload, retain: retain === 'true' || Number(retain) === 1 };
    } catch {
      message = undefined;
    }
    if (message) take(message);
    else if (unreadable.push(`line ${number}`) > 1000)
      throw new InputError(`${unreadable[0]} and 1000 more are not from mosquitto_sub -F %j.`);
  }
  if (pretty !== '') unreadable.push(`line ${number}`);
  for (const place of unreadable) notes.skip('lines that are not whole messages', place);
  if (blanks > 0) {
    notes.warnings.push(
      `${blanks} lines are blank. -F %J writes one for a payload that is not JSON; -F %j loses nothing.`,
    );
  }
}

function readStamped(lines: Iterable<string>, take: Take, notes: Notes, findTopic?: TopicFinder): void {
  let open: { timeMs: number; topic: string; payload: string; retain: boolean } | undefined;
  for (const line of lines) {
    const [, stamp, rest] = STAMPED_LINE.exec(line) ?? [];
    const timeMs = stamp === undefined ? undefined : readStamp(stamp);
    if (timeMs === undefined) {
      if (!open && line.trim() !== '') notes.skip('lines before the first message', quote(line));
      if (open && line !== '' && open.payload.length < LIMITS.logLineBytes) open.payload += `\n${line}`;
      continue;
    }
    if (open) take(open);
    const topic = OUR_TOPIC.exec(rest)?.[1] ?? findTopic?.(rest) ?? rest.split(' ', 1)[0];
    open = { timeMs, topic, payload: rest.slice(topic.length + 1), retain: false };
  }
  if (open) take(open);
  notes.notes.push('This shape does not mark retained messages, so each is taken as fresh.');
}

export function readMessages(
  shape: 'json' | 'stamped',
  chunks: Iterable<string>,
  take: Take,
  notes: Notes,
  findTopic?: TopicFinder,
): void {
  if (shape === 'json') readJson(linesOf(chunks), take, notes);
  else readStamped(linesOf(chunks), take, notes, findTopic);
}
