import {
  buildRobot,
  defineScene,
  floor,
  mergeRobots,
  rigidBody,
  softBody,
  transformPoint,
  withStart,
  World,
  type LinkSpec,
  type MemberOptions,
  type Robot,
  type SimulatedRobot,
  type Vector3,
} from 'droplab';

const START: Vector3 = [-1, 0, 0.6];
const LINK = 0.12;
/** More would slow the scene down, so the oldest goes. */
const MOST_THROWN = 6;

const wall = rigidBody(
  'wall',
  { kind: 'box', size: [0.1, 2, 1.4], color: [0.75, 0.75, 0.78, 1] },
  { position: [0.8, 0, 0.7] },
);

function ball(name: string): Robot {
  return rigidBody(
    name,
    { kind: 'sphere', radius: 0.07, color: [0.9, 0.25, 0.2, 1] },
    { mass: 0.5, position: START },
  );
}

function soft(name: string): MemberOptions {
  return softBody(name, {
    kind: 'box',
    size: [0.24, 0.24, 0.24],
    mass: 1,
    stiffness: 250,
    damping: 0.4,
    color: [0.2, 0.7, 0.4, 1],
    position: START,
  });
}

/** A soft ball with a hard box welded to its bone. */
function hybrid(name: string): MemberOptions {
  const body = softBody(name, {
    kind: 'ellipsoid',
    size: [0.26, 0.26, 0.26],
    mass: 1,
    stiffness: 400,
    damping: 0.4,
    color: [0.6, 0.35, 0.85, 1],
    position: START,
  });
  const box = buildRobot('box', [
    {
      name: `${name} box`,
      mass: 0.3,
      shapes: [{ kind: 'box', size: [0.2, 0.1, 0.1], position: [-0.13, 0, 0] }],
    },
  ]);
  return { ...body, robot: mergeRobots(body.robot, box, name) };
}

/** Rods on ball joints, each bent by `bend` from the last. */
function chain(name: string, rods: number, bend: number): Robot {
  const links = Array.from({ length: rods }, (_, i): LinkSpec => ({
    name: `${name} rod ${i + 1}`,
    parent: i > 0 ? `${name} rod ${i}` : undefined,
    joint:
      i > 0 ? { type: 'ball', position: [0, 0, LINK], damping: 0.005 } : { type: 'free', position: START },
    mass: 0.15,
    shapes: [
      { kind: 'capsule', radius: 0.02, length: LINK, position: [0, 0, LINK / 2], color: [0.2, 0.5, 0.9, 1] },
    ],
  }));
  return withStart(
    buildRobot(name, links),
    Object.fromEntries(links.slice(1).map((link) => [`${link.name}_joint`, [0, bend, 0]])),
  );
}

export default defineScene({
  name: 'Collisions',
  description:
    'Throw rigid, soft and jointed bodies at a wall. One that would start inside another is refused.',
  camera: { position: [-2.2, -3.2, 1.7], target: [0, 0, 0.45] },

  async start() {
    const world = await World.create([floor(), wall]);
    const settings = {
      Bounce: { range: [0, 1], value: 0.6 },
      'Speed (m/s)': { range: [0, 8], value: 4 },
    } as const;
    let count = 0;

    function launch(member: MemberOptions): SimulatedRobot {
      const thrown = world.add(member);
      const speed = settings['Speed (m/s)'].value;
      // A free joint's velocity is a spin, and then a speed.
      thrown.setState(
        {},
        { [member.robot.links[0].joint.name]: [0, speed / 4, 0, 0.87 * speed, 0, 0.5 * speed] },
      );
      if (world.robots.length > MOST_THROWN + 2) world.remove(world.robots[2]);
      return thrown;
    }

    function throwRing(name: string, rods: number): void {
      const bend = (2 * Math.PI) / rods;
      const ring = launch({ robot: chain(name, rods, bend), bounce: settings.Bounce.value });
      ring.setSprings({ stiffness: 1, damping: 0.02, rest: [0, bend, 0] });
      const tail = `${name} rod ${rods}`;
      world.constrain('ball', tail, {
        to: `${name} rod 1`,
        at: transformPoint(world.pose(tail), [0, 0, LINK]),
      });
    }

    return {
      world,
      settings,
      actions: {
        'Throw a ball': () => launch({ robot: ball(`ball ${++count}`), bounce: settings.Bounce.value }),
        'Throw a soft body': () => launch(soft(`soft ${++count}`)),
        'Throw a hybrid': () => launch(hybrid(`hybrid ${++count}`)),
        'Throw a chain': () =>
          launch({
            robot: chain(`chain ${++count}`, 4, 0.2),
            selfCollision: true,
            bounce: settings.Bounce.value,
          }),
        'Throw a ring': () => throwRing(`ring ${++count}`, 6),
      },
    };
  },
});
