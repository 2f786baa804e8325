import { describe, expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { armUrdf, PLAIN_JOINTS, randomState, randomTree } from '../../../testing/robots.ts';
import {
  baseVelocity,
  buildRobot,
  parseRobot,
  RobotState,
  SelfDistances,
  wheelSpeeds,
  World,
} from '../../index.ts';
import { IDENTITY_POSE } from '../../math/pose.ts';
import { Random } from '../../math/random.ts';
import { dot, range } from '../../math/vectors.ts';

const times = (matrix, vector) =>
  range(matrix.length / vector.length).map((row) =>
    dot(matrix.subarray(row * vector.length, (row + 1) * vector.length), vector),
  );

/** The rate of anything along the state's own motion, by central differences. */
function rateOf(state, read, h = 1e-5) {
  const [q, qd] = [state.q.slice(), state.qd.slice()];
  const at = (t) => {
    state.q.set(q.map((value, i) => value + t * qd[i] + (t * t * state.qdd[i]) / 2));
    state.qd.set(qd.map((value, i) => value + t * state.qdd[i]));
    return read();
  };
  const [after, before] = [at(h), at(-h), at(0)];
  return after.map((value, i) => (value - before[i]) / (2 * h));
}

describe.each(range(12))('random tree %d', (seed) => {
  test('Jacobians, twists and accelerations between two links agree with finite differences', () => {
    const random = new Random(seed);
    const state = randomState(random, randomTree(random, 8));
    state.setFrame('tool', 'l7', { position: [0.1, 0.2, 0.3], rotation: [1, 0, 2] });
    const from = seed % 3 ? `l${random.integer(7)}` : undefined;
    const [t, rate] = [state.transform('tool', from), rateOf(state, () => state.transform('tool', from))];
    const spin = (i, j) => dot(rate.subarray(4 * i, 4 * i + 3), t.subarray(4 * j, 4 * j + 3));
    expectClose(
      state.twist('world', 'tool', from),
      [spin(2, 1), spin(0, 2), spin(1, 0), rate[3], rate[7], rate[11]],
      0,
      1e-7,
    );
    for (const kind of ['body', 'world', 'space']) {
      const [jacobian, twist] = [
        () => state.jacobian(kind, 'tool', from),
        () => state.twist(kind, 'tool', from),
      ];
      expectClose(times(jacobian(), state.qd), twist(), 0, 1e-12);
      expectClose(state.jacobianRate(kind, 'tool', from), rateOf(state, jacobian), 0, 1e-7);
      expectClose(state.acceleration(kind, 'tool', from), rateOf(state, twist), 0, 1e-6);
    }
    for (const links of [undefined, ['l2', 'l6']])
      expectClose(
        times(state.centerOfMassJacobian(from, links), state.qd),
        rateOf(state, () => state.centerOfMass(from, links)),
        0,
        1e-7,
      );
  });

  test('forward dynamics undo inverse dynamics, which are M·qdd + c + g', () => {
    const random = new Random(seed);
    const state = randomState(random, randomTree(random, 8, [...PLAIN_JOINTS, 'ball', 'free']));
    const [torques, c, g] = [state.inverseDynamics(), state.coriolisTorques(), state.gravityTorques()];
    expectClose(state.forwardDynamics(torques), state.qdd, 0, 1e-8);
    expectClose(
      times(state.massMatrix(), state.qdd).map((value, i) => value + c[i] + g[i]),
      torques,
      0,
      1e-9,
    );
  });

  test("poses and accelerations are MuJoCo's", async () => {
    const random = new Random(seed);
    // MuJoCo holds a screw together by a soft constraint, so that is tested apart.
    const robot = randomTree(random, 6, [...PLAIN_JOINTS.filter((type) => type !== 'screw'), 'ball']);
    const state = randomState(random, robot);
    const step = 1e-7;
    const world = await World.create([robot], { step });
    const [simulated] = world.robots;
    simulated.setState(state.q, state.qd);
    expectClose(world.pose('l5').position, state.position('l5'), 0, 1e-12);
    simulated.command(state.inverseDynamics());
    world.step();
    expectClose(
      simulated.qd.map((speed, i) => (speed - state.qd[i]) / step),
      state.qdd,
      0,
      1e-5,
    );
    world.close();
  });
});

test('a state over chosen joints welds the others where they are held', async () => {
  const state = new RobotState(await parseRobot(armUrdf()), {
    joints: ['elbow'],
    held: { shoulder: Math.PI / 2 },
  });
  expectClose(state.position('tip'), [0.6, 0, 0], 0, 1e-12);
  expectClose([state.massMatrix(), state.gravityTorques()], [0.01 + 0.15 ** 2, -9.81 * 0.15], 1e-12);
});

test('a base that accelerates upwards adds to gravity', async () => {
  const state = new RobotState(await parseRobot(armUrdf()));
  state.q.set([1, 0.4]);
  state.baseAcceleration[5] = 9.81;
  expectClose(
    state.inverseDynamics(),
    state.gravityTorques().map((torque) => 2 * torque),
    1e-12,
  );
});

test('mimics follow their leaders, in whatever order they are listed', () => {
  const slider = (name, mimic) => ({ name, joint: { name, type: 'prismatic', mimic } });
  const state = new RobotState(
    buildRobot('r', [
      slider('c', { joint: 'b', multiplier: 3, offset: 0 }),
      slider('b', { joint: 'a', multiplier: 2, offset: 1 }),
      slider('a'),
    ]),
  );
  state.assign(state.q, { a: 0.5 });
  state.applyMimics();
  expect(state.byJoint(state.q)).toEqual({ a: [0.5], b: [2], c: [6] });
});

test('capsule distances are signed, and follow the masks', () => {
  const capsule = (name, x, rotation, masks) => ({
    name,
    joint: { type: 'prismatic', axis: [1, 0, 0], position: [x, 0, 0] },
    shapes: [{ kind: 'capsule', radius: 0.1, length: 1, rotation, masks }],
  });
  const state = new RobotState(
    buildRobot('r', [
      capsule('a', 0, [0, 0, 0], { type: 1, affinity: 0 }),
      capsule('b', 1, [Math.PI / 2, 0, 0], { type: 0, affinity: 1 }),
      capsule('ignored', 0.05, [0, 0, 0], { type: 2, affinity: 2 }),
    ]),
  );
  const distances = new SelfDistances(state);
  expectClose(distances.minimum(), 0.8, 1e-12);
  state.q[1] = -0.85;
  expect(distances.nearest(5)).toMatchObject([{ links: ['a', 'b'], distance: expect.closeTo(-0.05, 12) }]);
});

test.each([
  [{ type: 'differential', track: 0.5, wheels: ['r', 'l'] }, [0.4, 1, 0], [-11, -9]],
  [
    { type: 'mecanum', halfLength: 0.3, halfWidth: 0.2, wheels: ['a', 'b', 'c', 'd'] },
    [0.4, 1, 0.5],
    [17, 3, 7, 13],
  ],
])('a mobile base maps velocities to wheel speeds and back: %j', (base, velocity, speeds) => {
  const robot = { name: 'r', mobileBase: { ...base, pose: IDENTITY_POSE, wheelRadius: 0.1 } };
  expectClose(wheelSpeeds(robot, velocity), speeds, 1e-12);
  expectClose(baseVelocity(robot, speeds), velocity, 0, 1e-12);
});

test('the total inertia of a ball on a rod follows the parallel-axis theorem, in either frame', async () => {
  const state = new RobotState(
    await parseRobot(
      `<robot name="ball"><link name="base"/>
      <link name="rod"><inertial><origin xyz="0 0 3"/><mass value="2"/><inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial></link>
      <joint name="lean" type="continuous"><parent link="base"/><child link="rod"/><axis xyz="0 1 0"/></joint></robot>`,
    ),
  );
  state.q[0] = Math.PI / 2;
  const diagonal = (inertia) => range(6).map((i) => inertia[7 * i]);
  expectClose(diagonal(state.totalInertia('rod')), [19, 19, 1, 2, 2, 2], 0, 1e-12);
  // Moving along y at 1 m/s, 3 m out along x, it has 6 kg·m²/s about z.
  expectClose(times(state.totalInertia(), [0, 0, 0, 0, 1, 0]), [0, 0, 6, 0, 2, 0], 0, 1e-12);
  expectClose(diagonal(state.totalInertia()), [1, 19, 19, 2, 2, 2], 0, 1e-12);
});
