import type { ServoParameters } from './parameters.ts';

// Brushless motors under current control. No measurements of their mechanics were found, so these figures are estimates.
// Each is per N·m of the motor's peak torque.

export type Mechanics = Pick<ServoParameters, 'armature' | 'friction' | 'loadFriction' | 'damping'>;

const BEARINGS = { friction: 0.012, damping: 0.01 };
export const ROTOR_INERTIA = { damiao: 0.0015, odrive: 0.003 };

/** An ODrive's cascade: per second, then shares of the peak torque per rad/s and per rad. */
export const ODRIVE_GAINS = { position: 20, speed: 0.5, integral: 5 };

export function brushlessMechanics(protocol: keyof typeof ROTOR_INERTIA, peakTorque: number): Mechanics {
  return {
    armature: ROTOR_INERTIA[protocol] * peakTorque,
    friction: BEARINGS.friction * peakTorque,
    loadFriction: 0,
    damping: BEARINGS.damping * peakTorque,
  };
}
