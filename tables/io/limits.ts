const MiB = 1024 * 1024;

/** Input past any of these is refused before work starts. docs/model.md lists them for users. */
export const LIMITS = {
  modules: 2048,
  classes: 64,
  /** With `clusterSizes: any`: the most modules, and the most classes with so many. */
  anySizes: { modules: 512, classes: 16 },
  phases: 64,
  nameBytes: 128,
  /** Keeps every product of a reward, a rate and a time finite. */
  number: 1e50,
  modelBytes: 8 * MiB,
  /** Values in a model once its YAML aliases are expanded. */
  modelValues: 2_000_000,
  tableBytes: 256 * MiB,
  /** Captures and journals are streamed, and have no limit. */
  logTableBytes: 32 * MiB,
} as const;

export function formatBytes(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const [value, unit] = bytes < MiB ? [bytes / 1024, 'KiB'] : [bytes / MiB, 'MiB'];
  return `${Number(value.toFixed(1))} ${unit}`;
}
