/** The picture that suits the table, with its scale. The rest of the page never waits for it. */
import { type RiskScale, swatchesOf } from '../../../tables/export/shades.js';
import type { Status } from '../../protocol/schemas.js';
import { byId, element, say, show } from './dom.js';
import type { TimedStatus } from './frame.js';
import { drawGoalMap } from './goal-map.js';
import { drawMap, drawServiceMap } from './map.js';
import { drawPoolMap } from './pool-map.js';
import { type PageData, type Picture, pictureKey } from './snapshot.js';

const MOST_OUTLINED_ROWS = 24;

const PATCHES = 'Each patch is one way to arrange the modules. In the grey there are too few.';
const BARS = 'Each bar is one way to arrange the modules. In the grey there are too few.';
const LEGENDS = {
  mission: `The dot is the mission, which moves right with time and down with each failure. ${PATCHES}`,
  service: `The dot is the service, which moves right with each failure. ${BARS}`,
  poolMission: `The dot is the mission, which moves right with time. A failure leads to a row below, and a repair to a row above. ${PATCHES}`,
  poolService: `The dot is the service. A failure leads to a row below, and a repair to a row above. ${BARS}`,
  goal: 'The dot is the mission, and the dotted line leads to its next switch. Each patch is one way to arrange the modules. In the grey, nothing can change the payoff any more.',
};

type Mark = (status: TimedStatus, recent: PageData['recent']) => void;

let held: Picture | undefined;
let isFetching = false;
let drawn: { picture: Picture; width: number; mark: Mark } | undefined;

function draw(svg: Element, picture: Picture, status: TimedStatus): [Mark, legend: string] {
  const isService = status.remaining === null;
  if ('regions' in picture) return [drawGoalMap(svg, picture, status), LEGENDS.goal];
  if ('rows' in picture)
    return [drawPoolMap(svg, picture, status), isService ? LEGENDS.poolService : LEGENDS.poolMission];
  return isService
    ? [drawServiceMap(svg, picture, status), LEGENDS.service]
    : [drawMap(svg, picture, status), LEGENDS.mission];
}

function showScale(scale: RiskScale): void {
  const swatches = swatchesOf(scale).map(({ fill, text }) => {
    const patch = element('i', '');
    patch.style.background = fill;
    return element('span', '', patch, text);
  });
  show('scale', swatches);
}

/** One that fails is asked for again at the next poll. */
async function fetchAnother(fetchPicture: () => Promise<Picture>): Promise<void> {
  isFetching = true;
  try {
    held = await fetchPicture();
    say('map-wait', 'The map is on its way.');
  } catch {
    say('map-wait', 'The map could not be fetched. Trying again.');
  }
  isFetching = false;
}

export function showPicture(status: Status, recent: PageData['recent'], fetchPicture: () => Promise<Picture>): void {
  const [svg, timed] = [byId('map'), status as TimedStatus];
  // By the time that a picture comes, the controller may be in another row. So the picture says which it shows.
  const picture = held?.key === pictureKey(status.table, status.goal !== undefined, status) ? held : undefined;
  byId('picture').classList.toggle('awaited', picture === undefined);
  byId('map-wait').hidden = picture !== undefined;
  if (picture === undefined) {
    if (!isFetching) void fetchAnother(fetchPicture);
    return;
  }
  if (drawn?.picture !== picture || drawn.width !== svg.clientWidth) {
    const [mark, legend] = draw(svg, picture, timed);
    drawn = { picture, width: svg.clientWidth, mark };
    say('legend', `${legend} Under the pointer, 2×3 means two clusters of three, class by class.`);
    // Lines between thin patches would make them look lighter than they are.
    svg.classList.toggle('dense', 'patches' in picture && picture.patches[0].m > MOST_OUTLINED_ROWS);
    showScale(picture.scale);
  }
  drawn.mark(timed, recent);
}
