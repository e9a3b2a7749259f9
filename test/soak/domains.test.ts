/** A domain's verdict through a restart and a takeover, with real processes and agents. */
import { expect, test } from 'vitest';
import { ControllerGroup } from '../support/controller-group.js';
import { inHousing } from '../support/domains.js';
import { FLAGS, Housings, housingsOf } from '../support/housings.js';
import { sandboxed } from '../support/sandbox.js';
import { needs } from '../support/tools.js';

const A = inHousing('a');

test(
  'a lost housing stays lost through a restart and a takeover, and one that is lost during a takeover is not held',
  needs('mosquitto'),
  sandboxed(async (box) => {
    const rack = await Housings.create(box);
    const { harness } = rack;
    const group = await new ControllerGroup(harness, FLAGS).start(['left']);
    await harness.publish('modules/b5/fault', {});
    await rack.settled(({ m }) => m === 9);
    await rack.cutA();
    await harness.alarm('domain-lost');
    const { clusters, exposed } = await rack.settled();
    async function expectStillLost(controller) {
      expect(await controller.logs('domain-lost')).toMatchObject({ domains: ['a'] });
      expect(await harness.status()).toMatchObject({ clusters, exposed, silent: A });
    }

    await group.members.left.kill('SIGKILL');
    await expectStillLost(group.launch('left'));
    await group.launch('right').logs('broker-connected');
    await group.standingBy(['right']);
    await group.members.left.kill('SIGKILL');
    await expectStillLost(group.members.right);

    rack.mendA();
    expect(housingsOf(await rack.settled(({ m }) => m === 9))).toEqual(['ab', 'ab', 'ab']);
    await harness.alarmEnds('domain-lost');

    // The active controller was in the housing too.
    await group.launch('left').logs('broker-connected');
    await group.standingBy(['left']);
    const { epoch } = group.latest;
    await Promise.all([group.members.right.kill('SIGKILL'), rack.cutA()]);
    await group.members.left.logs('domain-lost');
    await rack.settled();
    const later = new Map(harness.configurations.filter((own) => own.epoch > epoch).map((own) => [own.epoch, own]));
    expect([...later.values()]).toMatchObject([{ cause: 'adopt' }, { cause: 'silence', modules: A, state: 'running' }]);
    expect([group.members.left.stdout.includes('mass-silence'), group.clashes]).toEqual([false, []]);
    expect(await box.json('replay', harness.tablePath, 'left', 'right')).toMatchObject({ verified: true });
  }),
);
