// Against DART 6.12.1's results on other people's robot files.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { readReference, referencePath, withoutReference } from '../../testing/reference.ts';
import { RobotState } from './dynamics/robot-state.ts';
import { evaluateRobot } from './evaluate.ts';
import { loadRobot, loadRobots } from './load.ts';
import { movingJoints } from './model/lookup.ts';

const path = (...parts) => referencePath('robots', ...parts);
const files = withoutReference ? [] : readdirSync(path(), { recursive: true });
const close = (actual, expected) => expectClose(actual, expected, 1e-9, 1e-9);

describe.skipIf(withoutReference)('the reference robots', () => {
  test.each(files.filter((file) => file.endsWith('.expected.json')))('%s', async (file) => {
    const expected = readReference('robots', file);
    const robot = await loadRobot(path(join(dirname(file), expected.source)), {
      skeleton: expected.skeleton ?? expected.model,
    });
    expect(robot.gravity).toEqual(expected.gravity);
    expect(
      movingJoints(robot)
        .map(({ name }) => name)
        .sort(),
    ).toEqual(Object.keys(expected.joints).sort());
    for (const { name, inertial } of robot.links.filter((link) => link.name in expected.inertials)) {
      const { mass, com, moment } = expected.inertials[name];
      close([inertial.mass, inertial.com, inertial.moment], [mass, com, moment]);
    }

    for (const state of expected.states) {
      const ends = state.relative ? [state.relative.from, state.relative.to] : Object.keys(state.ends);
      const ours = evaluateRobot(robot, state, ends);
      const order = expected.dofs.map((dof) => ours.dofs.findIndex((own) => own.join() === dof.join()));
      const columns = (matrix) => matrix.map((row) => order.map((i) => row[i]));
      const compare = (found, wanted, key) => {
        close(key.includes('Jacobian') ? columns(found[key]) : found[key], wanted[key]);
      };
      close(ours.totalMass, expected.totalMass);
      close(columns(order.map((i) => ours.massMatrix[i])), state.massMatrix);
      for (const key of ['links', 'gravityTerm', 'coriolisGravity', 'tau'])
        close(
          Object.keys(state[key]).map((name) => ours[key][name]),
          Object.values(state[key]),
        );
      for (const key of ['com', 'comJacobian']) compare(ours, state, key);
      for (const end of ends)
        for (const key of Object.keys(state.ends[end])) compare(ours.ends[end], state.ends[end], key);
      if (state.relative)
        for (const key of ['transform', 'bodyJacobian', 'spaceJacobian', 'bodyTwist'])
          compare(ours.relative, state.relative, key);
    }
  });

  test.each(files.filter((file) => /\.(skel|sdf|world|xml)$/.test(file) && !file.endsWith('package.xml')))(
    '%s loads, with a shape to draw',
    async (file) => {
      const robots = await loadRobots(path(file));
      expect(robots.flatMap(({ links }) => links.flatMap(({ visuals }) => visuals)).length).toBeGreaterThan(
        0,
      );
    },
  );

  test.each([
    'so101/so101_new_calib.urdf',
    'so101/scene.xml',
    'dart/KR5/KR5 sixx R650.urdf',
    'dart/wam/wam.urdf',
    'urdf_tutorial/urdf/08-macroed.urdf',
  ])('%s finds all its meshes', async (file) => {
    const { links, warnings } = await loadRobot(path(file));
    expect(warnings).toEqual([]);
    expect(links.some(({ visuals }) => visuals.some(({ kind }) => kind === 'mesh'))).toBe(true);
  });

  test.each([
    ['franka_description/robots/fr3/fr3.urdf.xacro', 'franka_description/fr3.urdf'],
    ['urdf_tutorial/urdf/08-macroed.urdf.xacro', 'urdf_tutorial/urdf/08-macroed.urdf'],
  ])('%s expands to its URDF', async (xacro, urdf) => {
    const [expanded, expected] = await Promise.all([xacro, urdf].map((file) => loadRobot(path(file))));
    const text = ({ name, links }) =>
      JSON.stringify({ name, links }, (_key, value) =>
        typeof value === 'number' ? (value + 1).toFixed(11) : value,
      );
    expect(text(expanded)).toBe(text(expected));
  });

  test('SKEL shapes give the moments that DART derives', async () => {
    const { skeletons } = readReference('robots', 'dart/skel/shapes.inertials.json');
    for (const { name, links } of await loadRobots(path('dart/skel/shapes.skel')))
      close(links[0].inertial.moment, skeletons[name][links[0].name].moment);
  });

  test("SO-101's MJCF gives the robot of its URDF", async () => {
    const [urdf, mjcf] = await Promise.all(
      ['urdf', 'xml'].map((extension) => loadRobot(path(`so101/so101_new_calib.${extension}`))),
    );
    const joints = movingJoints(urdf).map(({ name }) => name);
    const [a, b] = [urdf, mjcf].map((robot) => new RobotState(robot, { joints }));
    for (const state of [a, b]) state.q.set([0.3, -0.5, 0.7, 0.2, -0.4, 0.1]);
    expectClose(b.gravityTorques(), a.gravityTorques(), 0, 1e-4);
    expectClose(b.position('gripperframe'), a.position('gripper_frame_link'), 0, 1e-4);
  });
});
