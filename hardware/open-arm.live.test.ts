import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { DroplabError, WholeBodyCommand } from '../core/index.ts';
import { distance, emulated } from '../testing/emulated-arm.ts';
import { withoutSocat } from '../testing/wires.ts';
import { openArm } from './open-arm.ts';

async function opened(...args) {
  const arm = await openArm(...args);
  onTestFinished(() => arm.close());
  return arm;
}

const positions = (arm) => arm.status().joints.map(({ position }) => position);
const block = (seconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000 * seconds);

test('an arm is reset and stepped like any plant, once it may move', async () => {
  const arm = await opened('so101', { port: 'virtual' });
  await expect(arm.environment('arm-reach')).rejects.toThrow('Call confirm first');
  await arm.confirm();
  const environment = await arm.environment('arm-reach');
  const { observation: before } = await environment.reset({ seed: 1 });
  const action = environment.actionSpace.high.map((high, i) => (i === 0 ? high : 0));
  for (let step = 0; step < 4; step++) await environment.step(action);
  expect((await environment.step(action)).observation[0]).toBeGreaterThan(before[0] + 0.02);
  arm.hold();
  await expect(environment.step(action)).rejects.toThrow();
  await environment.close();
  expect(arm.status()).toMatchObject({ state: 'holding', confirmed: false });
});

test('the handle answers and refuses without waiting, though its loop is in another process', async () => {
  const arm = await opened('so101', { port: 'virtual' });
  const still = [0, 0, 0, 0, 0, 0];
  expect(() => arm.drive(still, 1)).toThrow('may not move');
  await arm.confirm();
  expect(arm.status()).toMatchObject({ state: 'holding', confirmed: true });
  expect(() => arm.drive(still.with(2, NaN), 1)).toThrow(/NaN[^]*each of its 6 joints/);
  expect(arm.status().confirmed).toBe(false);

  // No snapshot that was already on its way may undo a hold, and no hold may end what is begun after it.
  const confirming = arm.confirm().catch(() => undefined);
  block(0.1);
  arm.hold();
  await confirming;
  expect(arm.status().confirmed).toBe(false);
  await arm.confirm();
  const jogging = arm.jog('shoulder_pan', 1);
  expect(arm.status().state).toBe('moving');
  block(0.1);
  arm.hold();
  expect(arm.status()).toMatchObject({ state: 'holding', confirmed: false });
  const stopped = await jogging.catch((error) => error);
  expect([stopped instanceof DroplabError, stopped.problem.kind]).toEqual([true, 'interrupted']);

  await arm.confirm();
  const outcome = await arm.follow(new WholeBodyCommand().addJointPositionTarget('shoulder_pan', 0.1));
  expect(outcome.reason).toBe('reached');
  expect(arm.status().joints[0].goal).toBeCloseTo(0.1, 2);
  await expect(arm.follow(new WholeBodyCommand().addJointPositionTarget('knee', 0))).rejects.toMatchObject({
    problem: { kind: 'input', cause: expect.stringContaining('knee'), remedy: expect.any(String) },
  });
  await arm.release();
  expect(arm.status().state).toBe('released');
  const closing = arm.close();
  expect(arm.status().state).toBe('disconnected');
  await closing;
  await expect(arm.confirm()).rejects.toThrow('is disconnected');
});

test('with the main thread blocked for 5 s, raised YAMs still hold, and an arm that was moving has stopped', async () => {
  const onPty = withoutSocat ? undefined : await emulated('yam');
  await onPty?.add();
  const mover = await opened('so101', { port: 'virtual' });
  const yams = [await opened('yam', { port: 'virtual' })];
  if (onPty) yams.push(await opened(join(onPty.home, 'arms', 'bench.yaml')));
  await Promise.all([mover, ...yams].map((arm) => arm.confirm()));
  await Promise.all(yams.map((arm) => arm.moveTo(positions(arm).with(1, 0.6).with(2, 0.6))));
  await sleep(300);
  const before = yams.map(positions);
  // A jog goes at 0.32 rad/s, so this one would be over within the stall.
  const jogging = mover.jog('shoulder_pan', 1.3).catch((error) => error);

  block(5);

  expect((await jogging).message).toContain('did not answer for 1 s while the arm moved');
  await sleep(200);
  expect(mover.status()).toMatchObject({ state: 'holding', confirmed: false });
  expect(positions(mover)[0]).toBeLessThan(0.7);
  for (const [i, arm] of yams.entries()) {
    expect(arm.status()).toMatchObject({ state: 'holding', confirmed: true, problem: null });
    expect(positions(arm)[1]).toBeGreaterThan(0.5);
    expect(distance(positions(arm), before[i])).toBeLessThan(0.02);
    await arm.jog('joint1', 0.02);
  }
  if (onPty) expect((await onPty.tell('where')).enabled).not.toContain(false);
});
