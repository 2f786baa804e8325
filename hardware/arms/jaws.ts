import { chainTo } from '../../core/robot/model/lookup.ts';
import type { Robot } from '../../core/robot/model/robot.ts';

/** Whether nothing but those grippers' joints moves one link against the other. Such links are meant to touch. */
export function areJaws(robot: Robot, grippers: readonly string[], one: string, other: string): boolean {
  const chains = [one, other].map((link) => chainTo(robot, link));
  const between = chains.flat().filter((link) => !chains.every((chain) => chain.includes(link)));
  const moving = between.map(({ joint }) => joint).filter(({ dofs }) => dofs.length > 0);
  return moving.length > 0 && moving.every(({ name, mimic }) => grippers.includes(mimic?.joint ?? name));
}
