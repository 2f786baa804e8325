import { badInput } from '../../errors.ts';
import { vector3, type Vector3 } from '../../math/rotations.ts';
import { shown } from '../../text.ts';
import { goalOf, type Goal, type PoseTarget } from '../pose-error.ts';

export interface CartesianTarget {
  from: string;
  link: string;
  goal: Goal;
  translationWeight: number;
  rotationWeight: number;
}

function checked(
  name: string,
  value: number,
  least: 'any' | 'zero' | 'above zero' = 'zero',
  most = Number.MAX_VALUE,
): number {
  if (
    Number.isFinite(value) &&
    (least === 'any' || value > 0 || (least === 'zero' && value === 0)) &&
    value <= most
  )
    return value;
  const range = { any: '', zero: ' that is not negative', 'above zero': ' above zero' }[least];
  throw badInput(
    `the command's ${name}`,
    `is ${shown(value)}`,
    `Give a finite number${range}${most < Number.MAX_VALUE ? `, up to ${most}` : ''}.`,
  );
}

/**
 * What a robot should do with its whole body. With α the error scaling, its cost is
 * α²·(Σ w_t·‖p_d − p‖² + Σ w_r·‖r_d ⊖ r‖² + w_com·‖c_d − c‖² + Σ w_q·(q_d − q)²).
 * A reference is a link, a frame, or `world`.
 */
export class WholeBodyCommand {
  readonly cartesianTargets: CartesianTarget[] = [];
  readonly jointTargets: { joint: string; position: number; weight: number }[] = [];
  centerOfMassTarget: { from: string; position: Vector3; weight: number } | undefined;
  errorScaling = 1;
  velocityLimitScaling = 1;
  accelerationLimitScaling = 1;
  stopCost = 1e-8;
  minDeltaCost = 1e-9;
  patience = 50;
  holdTime = 0;
  timeLimit = 60;
  /** Undefined lets links pass through each other. */
  clearance: number | undefined;

  addCartesianTarget(
    reference: string,
    link: string,
    target: PoseTarget,
    translationWeight = 1,
    rotationWeight = 1,
  ): this {
    const goal = goalOf(target, `the target of ${link}`);
    this.cartesianTargets.push({
      ...{ from: reference, link, goal },
      translationWeight: goal.hasPosition ? checked('translation weight', translationWeight) : 0,
      rotationWeight: goal.hasRotation ? checked('rotation weight', rotationWeight) : 0,
    });
    return this;
  }

  setCenterOfMassTarget(reference: string, position: ArrayLike<number>, weight = 1): this {
    const checkedPosition = vector3(
      vector3(position).map((value) => checked('centre of mass', value, 'any')),
    );
    this.centerOfMassTarget = {
      from: reference,
      position: checkedPosition,
      weight: checked('weight', weight),
    };
    return this;
  }

  /** Of a joint of one axis, or of one coordinate such as `hip_x`. */
  addJointPositionTarget(joint: string, position: number, weight = 1): this {
    this.jointTargets.push({
      joint,
      position: checked(`position of ${joint}`, position, 'any'),
      weight: checked('weight', weight),
    });
    return this;
  }

  setErrorScaling(scaling: number): this {
    this.errorScaling = checked('error scaling', scaling, 'above zero');
    return this;
  }

  setVelocityLimitScaling(scaling: number): this {
    this.velocityLimitScaling = checked('velocity scaling', scaling, 'above zero', 1);
    return this;
  }

  setAccelerationLimitScaling(scaling: number): this {
    this.accelerationLimitScaling = checked('acceleration scaling', scaling, 'above zero');
    return this;
  }

  /** It has arrived once its cost is below this. */
  setStopCost(cost: number): this {
    this.stopCost = checked('stop cost', cost);
    return this;
  }

  /** It has stalled once `patience` ticks together have lowered its cost by less than this. */
  setMinDeltaCost(change: number): this {
    this.minDeltaCost = checked('least change of cost', change);
    return this;
  }

  setPatience(ticks: number): this {
    this.patience = checked('patience', ticks, 'above zero');
    return this;
  }

  /** Seconds for which it keeps to its targets after it has arrived or stalled. */
  setHoldTime(seconds: number): this {
    this.holdTime = checked('hold time', seconds);
    return this;
  }

  /** Seconds after which it gives up. */
  setTimeLimit(seconds: number): this {
    this.timeLimit = checked('time limit', seconds, 'above zero');
    return this;
  }

  /** Keeps the capsules of `SelfDistances` this many metres apart. */
  keepCapsulesApart(clearance = 0.01): this {
    this.clearance = checked('clearance', clearance);
    return this;
  }
}
