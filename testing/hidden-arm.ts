import { Random } from '../core/math/random.ts';
import type { Arm } from '../hardware/arms/arm.ts';
import type { Variation } from '../hardware/virtual/variation.ts';

/** Servos and a payload that differ from the nominal ones by what the seed draws. */
export function hiddenVariation(arm: Arm, seed: number): Variation {
  const random = new Random(seed);
  const factor = (least: number, most: number): number => least * (most / least) ** random.uniform();
  const draws = arm.joints.map(({ scale }) => ({
    stiffness: factor(0.7, 2.5),
    damping: factor(0.7, 1.5),
    friction: factor(0.5, 2),
    loadFriction: factor(0.5, 1.5),
    backlash: random.uniform(0.002, 0.025) * scale,
    delay: random.uniform(0.004, 0.03),
  }));
  const moving = arm.robot.links.slice(1).reduce((total, { inertial }) => total + inertial.mass, 0);
  return {
    // Up to a tenth of the arm's own moving mass.
    payload: random.uniform(0, 0.1) * moving,
    servo(index, nominal) {
      const { stiffness, damping, friction, loadFriction, backlash, delay } = draws[index];
      return {
        ...nominal,
        backlash,
        delay,
        stiffness: stiffness * nominal.stiffness,
        damping: nominal.velocityFeed + damping * (nominal.damping - nominal.velocityFeed),
        friction: friction * nominal.friction,
        loadFriction: loadFriction * nominal.loadFriction,
      };
    },
  };
}
