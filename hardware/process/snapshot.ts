import type { Problem } from '../../core/errors.ts';
import type { ArmStatus } from '../safety/status.ts';
import type { TravelSoFar } from '../setup/calibration.ts';
import type { Faults } from '../virtual/faults.ts';

/** All that an owner can read of its arm without waiting. It is sent after each cycle, and before each answer. */
export interface Snapshot {
  /** The id of the owner's latest call that it reflects. */
  lastCall: number;
  status: ArmStatus;
  mayMove: boolean;
  needsHost: boolean;
  /** Of the latest calibration by hand. */
  travel: TravelSoFar[];
  /** Of a virtual arm on the memory port. */
  faults: Faults | undefined;
}

// What a call is sure to do at once. The owner sees that until a snapshot reflects the call.

export function whenMoving(snapshot: Snapshot): Snapshot {
  return snapshot.status.confirmed
    ? { ...snapshot, status: { ...snapshot.status, state: 'moving' } }
    : snapshot;
}

export function whenHeld(snapshot: Snapshot): Snapshot {
  const { status } = snapshot;
  const still = status.problem ? 'fault' : 'holding';
  const state = status.state === 'moving' ? still : status.state;
  return { ...snapshot, mayMove: false, status: { ...status, state, confirmed: false } };
}

export function whenDisconnected(snapshot: Snapshot, problem: Problem | null = null): Snapshot {
  const { status } = snapshot;
  if (status.state === 'disconnected') return snapshot;
  const joints = status.joints.map((joint) => ({ ...joint, stale: true }));
  return {
    ...snapshot,
    mayMove: false,
    needsHost: false,
    status: { ...status, state: 'disconnected', confirmed: false, problem, joints },
  };
}
