import type { CalibrationMemory } from './motor-bus.ts';
import type { ServoGroup } from './servo-group.ts';

const REGISTERS = { offset: 'offset', min: 'minPosition', max: 'maxPosition' } as const;

/** The three registers in which Feetech and Dynamixel 2.0 servos keep a calibration. */
export function calibrationOf(
  servos: Pick<ServoGroup<(typeof REGISTERS)[keyof typeof REGISTERS]>, 'read' | 'change'>,
): CalibrationMemory {
  return {
    async read() {
      const [offset, min, max] = [
        await servos.read('offset'),
        await servos.read('minPosition'),
        await servos.read('maxPosition'),
      ];
      return offset.map((_, i) => ({ offset: offset[i], min: min[i], max: max[i] }));
    },
    async write(values) {
      for (const key of ['offset', 'min', 'max'] as const)
        await servos.change(REGISTERS[key], (_, i) => values[i]?.[key]);
    },
  };
}
