import { expect, test } from 'vitest';
import { mechanism, randomData } from '../../../testing/mechanisms.ts';
import { assemble, condition, fitModel } from '../fitted.ts';
import { MODEL_KINDS } from '../kinds.ts';

test('a cart that runs into the ends of its rail keeps the equation that it has between them', async () => {
  const bumper = (q, v) => Math.max(0, Math.abs(q) - 0.3) * (4000 * Math.sign(q) + 3000 * v);
  const cart = mechanism('s', ([q], [v], [u]) => [4 * u - 0.5 * v - bumper(q, v)], { duration: 4 });
  const data = await randomData(cart, 2);
  const { position } = data.layout.joints[0];
  const touches = data.segments.flatMap(({ states }) => states.filter((x) => Math.abs(x[position]) > 0.29));
  expect(touches.length).toBeGreaterThan(4);

  const { parts } = fitModel('lagrangian', data);
  const smooth = { kind: 'lagrangian', parts: MODEL_KINDS.lagrangian.simplified(parts) };
  const [equation] = assemble(condition(smooth, data)).equations();
  expect(equation).toMatch(/^0\.25\d?·v0′ = /);
  expect(equation).not.toContain('q0');
});
