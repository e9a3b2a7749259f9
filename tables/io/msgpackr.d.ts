// The library publishes this entry point with no types of its own.
declare module 'msgpackr/index-no-eval' {
  export * from 'msgpackr';
}
