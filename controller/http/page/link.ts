/** The page's requests. A slow link is not a lost controller: only silence counts, and never the length of an answer. */

const LEAST_PATIENCE_MS = 2000;
/** A connection may have died without a word, so it is given up at last. */
const GIVE_UP_MS = 60_000;
const WAITS_KEPT = 3;

/** `onBytes` is called whenever a part of the answer comes. */
async function fetchJson<T>(name: string, onBytes: () => void): Promise<T> {
  const stop = new AbortController();
  let timer = setTimeout(() => stop.abort(), GIVE_UP_MS);
  try {
    const { ok, status, body } = await fetch(`page/${name}.json`, { signal: stop.signal });
    if (!ok || body === null) throw new Error(`the answer was ${status}`);
    const watch = new TransformStream({
      transform(bytes, next) {
        clearTimeout(timer);
        timer = setTimeout(() => stop.abort(), GIVE_UP_MS);
        onBytes();
        next.enqueue(bytes);
      },
    });
    return await new Response(body.pipeThrough(watch)).json();
  } finally {
    clearTimeout(timer);
  }
}

export class ControllerLink {
  readonly #onSilence: () => void;
  /** How long the last few answers took to begin. The time that the page took to load stands in for the first. */
  readonly #waitsMs = [performance.now()];
  #isPolling = false;
  #overdue: ReturnType<typeof setTimeout> | undefined;

  constructor(onSilence: () => void) {
    this.#onSilence = onSilence;
  }

  async poll<T>(): Promise<T> {
    const askedMs = performance.now();
    let waitMs: number | undefined;
    this.#isPolling = true;
    this.#expectMore();
    try {
      return await fetchJson('snapshot', () => {
        waitMs ??= performance.now() - askedMs;
        this.#expectMore();
      });
    } finally {
      this.#isPolling = false;
      clearTimeout(this.#overdue);
      if (waitMs !== undefined && this.#waitsMs.push(waitMs) > WAITS_KEPT) this.#waitsMs.shift();
    }
  }

  /** The map may fill the link for a while, so its bytes are a sign of life too. */
  map<T>(): Promise<T> {
    return fetchJson('map', () => this.#expectMore());
  }

  #expectMore(): void {
    // One long wait, as for a controller that was paused, does not make the page slow to notice the next.
    const patienceMs = Math.max(LEAST_PATIENCE_MS, 3 * Math.min(...this.#waitsMs));
    clearTimeout(this.#overdue);
    if (this.#isPolling) this.#overdue = setTimeout(this.#onSilence, patienceMs);
  }
}
