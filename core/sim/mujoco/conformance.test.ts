// Against DART 6.12.1's trajectories and steps.
import { describe, expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { readReference, referencePath, withoutReference } from '../../../testing/reference.ts';
import { floor, loadRobot, RobotState, World } from '../../index.ts';
import { summariseRobot } from '../../robot/summary.ts';
import { loadScenario } from '../../scenario/load.ts';

describe.skipIf(withoutReference)('the simulator', () => {
  test.each([
    ['blackdrops/reacher2d', 'noJointFriction'],
    ['dart/skel/chain', 'passive'],
  ])('follows DART on %s, %s', async (name, run) => {
    const { skeleton, dt, gravity, torques, runs } = readReference('robots', `${name}.trajectory.json`);
    const loaded = await loadRobot(referencePath('robots', `${name}.skel`), { skeleton });
    const robot = {
      ...loaded,
      links: loaded.links.map((link) => ({
        ...link,
        joint: { ...link.joint, dofs: link.joint.dofs.map((dof) => ({ ...dof, friction: 0 })) },
      })),
    };
    const world = await World.create([{ robot, limits: false }], { gravity, step: dt });
    const [simulated] = world.robots;
    const ordered = (byJoint) => simulated.coordinates.map(({ joint, index }) => byJoint[joint][index]);
    simulated.setState(runs[run][0].q, runs[run][0].qd);
    runs[run].slice(1).forEach(({ q, positions }, sample) => {
      if (torques)
        simulated.command(
          Object.fromEntries(Object.entries(torques).map(([joint, list]) => [joint, list[sample]])),
        );
      world.step(10);
      expectClose(
        [simulated.q, Object.keys(positions).map((link) => world.pose(link).position)],
        [ordered(q), Object.values(positions)],
        0,
        1e-6,
      );
    });
    world.close();
  });

  test.each([
    'so101/so101_new_calib.urdf',
    'dart/KR5/KR5 sixx R650.urdf',
    'dart/wam/wam.urdf',
    'franka_description/fr3.urdf',
    'rby1/rby1m.urdf',
    'stretch/stretch_se3.urdf',
    'stretch/stretch.xml',
    'gym/ant.xml',
    'dart/sdf/atlas_v3_no_head.sdf',
    'dart/skel/biped.skel',
  ])('holds %s at its start with the default servos', async (file) => {
    const robot = await loadRobot(referencePath('robots', file), {
      base: 'fixed',
      basePose: { position: [0, 0, 2] },
    });
    const world = await World.create([
      { robot, actuator: 'position' },
      ...(file === 'gym/ant.xml' ? [] : [floor(-3)]),
    ]);
    const start = world.robots[0].q;
    world.step(500);
    expectClose(world.robots[0].q, start, 0, 0.06);
    world.close();
  });

  test('a joint whose effort limit is too small sags, and is warned of', async () => {
    const robot = await loadRobot(referencePath('robots', 'yam', 'yam.urdf'));
    const world = await World.create([{ robot, actuator: 'position' }]);
    world.step(500);
    const [{ q, coordinates }] = world.robots;
    const sagging = coordinates
      .filter(({ start }, i) => Math.abs(q[i] - start) > 0.06)
      .map(({ name }) => `joint ${name}`);
    world.close();
    expect(sagging.length).toBeGreaterThan(0);
    const weak = summariseRobot(robot).warnings.filter(({ cause }) => cause.includes('effort limit'));
    expect(weak.map(({ place }) => place)).toEqual(expect.arrayContaining(sagging));
  });

  test("the built-in robots have the original's dimensions", async () => {
    const { tips } = readReference('blackdrops', 'dart.json').simple_arm;
    const arm = await loadScenario('simple-arm');
    const [goal] = tips;
    for (const { q, tip } of tips)
      expectClose(
        arm.reward(q, [], q, {}),
        Math.exp(-(Math.hypot(...tip.map((value, i) => value - goal.tip[i])) ** 2) / 0.08),
        1e-8,
      );

    const [ours, theirs] = await Promise.all(
      [
        new URL('../../../scenarios/reacher2d/reacher2d.skel', import.meta.url),
        referencePath('robots', 'blackdrops', 'reacher2d.skel'),
      ].map((file) => loadRobot(file)),
    );
    const [a, b] = [ours, theirs].map((robot) => new RobotState(robot));
    for (const state of [a, b]) state.q.set([0.4, 1.1]);
    expectClose(a.massMatrix(), b.massMatrix(), 1e-7);
    expect(a.coordinates.map(({ damping, friction }) => [damping, friction])).toEqual(
      b.coordinates.map(({ damping, friction }) => [damping, friction]),
    );
  });
});
