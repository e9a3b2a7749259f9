/** The picture that suits the table, with its scale. It is fetched again only when it is out of date. */
import { type RiskScale, swatchesOf } from '../../../tables/export/shades.js';
import { namedCounts } from '../../../tables/io/format.js';
import type { Status } from '../../protocol/schemas.js';
import { byId, element, show } from './dom.js';
import type { TimedStatus } from './frame.js';
import { drawGoalMap } from './goal-map.js';
import { drawMap, drawServiceMap } from './map.js';
import { drawPoolMap } from './pool-map.js';
import { type PageData, type Picture, pictureKey } from './snapshot.js';

const MOST_OUTLINED_ROWS = 24;

type Mark = (status: TimedStatus, recent: PageData['recent']) => void;

let drawn: { key: string; width: number; mark: Mark } | undefined;

function draw(svg: Element, picture: Picture, status: TimedStatus): Mark {
  if ('regions' in picture) return drawGoalMap(svg, picture, status);
  if ('rows' in picture) return drawPoolMap(svg, picture, status);
  return (status.remaining === null ? drawServiceMap : drawMap)(svg, picture, status);
}

function showScale(scale: RiskScale): void {
  const swatches = swatchesOf(scale).map(({ fill, text }) => {
    const patch = element('i', '');
    patch.style.background = fill;
    return element('span', '', patch, text);
  });
  show('scale', swatches);
}

export async function showPicture(
  status: Status,
  { recent }: PageData,
  fetchPicture: () => Promise<Picture>,
): Promise<void> {
  const [svg, timed] = [byId('map'), status as TimedStatus];
  const key = pictureKey(status.table, status.goal !== undefined, status);
  if (drawn?.key !== key || drawn.width !== svg.clientWidth) {
    // By now the controller may be in another row, or run another table. So the picture says which it shows.
    const picture = await fetchPicture();
    if (picture.key !== key) return;
    drawn = { key, width: svg.clientWidth, mark: draw(svg, picture, timed) };
    const around = status.pools ? ` around ${namedCounts(status.pools)}` : '';
    byId('row').textContent = 'regions' in picture ? ` for m = ${picture.m}` : around;
    // Lines between thin patches would make them look lighter than they are.
    svg.classList.toggle('dense', 'patches' in picture && picture.patches[0].m > MOST_OUTLINED_ROWS);
    showScale(picture.scale);
  }
  drawn.mark(timed, recent);
}
