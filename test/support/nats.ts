/** A real cluster of three NATS nodes. As a harness's broker, it is its last node. */

import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { Cable } from './cable.js';
import { freePort, until } from './sandbox.js';

export class NatsCluster {
  nodes = [];
  /** Each way from one node's housing to another's. */
  #cables = [];

  /** With `maySplit`, the nodes reach each other only through cables. */
  static async start(box, { maySplit = false } = {}) {
    const cluster = new NatsCluster();
    const routes = [await freePort(), await freePort(), await freePort()];
    for (const [k, route] of routes.entries()) {
      const port = await freePort();
      const ways = [];
      for (const [to, other] of routes.entries())
        if (to !== k) ways.push(maySplit ? (await cluster.#cable(box, k, to, other, 'route')).port : other);
      // Nodes also try the address that each gives out, which here leads nowhere.
      const advertise = maySplit ? `advertise: "127.0.0.1:${await freePort()}",` : '';
      const file = box.write(
        `n${k}.conf`,
        `server_name: n${k}
        listen: 127.0.0.1:${await freePort()}
        jetstream { store_dir: "${box.path(`n${k}`)}" }
        mqtt { listen: 127.0.0.1:${port}, stream_replicas: 3, ack_wait: "2s" }
        cluster { name: rack, listen: 127.0.0.1:${route}, ${advertise} routes: [${ways.map((r) => `nats://127.0.0.1:${r}`)}] }`,
      );
      cluster.nodes.push({
        url: `mqtt://127.0.0.1:${port}`,
        port,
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

  async #cable(box, from, to, port, kind) {
    const cable = await Cable.to(box, port);
    this.#cables.push({ cable, ends: [from, to], kind });
    return cable;
  }

  /** Every node, for a client in the housing of the first. */
  async urlsInHousing(box, first) {
    const urls = [this.nodes[first].url];
    for (const to of [(first + 1) % 3, (first + 2) % 3])
      urls.push((await this.#cable(box, first, to, this.nodes[to].port, 'client')).url);
    return urls.join();
  }

  /** Cuts one node off from the others for a while, and `withClients` the whole of its housing. */
  async split(node, durationMs, withClients) {
    const healed = sleep(durationMs);
    for (const { cable, ends, kind } of this.#cables)
      if (ends.includes(node) && (withClients || kind === 'route')) cable.held = healed;
    await healed;
  }

  /** Every node, starting with one. */
  urlsFrom(first) {
    return this.nodes.map((_, k) => this.nodes[(first + k) % this.nodes.length].url).join();
  }
}
