/** The defaults and the limits that `regroup run` and `startController` share. */
export const RUN_DEFAULTS = {
  state: 'regroup-state',
  heartbeatTimeout: '3s',
  confirmTimeout: '10s',
  rejoin: 'auto',
  unconfirmed: 'alarm',
  speed: 1,
} as const;

export const REJOIN_MODES = ['auto', 'manual'] as const;
export const UNCONFIRMED_ACTIONS = ['alarm', 'fail'] as const;
export const SPEEDS = [1e-6, 1e12] as const;
export const LEAST_STATE_BYTES = 2 ** 20;
