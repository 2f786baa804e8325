import type { Problem } from '../../core/errors.ts';
import type { Vector } from '../../core/math/vectors.ts';
import type { MotorBus } from '../buses/motor-bus.ts';
import type { MotorFault } from '../buses/motor-faults.ts';
import type { LoopTiming } from './control-clock.ts';
import type { MotorWatch } from './motor-watch.ts';

export type ArmState = 'disconnected' | 'released' | 'holding' | 'moving' | 'fault';

/** Null is what was never read, or what the motor does not tell. Positions are the joint's. */
export interface JointStatus {
  name: string;
  id: number;
  model: string | null;
  unit: string;
  calibrated: boolean;
  position: number | null;
  /** Where it should be. */
  goal: number | null;
  /** What its motor is sent: the goal, and the offset that makes up for its sag. */
  command: number | null;
  low: number;
  high: number;
  /** A share of the motor's peak torque. */
  load: number | null;
  temperature: number | null;
  voltage: number | null;
  enabled: boolean;
  faults: readonly MotorFault[];
  /** Whether these are the last values of a motor that has gone silent. */
  stale: boolean;
  lostReplies: number;
}

export interface ArmStatus {
  name: string;
  state: ArmState;
  /** Whether the user has allowed motion since the last stop or fault. */
  confirmed: boolean;
  problem: Problem | null;
  warnings: Problem[];
  joints: JointStatus[];
  timing: LoopTiming & { roundTrip: number };
}

export function jointStatuses(
  watch: MotorWatch,
  { ratings, lost }: MotorBus,
  sent: { goal: Vector; command: Vector } | undefined,
  isConnected: boolean,
): JointStatus[] {
  return watch.readings.map((reading, i) => {
    const joint = watch.arm.joints[i];
    const { torque = null, temperature = null, voltage = null, enabled = false, faults = [] } = reading ?? {};
    return {
      name: joint.name,
      id: joint.config.id,
      model: ratings[i].model,
      unit: joint.unit,
      calibrated: joint.isKnown,
      position: reading ? joint.fromMotor(reading.position) : null,
      goal: sent?.goal[i] ?? null,
      command: sent?.command[i] ?? null,
      low: joint.low,
      high: joint.high,
      load: torque === null ? null : torque / ratings[i].peakTorque,
      ...{ temperature, voltage, enabled, faults },
      stale: !isConnected || watch.isStale(i),
      lostReplies: lost[i],
    };
  });
}
