import {
  buildRobot,
  defineScene,
  transformPoint,
  World,
  type Constraint,
  type LinkSpec,
  type Vector3,
} from 'droplab';

const LENGTH = 0.4;
const NAMES = [1, 2, 3, 4, 5].map((number) => `link ${number}`);

/** The first link hangs on a ball joint, and is held out to one side. */
const pendulum = buildRobot(
  'pendulum',
  NAMES.map((name, i): LinkSpec => ({
    name,
    parent: NAMES[i - 1],
    joint:
      i === 0
        ? { type: 'ball', position: [0, 0, 2.2], damping: 0.3 }
        : { type: 'revolute', axis: [0, 1, 0], position: [0, 0, -LENGTH], damping: 0.3 },
    mass: 1,
    shapes: [
      { kind: 'box', size: [0.06, 0.06, LENGTH], position: [0, 0, -LENGTH / 2], color: [0.25, 0.45, 0.9, 1] },
      { kind: 'sphere', radius: 0.05, color: [0.9, 0.7, 0.2, 1] },
    ],
  })),
);

export default defineScene({
  name: 'Multi-pendulum',
  description: 'Five links on a ball joint. Push them, curl them with springs, or pin the tip.',
  camera: { position: [1.6, -5.2, 2.4], target: [0, 0, 1.3] },

  async start() {
    const world = await World.create([pendulum]);
    const [chain] = world.robots;
    chain.setState({ 'link 1_joint': [0, 1.2, 0] });
    let pin: Constraint | undefined;

    function tip(): Vector3 {
      return transformPoint(world.pose('link 5'), [0, 0, -LENGTH]);
    }

    function curl(angle: number): void {
      chain.setSprings({ rest: angle });
      // About one axis only, or the ball joint would curl it out of its plane.
      chain.setSprings({ rest: [0, angle, 0] }, ['link 1_joint']);
    }

    return {
      world,
      actions: {
        'Push the middle': () => world.applyForce('link 3', [30, 0, 0], { seconds: 0.2 }),
        'Twist the last joint': () => chain.applyTorques({ 'link 5_joint': 3 }, 0.2),
        'Pin or free the tip'() {
          if (pin && world.constraints.includes(pin)) world.release(pin);
          else pin = world.constrain('ball', 'link 5', { at: tip() });
        },
      },
      settings: {
        'Stiffness (N·m/rad)': {
          range: [0, 100],
          value: 0,
          onChange: (stiffness) => chain.setSprings({ stiffness }),
        },
        'Rest angle (rad)': { range: [-1.2, 1.2], value: 0, onChange: curl },
        'Damping (N·m·s/rad)': {
          range: [0, 5],
          value: 0.3,
          onChange: (damping) => chain.setSprings({ damping }),
        },
      },
    };
  },
});
