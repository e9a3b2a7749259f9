/** The read-only HTTP face. Loaded only with --http. */
import { createServer, type IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { namedPhasesOf } from '../../tables/export/phases.js';
import { strategyMap } from '../../tables/export/strategy-map.js';
import { type Endpoint, isLoopback, listen } from '../process/listen.js';
import type { Status } from '../protocol/schemas.js';
import type { MissionState } from '../state/index.js';
import type { StandbyStatus } from '../step/index.js';
import { ReplyBody } from './body.js';
import { Metrics } from './metrics.js';
import { type Drawing, type PageData, type Picture, pictureKey } from './page/snapshot.js';
import { PAGE } from './page.generated.js';

interface ActiveController {
  readonly mission: Pick<MissionState, 'table' | 'tableId' | 'recent' | 'current'>;
  readonly isListening: boolean;
  readonly isJournalWritable: boolean;
  status(): Status;
}

/** What a process shows over HTTP. It has neither until a mission is under way, or it stands by. */
export interface Observed {
  readonly active?: ActiveController;
  readonly standbyStatus?: StandbyStatus;
}

type Reply = [status: number, type: string, body: string | ReplyBody];

const TEXT = 'text/plain; charset=utf-8';
const JSON_TYPE = 'application/json';
const HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'content-security-policy': "default-src 'self'; img-src data:",
};

function health({ active: controller, standbyStatus }: Observed): Reply {
  if (standbyStatus?.alarms.some(({ event }) => event === 'standby-unfit')) return [503, TEXT, 'could not take over\n'];
  if (standbyStatus?.listening) return [200, TEXT, 'standing by\n'];
  if (!controller?.isListening) return [503, TEXT, 'cannot hear the broker\n'];
  return controller.isJournalWritable ? [200, TEXT, 'ok\n'] : [503, TEXT, 'cannot write the journal\n'];
}

function snapshot({ active, standbyStatus }: Observed): PageData {
  return { status: active?.status(), standbyStatus, recent: active?.mission.recent ?? [] };
}

/** A goal has a map for each m, and pools have one around each row. */
async function pictureOf({ table, current: { m, pools } }: ActiveController['mission']): Promise<Drawing> {
  const { goalMap, poolRows } = table;
  if (goalMap) return (await import('../../tables/export/goal-picture.js')).goalPicture(table, m);
  if (!(poolRows && pools)) return strategyMap(table);
  const { poolMap, rowsAround } = await import('../../tables/export/pool-map.js');
  return poolMap(table, poolRows, rowsAround(poolRows, poolRows.find(pools)));
}

/** A web page elsewhere can point a name of its own at 127.0.0.1, and would then read what is served here. */
function isForeignName({ headers }: IncomingMessage): boolean {
  const name = (headers.host ?? 'localhost').replace(/:\d*$/, '').replace(/^\[|\]$/g, '');
  return name.toLowerCase() !== 'localhost' && isIP(name) === 0;
}

export async function startHttp(
  endpoint: Endpoint,
  observed: Observed,
): Promise<{ url: string; metrics: Metrics; close(): Promise<void> }> {
  const metrics = new Metrics();
  let map = { key: '', body: new ReplyBody('{}') };

  async function reply(request: IncomingMessage): Promise<Reply> {
    if (request.method !== 'GET' && request.method !== 'HEAD') return [405, TEXT, 'this server is read-only\n'];
    if (isLoopback(endpoint.host) && isForeignName(request)) return [421, TEXT, 'use localhost or an IP address\n'];
    const controller = observed.active;
    const path = (request.url ?? '/').split('?')[0];
    switch (path) {
      case '/healthz':
        return health(observed);
      case '/metrics':
        return [200, metrics.contentType, await metrics.render(controller?.status(), observed.standbyStatus)];
      case '/page/snapshot.json':
        return [200, JSON_TYPE, JSON.stringify(snapshot(observed))];
      case '/page/map.json':
        if (controller) {
          const { tableId, table, current } = controller.mission;
          const key = pictureKey(tableId, table.goalMap !== undefined, current);
          if (key !== map.key) {
            const picture: Picture = { ...(await pictureOf(controller.mission)), phases: namedPhasesOf(table), key };
            map = { key, body: new ReplyBody(JSON.stringify(picture)) };
          }
        }
        return [200, JSON_TYPE, map.body];
      default:
        return Object.hasOwn(PAGE, path) ? [200, PAGE[path].type, PAGE[path].text] : [404, TEXT, 'not found\n'];
    }
  }

  const server = createServer({ requestTimeout: 10_000, headersTimeout: 10_000 }, async (request, response) => {
    const [status, type, body] = await reply(request).catch((): Reply => [500, TEXT, 'internal error\n']);
    const { bytes, headers } = await (typeof body === 'string' ? new ReplyBody(body) : body).encodedFor(request);
    const allowed = status === 405 && { allow: 'GET, HEAD' };
    response.writeHead(status, { ...HEADERS, ...headers, 'content-type': type, ...allowed }).end(bytes);
  });
  // HTTP clients must not use up the descriptors that the journal and the broker need.
  server.maxConnections = 64;
  const url = `http://${await listen(server, endpoint, 'Give --http another port.')}/`;
  const close = async (): Promise<void> => server.close().closeAllConnections();
  return { url, metrics, close };
}
