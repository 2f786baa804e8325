import type { ArmConfig } from './config.ts';

// Format 2 of an arm's config adds `fit`, `leader`, a motor's `closedAt` and `zero: closed`. In format 1 the presets' grippers had
// `zero: middle`, and every goal kept its margin from both stops.

export const ARM_FORMAT = 2;

/** Whether a config, or the part of one that a file gives, has what a reader of format 1 does not know. */
export function hasNewerKeys({
  fit,
  leader,
  motors = {},
}: {
  fit?: unknown;
  leader?: unknown;
  motors?: unknown;
}): boolean {
  const isNewer = (motor: unknown): boolean => {
    const { zero, closedAt } = Object(motor) as { zero?: unknown; closedAt?: unknown };
    return closedAt !== undefined || (typeof zero === 'string' && zero.toLowerCase() === 'closed');
  };
  return (fit ?? leader) !== undefined || Object.values(Object(motors) as object).some(isNewer);
}

/** The format of a run or a sweep that stores this config as its twin's. */
export function formatOfConfig(config: ArmConfig): 1 | typeof ARM_FORMAT {
  return hasNewerKeys(config) ? ARM_FORMAT : 1;
}

/**
 * For a file in format 1: the grippers that keep the zero which their preset then had, since the file gives positions
 * that are counted from it. `isStated` tells whether the user's own files have a key.
 */
export function olderZeros(
  { motors }: ArmConfig,
  isStated: (keys: string[]) => boolean,
): Record<string, { zero: 'middle' }> {
  const hasPositions = (name: string): boolean =>
    ['home', 'rest'].some((pose) => isStated([pose, name])) ||
    ['range', 'endless'].some((key) => isStated(['motors', name, key]));
  const kept = Object.keys(motors).filter(
    (name) => motors[name].zero === 'closed' && !isStated(['motors', name, 'zero']) && hasPositions(name),
  );
  return Object.fromEntries(kept.map((name) => [name, { zero: 'middle' }]));
}

/**
 * Lets every gripper of an arm file reach its closed stop, whatever its zero. This is no default of the schema, since
 * the twin that a run has stored must keep the limits with which it was learned.
 */
export function withClosingGrippers(config: ArmConfig): ArmConfig {
  const motors = Object.entries(config.motors).map(
    ([name, motor]) =>
      [name, motor.grips ? { ...motor, closedAt: motor.closedAt ?? 'auto' } : motor] as const,
  );
  return { ...config, motors: Object.fromEntries(motors) };
}

/** A preset's config with its gripper as the first release had it. */
export function withOlderGripper(config: ArmConfig): ArmConfig {
  const motors = Object.entries(config.motors).map(
    ([name, motor]) =>
      [
        name,
        { ...motor, closedAt: undefined, zero: motor.zero === 'closed' ? 'middle' : motor.zero },
      ] as const,
  );
  return { ...config, motors: Object.fromEntries(motors) };
}
