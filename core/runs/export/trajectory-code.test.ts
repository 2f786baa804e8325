import { execFileSync } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { findOnPath, skipsWithout } from '../../../testing/programs.ts';
import { python } from '../../../testing/python.ts';
import { slider } from '../../../testing/scenarios.ts';
import { scratchFolder } from '../../../testing/scratch.ts';
import { exportRuns, learn, ode } from '../../index.ts';
import { Random } from '../../math/random.ts';
import { clamp, range } from '../../math/vectors.ts';
import { trajectoryPolicy } from '../../policy/trajectory.ts';

const scenario = {
  ...slider,
  angles: ['x'],
  velocities: { x: 'v' },
  actions: { u: [-2, 3], w: 1 },
  units: { x: '*/ #error\n\\' },
  plant: ode((x, u, dx) => {
    dx[0] = x[1];
    dx[1] = u[0] - 0.5 * u[1] - x[1];
  }),
};

async function actionsInC(folder, calls) {
  const lines = calls.map(
    ([step, state]) => `slider_policy(${step}, (double[]){${state}}, u); printf("%.17g %.17g ", u[0], u[1]);`,
  );
  await writeFile(
    join(folder, 'main.c'),
    `#include <stdio.h>\n#include "policy.h"\nint main(void) { double u[SLIDER_POLICY_ACTIONS]; ${lines.join('\n')} return 0; }\n`,
  );
  const flags = ['-std=c99', '-Wall', '-Wextra', '-pedantic', '-Werror'];
  execFileSync('gcc', [...flags, 'main.c', '-o', 'main', '-lm'], { cwd: folder });
  return execFileSync(join(folder, 'main'), { encoding: 'utf8' }).trim().split(' ').map(Number);
}

function actionsInPython(folder, calls) {
  const code =
    'sys.path.insert(0, sys.argv[1])\nfrom policy import policy\nresult = [policy(k, x) for k, x in json.loads(sys.argv[2])]';
  return python(code, folder, JSON.stringify(calls));
}

test.skipIf(skipsWithout(findOnPath('python3') && findOnPath('gcc'))).each(['trajectory', 'mpc'])(
  "the plan of a %s policy gives our controller's actions in C and in Python",
  async (policy) => {
    const folder = await scratchFolder();
    const out = join(folder, 'ends a comment *');
    const { manifest, episodes } = await learn(scenario, { seed: 1, episodes: 1, threads: 1, policy, out });
    const { states, actions, parameters, replanning } = episodes[1];
    const plan = policy === 'mpc' ? replanning.parameters : parameters;
    for (const name of ['policy.h', 'policy.py', 'policy.json']) {
      const { warnings } = await exportRuns([out], { out: join(folder, name) });
      const text = await readFile(join(folder, name), 'utf8');
      const sayings = [JSON.stringify(warnings), text].map((each) => each.includes('only its latest plan'));
      expect(sayings).toEqual([policy === 'mpc', policy === 'mpc']);
    }
    expect(JSON.parse(await readFile(join(folder, 'policy.json'), 'utf8'))).toMatchObject({
      format: 2,
      form: { kind: 'trajectory', waypoints: { length: 20 } },
      inputs: [{ angle: true }, { angle: false }],
      parameters: plan,
    });

    // The episode itself; then states that are whole turns away, near and far, and steps outside the plan.
    const random = new Random(1);
    const strays = range(120).map((i) => {
      const step = (i % 30) - 5;
      const [x, v] = states[clamp(step, 0, 19)];
      const spread = i < 60 ? 0.01 : 3;
      return [step, [random.normal(x, spread) + 2 * Math.PI * ((i % 7) - 3), random.normal(v, spread)]];
    });
    const controller = trajectoryPolicy(manifest.scenario).bind(plan);
    const ours = strays.map(([step, state]) => {
      const action = [];
      controller(state, { step: clamp(step, 0, 19) }, action);
      return action;
    });
    expect(ours.flat()).toEqual(expect.arrayContaining([-2, 3, -1, 1]));
    const calls = [...actions.map((_, step) => [step, states[step]]), ...strays];
    expectClose(await actionsInC(folder, calls), [...actions, ...ours], 1e-9, 1e-12);
    expectClose(actionsInPython(folder, calls), [...actions, ...ours], 1e-9, 1e-12);
  },
);
