/** Real agents in two housings, each behind a cable of its own that the test can cut, as a loss of power would. */
import { Cable } from './cable.js';
import { housingTable, inHousing } from './domains.js';
import { ProcessHarness } from './process-harness.js';

/** Long enough that a busy machine does not stretch the test's own staggering past half of it. */
export const FLAGS = ['--heartbeat-timeout', '3s', '--hold-down', '200ms'];

export class Housings {
  /** By module, the assignment that its hook last applied. */
  applied = new Map();
  cables = new Map();

  static async create(box) {
    const rack = new Housings();
    rack.harness = await ProcessHarness.create(box, { table: housingTable });
    for (const id of housingTable.moduleIds) {
      const cable = await Cable.to(box, rack.harness.broker.port);
      rack.cables.set(id, cable);
      await rack.harness.beat([id], {
        broker: cable.url,
        apply: (assignment) => void rack.applied.set(id, assignment),
      });
    }
    return rack;
  }

  /** One after another, over about 0.4 s. Housing b must be beating. */
  async cutA() {
    for (const id of inHousing('a')) {
      this.cables.get(id).isCut = true;
      await this.harness.hear('b1', 2);
    }
  }

  mendA() {
    for (const id of inHousing('a')) this.cables.get(id).isCut = false;
  }

  settled(matches = () => true) {
    return this.harness.statusWhen((status) => status.unconfirmed.length === 0 && matches(status));
  }
}

/** Each cluster as the housings of its members. */
export const housingsOf = ({ clusters }) =>
  clusters.map(({ modules }) => [...new Set(modules.map((id) => id[0]))].sort().join(''));
