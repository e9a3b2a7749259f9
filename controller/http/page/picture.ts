/** The picture that suits the table, with its scale. It is fetched again only when it is out of date. */
import { type RiskScale, swatchesOf } from '../../../tables/export/shades.js';
import type { Status } from '../../protocol/schemas.js';
import { byId, element, show } from './dom.js';
import type { TimedStatus } from './frame.js';
import { drawGoalMap } from './goal-map.js';
import { drawMap, drawServiceMap } from './map.js';
import type { PageData, Picture } from './snapshot.js';

const MOST_OUTLINED_ROWS = 24;

let drawn: { key: string; mark(status: TimedStatus, recent: PageData['recent']): void } | undefined;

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
  const keyOf = (table: string, m: number | undefined): string => `${table} ${m} ${svg.clientWidth}`;
  if (drawn?.key !== keyOf(status.table, status.goal && status.m)) {
    // By now the controller may be in another row, or run another table. So the picture says which it shows.
    const picture = await fetchPicture();
    if (picture.table !== status.table) return;
    if ('regions' in picture) drawn = { key: keyOf(picture.table, picture.m), mark: drawGoalMap(svg, picture, timed) };
    else {
      const draw = status.remaining === null ? drawServiceMap : drawMap;
      drawn = { key: keyOf(picture.table, undefined), mark: draw(svg, picture, timed) };
    }
    byId('row').textContent = 'regions' in picture ? ` for m = ${picture.m}` : '';
    // Lines between thin patches would make them look lighter than they are.
    svg.classList.toggle('dense', 'patches' in picture && picture.patches[0].m > MOST_OUTLINED_ROWS);
    showScale(picture.scale);
  }
  drawn.mark(timed, recent);
}
