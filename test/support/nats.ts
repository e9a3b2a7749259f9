/** A real cluster of three NATS nodes. As a harness's broker, it is its last node. */
import { connectAsync } from 'mqtt';
import { freePort, until } from './sandbox.js';

export class NatsCluster {
  nodes = [];

  static async start(box) {
    const cluster = new NatsCluster();
    const routes = [await freePort(), await freePort(), await freePort()];
    for (const [k, route] of routes.entries()) {
      const port = await freePort();
      const file = box.write(
        `n${k}.conf`,
        `server_name: n${k}
        listen: 127.0.0.1:${await freePort()}
        jetstream { store_dir: "${box.path(`n${k}`)}" }
        mqtt { listen: 127.0.0.1:${port}, stream_replicas: 3, ack_wait: "2s" }
        cluster { name: rack, listen: 127.0.0.1:${route}, routes: [${routes.map((r) => `nats://127.0.0.1:${r}`)}] }`,
      );
      cluster.nodes.push({
        url: `mqtt://127.0.0.1:${port}`,
        child: box.spawn('nats-server', ['-c', file]),
      });
    }
    for (const { url, child } of cluster.nodes) {
      const takesClients = () => connectAsync(url, { reconnectPeriod: 0 }, false).then((client) => client.endAsync());
      await until(
        () =>
          takesClients().then(
            () => true,
            () => false,
          ),
        () => child.stderr.slice(-2000),
        90_000,
      );
    }
    return cluster;
  }

  get url() {
    return this.nodes.at(-1).url;
  }

  /** Every node, starting with one. */
  urlsFrom(first) {
    return this.nodes.map((_, k) => this.nodes[(first + k) % this.nodes.length].url).join();
  }
}
