import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { findOnPath, skipsWithout } from '../../../testing/programs.ts';
import { python } from '../../../testing/python.ts';
import { lateSpring, pole } from '../../../testing/rigs.ts';
import { scratchFolder } from '../../../testing/scratch.ts';
import { exportRuns, learn } from '../../index.ts';
import { withController } from '../../learn/policy-on-model.ts';
import { fittedPolicy } from '../../policy/fitted.ts';
import { compileScenario } from '../../scenario/compile.ts';
import { policyInC, policyInPython } from './policy-code.ts';
import { portablePolicy } from './policy.ts';

/** Each goes through the observations twice, with a reset in between. */
async function actionsInC(folder, name, observations) {
  const calls = observations.map(
    (each) => `${name}_policy(&memory, (double[]){${each}}, u); printf("%.17g ", u[0]);`,
  );
  await writeFile(
    join(folder, 'main.c'),
    `#include <stdio.h>\n#include "policy.h"\nint main(void) { double u[1]; ${name}_policy_memory memory;
for (int i = 0; i < 2; i++) { ${name}_policy_reset(&memory); ${calls.join('\n')} } return 0; }\n`,
  );
  execFileSync(
    'gcc',
    ['-std=c99', '-Wall', '-Wextra', '-pedantic', '-Werror', 'main.c', '-o', 'main', '-lm'],
    { cwd: folder },
  );
  return execFileSync(join(folder, 'main'), { encoding: 'utf8' }).trim().split(' ').map(Number);
}

function actionsInPython(folder, observations) {
  const code = `sys.path.insert(0, sys.argv[1])
import policy
result = []
for _ in range(2):
    policy.reset()
    result += [policy.policy(each)[0] for each in json.loads(sys.argv[2])]`;
  return python(code, folder, JSON.stringify(observations));
}

async function expectSameActions(folder, name, observations, actions) {
  expectClose(await actionsInC(folder, name, observations), [...actions, ...actions], 1e-7, 1e-7);
  expectClose(actionsInPython(folder, observations), [...actions, ...actions], 1e-7, 1e-7);
}

const withoutCompilers = skipsWithout(findOnPath('python3') && findOnPath('gcc'));
const spring = lateSpring(1);

test.skipIf(withoutCompilers).each([
  ['a trajectory on estimated rates', spring, { policy: 'auto' }],
  ['a neural policy with a memory', { ...spring, delay: 1, history: 2, angles: ['x'] }, { policy: 'neural' }],
  [
    'a gait that holds whole actions',
    { ...spring, discrete: ['force'] },
    { policy: 'periodic', actionRepeat: 3 },
  ],
])('%s gives the actions of its own episode in C and in Python', async (_, scenario, settings) => {
  const folder = await scratchFolder();
  const out = join(folder, 'run');
  const { episodes } = await learn(scenario, { seed: 1, episodes: 1, effort: 0.05, ...settings, out });
  for (const file of ['policy.h', 'policy.py']) await exportRuns([out], { out: join(folder, file) });
  await expectSameActions(folder, 'spring', episodes[1].states.slice(0, -1), episodes[1].actions.flat());
});

test.skipIf(withoutCompilers)(
  'a policy that plans is fitted by a network, which gives the same actions in C and in Python',
  async () => {
    const folder = await scratchFolder();
    const scenario = { ...pole, history: 1 };
    const { episodes } = await learn(scenario, { seed: 1, episodes: 4, out: join(folder, 'run') });
    const policy = await portablePolicy({ folder: join(folder, 'run'), name: 'run' }, 5, { scenario });
    expect(policy.measured).toEqual({ on: 'model', return: 200 });
    await writeFile(join(folder, 'policy.h'), policyInC(policy));
    await writeFile(join(folder, 'policy.py'), policyInPython(policy));

    const observations = episodes[0].states;
    const stored = {
      policy: ({ description }) => fittedPolicy(description, policy.form.network),
      parameters: [0],
      formulation: episodes[4].plan.formulation,
    };
    const actions = await withController(compileScenario(scenario), stored, (controller) =>
      observations.map((observation, step) => {
        const action = [0];
        controller(observation, { step }, action);
        return action[0];
      }),
    );
    await expectSameActions(folder, 'pole', observations, actions);
  },
);
