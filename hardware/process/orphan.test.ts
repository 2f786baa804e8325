import { join } from 'node:path';
import { expect, test } from 'vitest';
import { armOf, goHome, pass, rigOf, until } from '../../testing/arms.ts';
import { distance } from '../../testing/emulated-arm.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { Arm } from '../arms/arm.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { Orphan } from './orphan.ts';

/** A released arm on the bench clock, and what looks after it once its owner has died. */
async function owned(kind, changes = {}) {
  const record = { port: join(await scratchFolder(), 'port') };
  const { name, config, robot } = calibratedByDesign(await armOf(kind, changes));
  const arm = new Arm(name, { ...config, checked: changes.checked ?? true }, robot);
  const { virtual, connect } = await rigOf(arm);
  const connection = await connect();
  const said = [];
  const orphan = new Orphan(connection, record, (text) => said.push(text));
  const enabled = () => virtual.motors.map(({ isEnabled }) => isEnabled);
  /** Resolves with the last pose at which the arm was held. */
  const lastHeld = async () => {
    let pose;
    connection.supervisor.observe({ onSample: () => enabled()[1] && (pose = virtual.body.pose) });
    await until(orphan.letGo());
    return pose;
  };
  return { arm, virtual, supervisor: connection.supervisor, orphan, said, enabled, lastHeld };
}

test.each([
  ['yam', {}],
  ['odrive', {}],
  ['koch', { control: 'velocity' }],
])('%s %j is parked, and released there', async (kind, changes) => {
  const { arm, supervisor, enabled, lastHeld } = await owned(kind, changes);
  await goHome(supervisor);
  const pose = await lastHeld();
  expect(distance(pose, arm.poseOf(arm.config.rest, pose))).toBeLessThan(0.15);
  expect([enabled().includes(true), supervisor.state]).toEqual([false, 'disconnected']);
});

test('the arm is still for 3 s after the warning, an early signal does not release it, and its registers are put back', async () => {
  const { virtual, supervisor, orphan, said, enabled } = await owned('yam');
  virtual.motors[3].registers.timeout = 0;
  await goHome(supervisor);
  expect(virtual.motors[3].registers.timeout).toBeGreaterThan(0);
  const before = virtual.body.tip;
  const ending = orphan.letGo();
  orphan.allowRelease();
  await pass(2.9);
  expect(said).toEqual([expect.stringContaining('parks in 3 s')]);
  expect(distance(virtual.body.tip, before)).toBeLessThan(0.002);
  await until(ending);
  expect([enabled().includes(true), virtual.motors[3].registers.timeout]).toEqual([false, 0]);
});

test('an unchecked arm goes back to where it lay', async () => {
  const { virtual, supervisor, enabled, lastHeld } = await owned('odrive', { checked: false });
  await until(supervisor.confirm());
  const [lay] = virtual.body.pose;
  await until(supervisor.jog('joint1', 0.2));
  expect(virtual.body.pose[0]).toBeGreaterThan(lay + 0.1);
  expect((await lastHeld())[0]).toBeCloseTo(lay, 1);
  expect(enabled()).not.toContain(true);
});

test('a confirmation that was under way does not leave the torque on', async () => {
  const { supervisor, enabled, lastHeld } = await owned('yam');
  supervisor.confirm().catch(() => undefined);
  while (!enabled().includes(true)) await pass(0.001);
  await lastHeld();
  expect(enabled()).not.toContain(true);
});

test('an arm whose way is blocked is held, through a gap in its replies, until its power is off', async () => {
  const { virtual, supervisor, orphan, said, enabled } = await owned('yam');
  await goHome(supervisor);
  virtual.setFaults({ jammed: 'joint2' });
  const ending = orphan.letGo();
  await pass(6);
  expect(said.at(-1)).toMatch(/cannot park, so it is being held: joint2.*blocked/);
  virtual.setFaults({ lostReplies: 1 });
  await pass(0.3);
  virtual.setFaults({ lostReplies: 0 });
  await pass(1);
  expect([enabled().includes(false), supervisor.state]).toEqual([false, 'fault']);
  virtual.setFaults({ powerOff: true });
  await until(ending);
  expect(supervisor.state).toBe('disconnected');
});

test('a silent motor does not cost the others their torque, and the arm is released on the word', async () => {
  const { virtual, supervisor, orphan, said, enabled } = await owned('yam');
  await until(supervisor.confirm());
  await until(supervisor.jog('joint2', 0.2));
  virtual.setFaults({ silent: 'joint6' });
  const ending = orphan.letGo();
  await pass(4.5);
  expect(said.at(-1)).toMatch(/cannot park.*joint6 \(id 6\): does not answer/);
  expect(enabled().slice(0, 5)).not.toContain(false);
  orphan.allowRelease();
  await until(ending);
  expect(enabled()).not.toContain(true);
});
