import { expect, onTestFinished, test } from 'vitest';
import { openArm } from './open-arm.ts';

test('an arm is reset and stepped like any plant, once it may move', async () => {
  const arm = await openArm('so101', { port: 'virtual' });
  onTestFinished(() => arm.close());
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
