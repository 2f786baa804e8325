import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { readReference, referencePath, withoutReference } from '../../testing/reference.ts';
import { checkMotion, FIGURES } from './check.ts';
import { readMotion, readMotions } from './files/motion-file.ts';
import { loadProblem } from './files/problem-file.ts';
import { Space } from './space.ts';
import { MODELS } from './systems/catalogue.ts';
import { jointSystem } from './systems/joint.ts';
import { loadSystem } from './systems/load.ts';
import { tasksOf } from './task.ts';

const at = (...parts) => referencePath('dynobench', ...parts);
const values = (list) => Float64Array.from(list);

describe.skipIf(withoutReference)("Dynobench's", () => {
  const expected = withoutReference
    ? { models: {}, collision: [], trajectories: [] }
    : readReference('dynobench', 'expected.json');

  describe.each([
    ['built in', undefined],
    ['from its file', at('models')],
  ])('model, %s,', (_, models) => {
    test.each(Object.entries(expected.models))('%s', async (name, { cases, ...facts }) => {
      const system = await loadSystem(name, { models });
      const bounds = (list) => Array.from(list, (value) => (Number.isFinite(value) ? value : null));
      expect({
        nx: system.nx,
        nu: system.nu,
        dt: system.dt,
        u_0: [...system.idle],
        u_lb: bounds(system.controlLower),
        u_ub: bounds(system.controlUpper),
      }).toEqual({ ...facts, x_lb: undefined, x_ub: undefined });
      // The original's bounds on the spins of a payload's vehicles are off by one.
      const compared = name.startsWith('point') ? 6 + (6 * facts.nu) / 4 : facts.nx;
      expect(bounds(system.stateUpper).slice(0, compared)).toEqual(facts.x_ub.slice(0, compared));
      if (name !== 'quad3dpayload')
        expect(bounds(system.stateLower).slice(0, compared)).toEqual(facts.x_lb.slice(0, compared));

      for (const each of cases) {
        const [x, u, y] = [each.x, each.u, each.y].map(values);
        expectClose(
          [system.derivative(x, u), system.step(x, u), system.distance(x, y)],
          [each.f, each.step, each.distance],
          1e-9,
          1e-9,
        );
        if (each.lower_bound_time !== null)
          expectClose(system.timeBound(x, y), each.lower_bound_time, 1e-9, 1e-9);
        if (!each.df_dx) continue;
        // The original leaves ∂ω/∂ω out.
        const byState = each.df_dx.map((row, i) =>
          each.f.length === 12 && i >= 3 && i < 6 ? row.with(7 + i, 1) : row,
        );
        const wanted = [byState, each.df_du, each.dstep_dx, each.dstep_du];
        const found = wanted.map((matrix) => new Float64Array(matrix.flat().length));
        system.jacobians(x, u, found[0], found[1]);
        system.stepJacobians(x, u, found[2], found[3]);
        found.forEach((matrix, i) => expectClose(matrix, wanted[i], 1e-9, 1e-9));
      }
    });
  });

  test.each(Object.keys(MODELS))('file of %s says what is built in', async (name) => {
    const [ours, theirs] = await Promise.all([loadSystem(name), loadSystem(name, { models: at('models') })]);
    const x = ours.normalise(ours.stateLower.map((_, i) => Math.sin(i + 1)));
    const facts = ({ definition: { bodies, controls, bounds } }, system) => [
      bodies,
      controls,
      bounds,
      system.step(x, system.controlUpper),
    ];
    expect(facts(ours, ours)).toEqual(facts(theirs, theirs));
  });

  test.each(expected.collision)('distances of $model in $problem', async ({ problem, model, cases }) => {
    const systems = await Promise.all([model].flat().map((name) => loadSystem(name)));
    const space = new Space(
      systems.length > 1 ? jointSystem(systems) : systems[0],
      (await loadProblem(at(problem))).environment,
    );
    const found = cases.map(({ x }) => space.signedDistance(values(x)));
    expect(found.map((distance) => distance > 0)).toEqual(cases.map(({ distance }) => distance > 0));
    cases.forEach(({ exact_distance: exact, distance }, i) =>
      expectClose(found[i], exact ?? distance, 0, exact === undefined ? 2e-4 : 1e-9),
    );
  });

  test.each(expected.trajectories)(
    'verdict on $trajectory',
    async ({ problem, trajectory, with_workspace_bounds: bounded, ...theirs }) => {
      const tasks = await tasksOf(await loadProblem(at(problem)));
      const motion = await readMotion(at(trajectory), tasks);
      const verdict = checkMotion(tasks.whole, motion);
      const wanted = {
        ...theirs,
        ...bounded,
        max_jump: theirs.true_max_jump ?? theirs.max_jump,
        x_bounds_feas: bounded.x_bound_distance < 0.01,
      };
      expect([verdict.feasible, motion.actions.length]).toEqual([wanted.feasible, wanted.num_actions]);
      for (const [figure, [flag]] of Object.entries(FIGURES))
        expect([
          figure,
          verdict[flag],
          Math.abs(verdict[figure] - wanted[figure]) < (figure === 'max_collision' ? 2e-4 : 1e-9)
            ? wanted[figure]
            : verdict[figure],
        ]).toEqual([figure, wanted[flag], wanted[figure]]);
    },
  );

  test('problems load, but for the one whose state does not fit its model', async () => {
    const files = readdirSync(at('envs'), { recursive: true }).filter(
      (name) => name.endsWith('.yaml') && /^robots/m.test(readFileSync(at('envs', name), 'utf8')),
    );
    const results = await Promise.all(
      files.map((name) => loadProblem(at('envs', name)).catch((error) => error)),
    );
    expect(results).toHaveLength(66);
    expect(results.filter((result) => result instanceof Error).map(({ message }) => message)).toEqual([
      expect.stringMatching(/empty0_2_pm_easy.yaml:\d+.*has 32 numbers, and a state of quad3dpayload has 19/),
    ]);
    const warned = files.filter((_, i) => results[i].warnings?.length > 0);
    expect(warned.filter((name) => !name.startsWith('quad3d_payload'))).toEqual([]);
  });

  test('a failed search is refused', async () => {
    const tasks = await tasksOf(await loadProblem(at('envs/acrobot_v0/swing_down_easy.yaml')));
    await expect(
      readMotion(at('envs/acrobot_v0/swing_down_easy/idbastar_v0_opt_solution_v0.yaml'), tasks),
    ).rejects.toThrow('is empty or missing');
  });

  test('primitives are read', async () => {
    for (const [file, facts] of Object.entries(readReference('dynobench', 'primitives', 'index.json'))) {
      const motions = await readMotions(at('primitives', file), await loadSystem(file.split('.')[0]));
      expect([motions.length, motions.flatMap(({ actions }) => actions).length]).toEqual([
        facts.count,
        facts.total_actions,
      ]);
      expect([motions[0].states[0], motions[0].states.at(-1), motions[0].actions[0]]).toEqual([
        facts.first.first_state,
        facts.first.last_state,
        facts.first.first_action,
      ]);
    }
    expect(
      await readMotions(at('primitives', 'unicycle1_v0.sample.yaml'), await loadSystem('unicycle1_v0')),
    ).toHaveLength(5);
  });
});
