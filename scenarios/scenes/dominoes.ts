import {
  computedTorque,
  defineScene,
  floor,
  operationalSpace,
  rigidBody,
  World,
  type SimulatedRobot,
} from 'droplab';
import { sixJointArm } from './models.ts';

const HEIGHT = 0.3;
const SPACING = HEIGHT / 2;
const TURN = (20 * Math.PI) / 180;
/** Newtons. */
const PUSH = 8;

interface Domino {
  body: SimulatedRobot;
  x: number;
  y: number;
  heading: number;
}

export default defineScene({
  name: 'Dominoes',
  description: 'Lay a row, and topple it by a push or with an arm under operational-space control.',
  camera: { position: [0.9, -2.6, 1.7], target: [0.3, 0.2, 0.1] },

  async start() {
    const world = await World.create([sixJointArm([-0.65, 0, 0]), floor()]);
    const [arm] = world.robots;
    const hold = computedTorque({ stiffness: 200, damping: 28 });
    arm.controller = hold;
    const row: Domino[] = [];

    function lay(turn: number): void {
      const last = row.at(-1);
      const [x, y] = last
        ? [last.x + SPACING * Math.cos(last.heading), last.y + SPACING * Math.sin(last.heading)]
        : [0, 0];
      const heading = last ? last.heading + turn : 0;
      const shape = {
        kind: 'box',
        size: [0.024, 0.12, HEIGHT],
        color: [0.85, 0.3, 0.25, 1],
        friction: 0.6,
      } as const;
      const body = world.add(
        rigidBody(`domino ${row.length + 1}`, shape, {
          mass: 2.2,
          position: [x, y, HEIGHT / 2],
          rotation: [0, 0, heading],
        }),
      );
      row.push({ body, x, y, heading });
    }

    function pushWithArm(): void {
      const target = { position: [0.04, 0, 0.75 * HEIGHT], rotation: [0, Math.PI / 2, 0] } as const;
      const reach = operationalSpace({
        link: 'finger',
        target,
        stiffness: 30,
        damping: 11,
        force: [PUSH, 0, 0],
      });
      const until = world.time + 1.5;
      arm.controller = (state, context) => (world.time < until ? reach : hold)(state, context);
    }

    for (const turn of [0, 0, 0, TURN, TURN, TURN, TURN, 0, -TURN, -TURN]) lay(turn);
    return {
      world,
      actions: {
        'Lay to the left': () => lay(TURN),
        'Lay straight on': () => lay(0),
        'Lay to the right': () => lay(-TURN),
        'Take the last back'() {
          if (row.length > 1) world.remove(row.splice(-1)[0].body);
        },
        'Push the first': () =>
          world.applyForce('domino 1', [PUSH, 0, 0], { at: [0, 0, HEIGHT], seconds: 0.2 }),
        'Push it with the arm': pushWithArm,
      },
    };
  },
});
