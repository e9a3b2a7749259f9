// The least that an MQTT.js program can do in the controller's place: one fdatasync and one publish for each message.
const fs = require('node:fs');
const { connect } = require('mqtt');

const [url, heartbeats] = process.argv.slice(2);
const fd = fs.openSync('bare.journal', 'a');
const client = connect(url);
const answer = (payload) => {
  fs.writeSync(fd, payload);
  fs.fdatasyncSync(fd);
  client.publish('bare/configuration', payload, { qos: 1, retain: true });
};
client.on('connect', () => {
  client.stream.setNoDelay(true);
  const topics = heartbeats
    ? { [heartbeats]: { qos: 0 } }
    : { 'bare/modules/+/fault': { qos: 1 }, 'bare/request/+': { qos: 1 } };
  client.subscribe(topics, () => console.log('{"event":"broker-connected"}'));
});
client.on('message', (topic, payload) => {
  if (heartbeats) return;
  if (!topic.endsWith('set-remaining')) return answer(payload);
  const dueMs = Number(process.hrtime.bigint()) / 1e6 + 35;
  setTimeout(() => answer(JSON.stringify({ dueMs })), 35);
});
