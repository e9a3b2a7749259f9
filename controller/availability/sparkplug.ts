/** The births and deaths of Sparkplug B edge nodes. Loaded only for that source. */
import { unzipSync } from 'node:zlib';
import { PbfReader, PbfWriter } from 'pbf';
import type { AvailabilitySource } from './source.js';

/** The numbers of the fields that are used, from the specification's schema. */
const PAYLOAD = { timestamp: 1, metric: 2, uuid: 4, body: 5 };
const METRIC = { name: 1, timestamp: 3, datatype: 4, int: 10, long: 11, boolean: 14 };
const BOOLEAN_DATATYPE = 11;
const COMPRESSED = 'SPBV1.0_COMPRESSED';
const MAX_UNPACKED_BYTES = 4 * 1024 * 1024;

interface Metric {
  name?: string;
  value?: number;
}

interface Certificate {
  bdSeq?: number;
  uuid?: string;
  body?: Uint8Array;
}

function readMetric(field: number, metric: Metric, reader: PbfReader): void {
  if (field === METRIC.name) metric.name = reader.readString();
  else if (field === METRIC.int || field === METRIC.long) metric.value = reader.readVarint();
}

function readCertificate(field: number, certificate: Certificate, reader: PbfReader): void {
  if (field === PAYLOAD.uuid) certificate.uuid = reader.readString();
  else if (field === PAYLOAD.body) certificate.body = reader.readBytes();
  else if (field === PAYLOAD.metric) {
    const { name, value } = reader.readMessage<Metric>(readMetric, {});
    if (name === 'bdSeq') certificate.bdSeq = value;
  }
}

/** A capture may cut a payload short, so what comes before any damage counts. */
function bdSeqOf(payload: Uint8Array, mayBePacked = true): number | undefined {
  const certificate: Certificate = {};
  try {
    new PbfReader(payload).readFields(readCertificate, certificate);
    const { uuid, body } = certificate;
    if (!mayBePacked || uuid !== COMPRESSED || body === undefined) return certificate.bdSeq;
    return bdSeqOf(unzipSync(body, { maxOutputLength: MAX_UNPACKED_BYTES }), false);
  } catch {
    return certificate.bdSeq;
  }
}

function writeRebirth(timestamp: number, writer: PbfWriter): void {
  writer.writeStringField(METRIC.name, 'Node Control/Rebirth');
  writer.writeVarintField(METRIC.timestamp, timestamp);
  writer.writeVarintField(METRIC.datatype, BOOLEAN_DATATYPE);
  writer.writeBooleanField(METRIC.boolean, true);
}

export function sparkplugSource(name: string, group: string): AvailabilitySource {
  const [birth, death, command] = ['NBIRTH', 'NDEATH', 'NCMD'].map((type) => `spBv1.0/${group}/${type}/`);
  return {
    name,
    patterns: [
      [birth, ''],
      [death, ''],
    ],
    read({ topic, payload, retain }, earlier) {
      if (retain) return { ignored: 'stale', why: `${topic} was retained, so it may be of any age` };
      const session = bdSeqOf(payload);
      if (topic.startsWith(birth)) return { isUp: true, session };
      if (earlier === undefined) return { ignored: 'stale', why: `${topic} follows no birth` };
      if (!earlier.isUp) return earlier;
      if (session === undefined || earlier.session === undefined)
        return { isUp: false, isGuess: true, reason: `${topic} has come, with no bdSeq to compare` };
      if (session === earlier.session) return { isUp: false, reason: `${topic} has come` };
      return { ignored: 'stale', why: `${topic} has the bdSeq ${session}, and the last birth ${earlier.session}` };
    },
    question(id, wallMs) {
      const [writer, timestamp] = [new PbfWriter(), Math.max(0, Math.round(wallMs))];
      writer.writeVarintField(PAYLOAD.timestamp, timestamp);
      writer.writeMessage(PAYLOAD.metric, writeRebirth, timestamp);
      return { topic: `${command}${id}`, payload: Buffer.from(writer.finish()) };
    },
  };
}
