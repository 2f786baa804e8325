import { expect, test } from 'vitest';
import { learned, lever } from '../../testing/mechanisms.ts';
import { expectClose } from '../../testing/numeric.ts';
import { range } from '../math/vectors.ts';
import { compileScenario } from '../scenario/compile.ts';
import { trajectoryPolicy } from '../policy/trajectory.ts';

const { reward: REWARD, solvedAt: SOLVED_AT } = lever();
/** Longer than a step may plan for. */
const DELAY_MS = 30;

/** A lever whose reward is slow once in each step, as soon as a planner asks it about the step after. */
function slowLever({ isHardware }) {
  const simulated = lever().plant();
  let slowStep;
  const plant = {
    reset: (...args) => simulated.reset(...args),
    step(action, context) {
      slowStep = Math.round(context.time / context.dt) + 1;
      return simulated.step(action, context);
    },
    stop() {
      slowStep = undefined;
    },
    ...(isHardware && { log: () => ({ times: [0], period: 0.01, longestGap: 0.02, lostReplies: {} }) }),
  };
  function reward(from, action, to, info) {
    if (info.step === slowStep) {
      slowStep = undefined;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, DELAY_MS);
    }
    return REWARD(from, action, to);
  }
  return lever({ plant, reward });
}

test('on hardware, a late plan falls back on the last one, and the run says so', async () => {
  const { last, warnings } = await learned(slowLever({ isHardware: true }), { policy: 'mpc' });
  expect(last.replanning.late).toBeGreaterThanOrEqual(last.actions.length - 1);
  expect(warnings).toMatchObject([
    { place: 'episode 2', cause: expect.stringContaining('not ready in time') },
  ]);
  const follow = trajectoryPolicy(compileScenario(lever()).description).bind(last.replanning.parameters);
  const followed = range(last.actions.length).map((step) => {
    const action = [NaN];
    follow(last.states[step], { step }, action);
    return action;
  });
  expectClose(last.actions, followed, 1e-12);
  expect(last.return).toBeGreaterThan(SOLVED_AT);
});

test('in simulation no plan is late, so a slow reward changes nothing', async () => {
  const slow = await learned(slowLever({ isHardware: false }), { policy: 'mpc' });
  const quick = await learned(lever(), { policy: 'mpc' });
  expect(slow.last.actions).toEqual(quick.last.actions);
  expect(slow.warnings).toEqual([]);
});
