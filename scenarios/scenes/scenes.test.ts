import { describe, expect, onTestFinished, test } from 'vitest';
import { RobotState, transformPoint } from '../../core/index.ts';
import { norm, range, subtract } from '../../core/math/vectors.ts';
import { Sandbox } from '../../core/sandbox/sandbox.ts';
import { dartBiped } from '../../testing/bipeds.ts';
import { withoutReference } from '../../testing/reference.ts';
import { startBiped } from './biped.ts';
import collisions from './collisions.ts';
import dominoes from './dominoes.ts';
import { BIPED, SKATEBOARD } from './models.ts';
import pendulum from './pendulum.ts';

async function open(scene) {
  const sandbox = await Sandbox.start(scene);
  const { world } = sandbox.run;
  onTestFinished(() => world.close());
  return {
    sandbox,
    world,
    act: (label) => sandbox.obey({ type: 'action', label }),
    set: (label, value) => sandbox.obey({ type: 'setting', label, value }),
    /** What `measure` gives every 10 ms. */
    watch: (seconds, measure) => range(100 * seconds).map(() => (sandbox.advance(0.01), measure())),
  };
}

const distance = (a, b) => norm(subtract(a, b));

describe('the pendulum', () => {
  test('keeps a pinned tip in place while it is pushed, and lets it go again', async () => {
    const { world, act, watch } = await open(pendulum);
    const tip = () => transformPoint(world.pose('link 5'), [0, 0, -0.4]);
    world.step(450);
    const pinnedAt = tip();
    act('Pin or free the tip');
    act('Push the middle');
    expect(Math.max(...watch(2, () => distance(tip(), pinnedAt)))).toBeLessThan(0.005);
    act('Pin or free the tip');
    expect(Math.max(...watch(1, () => distance(tip(), pinnedAt)))).toBeGreaterThan(0.2);
  });

  test('curls to its rest angle as its springs are changed', async () => {
    const { sandbox, world, set } = await open(pendulum);
    set('Rest angle (rad)', 0.5);
    sandbox.advance(0.1);
    for (const number of range(5))
      sandbox.obey({ type: 'springs', link: `link ${number + 1}`, stiffness: 5_000, damping: 200 });
    sandbox.advance(2);
    expect(world.robots[0].q).toEqual(
      [0, 0.5, 0, 0.5, 0.5, 0.5, 0.5].map((angle) => expect.closeTo(angle, 1)),
    );
  });

  test('is dragged, twisted, welded, restyled and given company', async () => {
    const { sandbox, world, set } = await open(pendulum);
    set('Damping (N·m·s/rad)', 5);
    sandbox.advance(3, { link: 'link 5', point: [0, 0, -0.4], target: [0, 1, 1.5] });
    expect(distance(sandbox.snapshot.pushes[0].at, [0, 1, 1.5])).toBeLessThan(0.2);
    sandbox.obey({ type: 'constrain', kind: 'weld', link: 'link 4' });
    const [welded, angle] = [world.pose('link 4'), world.robots[0].q[6]];
    sandbox.obey({ type: 'torque', link: 'link 5', torques: [10], seconds: 0.5 });
    sandbox.advance(0.5);
    expect(world.robots[0].q[6] - angle).toBeGreaterThan(0.6);
    expect(distance(world.pose('link 4').rotation, welded.rotation)).toBeLessThan(0.005);

    sandbox.obey({ type: 'look', link: 'link 1', shape: 1, color: '#ff0000', opacity: 0 });
    expect(sandbox.makeup.scene.bodies[0].shapes).toMatchObject([
      { opacity: 1 },
      { color: '#ff0000', opacity: 0 },
    ]);
    const { q, qd } = world.robots[0];
    expect(() => sandbox.obey({ type: 'add', kind: 'box', size: 0.2, position: welded.position })).toThrow(
      'would start in collision with "link',
    );
    sandbox.obey({ type: 'add', kind: 'box', size: 0.2, position: [3, 0, 0] });
    expect(world.robots[0]).toMatchObject({
      q: q.map((value) => expect.closeTo(value, 12)),
      qd: qd.map((value) => expect.closeTo(value, 12)),
    });
    sandbox.obey({ type: 'remove', link: 'link 2' });
    expect(sandbox.makeup).toMatchObject({ links: [{ name: 'added box 1' }], constraints: [] });
  });
});

describe('thrown at the wall,', () => {
  test.each([0.2, 0.5, 0.9])(
    'a ball with a bounce of %d comes back with that share of its speed',
    async (bounce) => {
      const { world, act, set, watch } = await open(collisions);
      set('Bounce', bounce);
      set('Speed (m/s)', 5);
      act('Throw a ball');
      const speeds = watch(0.5, () => world.pose('ball 1').position[0]).map((x, i, all) => x - all[i - 1]);
      expect(Math.abs(-speeds.at(-1) / speeds[1] - bounce)).toBeLessThan(0.04);
    },
  );

  test.each(['soft body', 'hybrid'])('a %s deforms and recovers', async (kind) => {
    const { world, act, watch } = await open(collisions);
    act(`Throw a ${kind}`);
    const dents = watch(3, () => Math.max(...world.robots[2].q.slice(6).map(Math.abs)));
    expect([Math.max(...dents) > 0.03, dents.at(-1) < Math.max(...dents) / 3]).toEqual([true, true]);
  });

  test('the ring stays closed', async () => {
    const { world, act, watch } = await open(collisions);
    act('Throw a ring');
    const states = watch(2, () => [
      distance(transformPoint(world.pose('ring 1 rod 6'), [0, 0, 0.12]), world.pose('ring 1 rod 1').position),
      world.contacts().some(({ links }) => links.includes('wall')),
    ]);
    expect([Math.max(...states.map(([gap]) => gap)) < 0.005, states.some(([, hits]) => hits)]).toEqual([
      true,
      true,
    ]);
  });

  test('a second body must wait until the first has left', async () => {
    const { world, act } = await open(collisions);
    act('Throw a chain');
    expect(() => act('Throw a ball')).toThrow('would start in collision');
    world.step(200);
    act('Throw a ball');
    expect(world.robots).toHaveLength(4);
  });
});

test.each(['Push the first', 'Push it with the arm'])(
  'a curved row of dominoes stands, and all fall after "%s"',
  async (push) => {
    const { world, act } = await open(dominoes);
    for (const label of ['Lay to the left', 'Lay straight on', 'Lay to the right', 'Take the last back'])
      act(label);
    const standing = () => world.robots.slice(2).map(({ robot }) => world.pose(robot.name).position[2] > 0.1);
    world.step(500);
    expect(standing()).toEqual(Array(12).fill(true));
    act(push);
    world.step(5_000);
    expect(standing()).toEqual(Array(12).fill(false));
  },
);

describe.for([
  ['our biped', async () => [BIPED, SKATEBOARD], false],
  ["DART's biped", dartBiped, withoutReference],
])('%s', ([, load, isSkipped]) => {
  async function begin(mode) {
    const [biped, board] = await load();
    const opened = await open({ start: () => startBiped(biped, mode ?? board) });
    const [body] = opened.world.robots;
    const state = new RobotState(body.robot);
    const centre = () => (state.q.set(body.q), Array.from(state.centerOfMass()));
    const onFloor = () =>
      [
        ...new Set(opened.world.contacts().flatMap(({ links }) => (links.includes('floor') ? links : []))),
      ].filter((link) => link !== 'floor');
    return { ...opened, biped, body, centre, onFloor, start: centre() };
  }

  test.skipIf(isSkipped)("stands for 10 s, and survives the tutorial's pushes", async () => {
    const { act, watch, centre, start } = await begin('standing');
    expect(Math.max(...watch(10, () => distance(centre(), start)))).toBeLessThan(0.03);
    for (const push of ['Push forwards', 'Push backwards']) {
      const before = centre();
      act(push);
      const sway = watch(2, () => distance(centre(), before));
      expect([Math.max(...sway) > 0.003, sway.at(-1) < 0.003]).toEqual([true, true]);
    }
  });

  test.skipIf(isSkipped)('sways less with the ankle strategy than without', async () => {
    const sways = [];
    for (const isOn of [true, false]) {
      const { act, watch, centre, world } = await begin('standing');
      if (!isOn) act('Ankle strategy on or off');
      world.step(1_500);
      const before = centre();
      act('Push backwards');
      sways.push(Math.max(...watch(1, () => distance(centre(), before))));
    }
    expect(sways[0]).toBeLessThan(0.7 * sways[1]);
  });

  test.skipIf(isSkipped)('falls when limp, within its limits and not through itself', async () => {
    const { act, watch, body, centre, world, biped } = await begin('standing');
    act('Go limp');
    world.applyForce(biped.feet[0], [0, -300, 100], { seconds: 0.3 });
    const selfContacts = watch(2.5, () =>
      world.contacts().filter(({ links }) => !links.includes('floor')),
    ).flat();
    expect([
      centre()[2] < 0.4,
      selfContacts.length > 0,
      selfContacts.every(({ depth }) => depth < 0.03),
    ]).toEqual([true, true, true]);
    expect(
      body.coordinates.filter(({ lower, upper }, i) => body.q[i] < lower - 0.02 || body.q[i] > upper + 0.02),
    ).toEqual([]);
  });

  test.skipIf(isSkipped)('balances on the foot that inverse kinematics put under it', async () => {
    const { world, centre, start, onFloor } = await begin('one foot');
    world.step(3_000);
    expect([
      distance(centre(), start) < 0.03,
      onFloor().length > 0,
      onFloor().every((link) => link.includes('left')),
    ]).toEqual([true, true, true]);
  });

  test.skipIf(isSkipped)('stays on the board as it speeds up and stops', async () => {
    const { world, set, centre, start, onFloor } = await begin();
    for (const speed of [...range(9), 8, 8, 8, ...range(9).reverse(), 0, 0]) {
      set('Wheel speed (rad/s)', speed / 2);
      world.step(300);
    }
    // 48 rad/s in all, for 0.3 s each, on wheels of 4 cm.
    expect([Math.abs(centre()[0] - start[0]), centre()[2]]).toEqual([
      expect.closeTo(48 * 0.3 * 0.04, 1),
      expect.closeTo(start[2], 1),
    ]);
    expect(onFloor()).toEqual(Array(4).fill(expect.stringContaining('wheel')));
  });
});
