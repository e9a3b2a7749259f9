/**
 * Whether a mission has an end. Inside Regroup every mission has the same clock, `remaining`, which runs down. A service
 * without end starts it at 0 and runs on below that, so a difference of two readings means the same for both. Messages
 * and the library give such a service an `elapsed` time instead, and this is the one place that converts.
 */

/** The mission clock, as messages and the library give it. */
export interface ShownTime {
  /** Null for a service without end. */
  readonly remaining: number | null;
  /** Given only for a service without end. */
  readonly elapsed?: number;
}

export interface Horizon {
  /** With an end, the time can be set, and a fatal fault ends the mission early. Without, the fault is only counted. */
  readonly hasEnd: boolean;
  /** The reading at which the mission clock stops. */
  readonly end: number;
  show(remaining: number): ShownTime;
}

export const FINITE: Horizon = { hasEnd: true, end: 0, show: (remaining) => ({ remaining }) };

export const INFINITE: Horizon = {
  hasEnd: false,
  end: Number.NEGATIVE_INFINITY,
  show: (remaining) => ({ remaining: null, elapsed: Math.abs(remaining) }),
};

/** The reverse of `show`. */
export function readTime({ remaining, elapsed = 0 }: ShownTime): { remaining: number; horizon: Horizon } {
  return remaining === null ? { remaining: 0 - elapsed, horizon: INFINITE } : { remaining, horizon: FINITE };
}
