/** `regroup ctl drain` after its request: the controller does the work, and this only watches. */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../tables/io/input-error.js';
import type { Response } from '../protocol/schemas.js';

type DrainProgress = NonNullable<Response['drain']>;

const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 1000;

/** Resolves to the last word on the drain. `say` gets each before that, if it is new. A restart or a takeover is waited out. */
export async function followDrain(
  first: DrainProgress,
  ask: () => Promise<Response>,
  say: (message: string) => void,
): Promise<DrainProgress> {
  let [progress, said] = [first, ''];
  for (let pauseMs = FIRST_PAUSE_MS; progress.state !== 'done' && progress.state !== 'in'; ) {
    if (progress.message !== said) say(progress.message);
    said = progress.message;
    await sleep(pauseMs);
    pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * pauseMs);
    const unknown = (why: string): DrainProgress => ({ state: 'unknown', message: `Still waiting, though ${why}` });
    progress = await ask().then(
      ({ drain }) => drain ?? unknown('this controller is too old to say how the drain stands.'),
      (error) => unknown(`there is trouble: ${messageOf(error)}`),
    );
  }
  return progress;
}
