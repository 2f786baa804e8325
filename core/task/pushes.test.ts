import { expect, test } from 'vitest';
import { pushing, randomTrials } from '../../testing/rigs.ts';
import { compileScenario } from '../scenario/compile.ts';
import { resampleAll } from '../structure/resample.ts';
import { plainStructure } from '../structure/structure.ts';
import { distrustOf, findPushes } from './pushes.ts';

test('a push from where none was seen costs more than it gains, and one like those seen next to nothing', async () => {
  const contact = { pusher: [0, 1], object: [2, 3] };
  const { description } = compileScenario(pushing(0.2));
  const episodes = resampleAll(
    plainStructure(description),
    description,
    await randomTrials(pushing(0.2), 4, 2),
  );
  const pushes = findPushes(contact, episodes, description.steps);
  const costFrom = ([x, y]) => distrustOf(pushes, contact, [-x, -y, -0.01, 0], [-x, -y, 0, 0]);
  // Moving the disc 0.01 nearer to its mark gains that much at each step that is left, which is half of them on average.
  expect(costFrom([0.5, 0])).toBeGreaterThan((0.01 * description.steps) / 2);
  expect(costFrom(pushes.offsets[0].map((value) => 1.02 * value))).toBeLessThan(0.01 * costFrom([0.5, 0]));
  expect(distrustOf(pushes, contact, [0, 0, 1, 1], [0.1, 0, 1, 1])).toBe(0);
});
