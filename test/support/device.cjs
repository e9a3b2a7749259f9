/** A device as a process, by a real client: `device.cjs CLIENT ID URL`. It logs in as the user "device". */
const [client, id, url] = process.argv.slice(2);
const login = { username: 'device', password: 'secret-of-device' };

const CLIENTS = {
  'homie-device'() {
    const HomieDevice = require('homie-device');
    const { hostname: host, port } = new URL(url);
    new HomieDevice({
      name: id,
      device_id: id,
      mqtt: { host, port, base_topic: 'homie/', auth: true, ...login },
    }).setup(true);
  },
  'node-homie'() {
    const { HomieDevice } = require('node-homie');
    void new HomieDevice({ id, name: id }, { url, ...login }).onInit();
  },
  'sparkplug-client'() {
    const node = require('sparkplug-client').newClient({
      serverUrl: url,
      ...login,
      groupId: 'rack',
      edgeNode: id,
      clientId: id,
    });
    const metrics = () => [{ name: 'Node Control/Rebirth', type: 'Boolean', value: false }];
    const announce = () => node.publishNodeBirth({ timestamp: Date.now(), metrics: metrics() }, { compress: true });
    node.on('birth', announce);
    node.on('ncmd', ({ metrics: [{ name, value }] }) => name === 'Node Control/Rebirth' && value && announce());
  },
};

CLIENTS[client]();
