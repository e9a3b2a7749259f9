// The library publishes these entry points with no types of their own.
declare module 'msgpackr/index-no-eval' {
  export * from 'msgpackr';
}

declare module 'msgpackr/unpack-no-eval' {
  export { Unpackr } from 'msgpackr';
}
