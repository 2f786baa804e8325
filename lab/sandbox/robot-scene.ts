import { computedTorque, stablePd } from '../../core/control/controllers.ts';
import { sum } from '../../core/math/statistics.ts';
import { floor } from '../../core/robot/model/build.ts';
import { restingOn, uprightOf, withBasePose } from '../../core/robot/model/edit.ts';
import { isFloatingBase } from '../../core/robot/model/lookup.ts';
import { EARTH_GRAVITY, type Robot } from '../../core/robot/model/robot.ts';
import type { SandboxScene } from '../../core/sandbox/scene.ts';
import { World } from '../../core/sim/mujoco/world.ts';

/** Any robot on a floor, holding the pose that it starts in. */
export function robotScene(robot: Robot): SandboxScene {
  const mass = sum(robot.links.map(({ inertial }) => inertial.mass));
  const floats = robot.links.some(({ joint }) => isFloatingBase(robot, joint));
  return {
    name: robot.name,
    description: 'It holds its pose, as far as its motors can. Drag it, push it, or let it go limp.',
    async start() {
      const world = await World.create(
        [restingOn(withBasePose(robot, uprightOf(robot))), floor(floats ? 0 : -0.001)],
        { gravity: EARTH_GRAVITY },
      );
      const [body] = world.robots;
      const hold = floats
        ? stablePd({ stiffness: 20 * mass, damping: mass })
        : computedTorque({ stiffness: 100, damping: 20 });
      const limp = stablePd({ stiffness: 0, damping: 0.01 * mass });
      body.controller = hold;
      return {
        world,
        actions: { 'Hold or go limp': () => (body.controller = body.controller === hold ? limp : hold) },
      };
    },
  };
}
