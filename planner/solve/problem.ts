/** A system with the hulls of all its phases: everything that the choice of a strategy depends on. */
import { InputError } from '../../tables/io/input-error.js';
import { LIMITS } from '../../tables/io/limits.js';
import type { Progress } from '../../tables/io/progress.js';
import type { Phase, System, TaskClass } from '../../tables/model/system.js';
import type { Hull, HullMethod, Hulls } from '../hulls/hull.js';

export interface Problem {
  readonly system: System;
  /** Undefined where the mission is lost. */
  hull(phase: Phase, m: number): Hull | undefined;
}

export function classSetsOf(system: System): (readonly TaskClass[])[] {
  return [...new Set(system.phases.map((phase) => phase.classes))];
}

/** The measure of the limits: modules² × classes × phases that change a class. */
export function sizeOf(system: System): number {
  return system.modules ** 2 * classSetsOf(system).flat().length;
}

export function problemOf(system: System, method: HullMethod, progress: Progress = () => {}): Problem {
  const classSets = classSetsOf(system);
  const size = sizeOf(system);
  const { hasAnySizes } = classSets[0][0];
  const { modules, classes } = hasAnySizes ? LIMITS.anySizes : LIMITS;
  if (size > modules ** 2 * classes) {
    throw new InputError(
      `too large to plan: modules² × classes × phases that change a class is ${size}, and the limit is ` +
        `${modules}² × ${classes}${hasAnySizes ? ' with clusterSizes: any' : ''}. Merge phases or classes.`,
    );
  }
  const hulls = new Map<readonly TaskClass[], Hulls>();
  for (const [done, classes] of classSets.entries()) {
    const report = (fraction: number): void => progress('finding configurations', (done + fraction) / classSets.length);
    hulls.set(classes, method(classes, system.modules, report));
  }
  return { system, hull: (phase, m) => (m < phase.minModules ? undefined : hulls.get(phase.classes)?.[m]) };
}
