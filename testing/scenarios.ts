import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { defineScenario, ode } from '../core/index.ts';

/** A task that is learned in a blink: push a damped mass to x = 1. Doing nothing returns −20. */
export const slider = defineScenario({
  name: 'slider',
  state: ['x', 'v'],
  actions: { u: 3 },
  dt: 0.1,
  duration: 2,
  initialState: (random) => [random.normal(0, 0.01), 0],
  observationNoise: 0.001,
  plant: ode((x, u, dx) => {
    dx[0] = x[1];
    dx[1] = u[0] - x[1];
  }),
  reward: (_from, _action, to) => -Math.abs(to[0] - 1),
  solvedAt: -7,
  settings: { episodes: 2, effort: 0.1, hiddenNeurons: 4 },
});

const SLIDER_KEYS = {
  name: "'slider'",
  state: "['x', 'v']",
  actions: '{ u: 3 }',
  dt: '0.1',
  duration: '2',
  initialState: '(random) => [random.normal(0, 0.01), 0]',
  observationNoise: '0.001',
  plant: 'ode((x, u, dx) => { dx[0] = x[1]; dx[1] = u[0] - x[1]; })',
  reward: '(from, action, to) => -Math.abs(to[0] - 1)',
  solvedAt: '-7',
  settings: '{ episodes: 2, effort: 0.1, hiddenNeurons: 4 }',
};

/** The same task as a user's file, with a key to a line from line 3 on. `changes` replace or add keys. */
export function sliderSource(changes: Record<string, string> = {}): string {
  const lines = Object.entries({ ...SLIDER_KEYS, ...changes }).map(([key, value]) => `  ${key}: ${value},\n`);
  return `import { defineScenario, ode } from 'droplab';\nexport default defineScenario({\n${lines.join('')}});\n`;
}

export async function writeSlider(
  folder: string,
  changes: Record<string, string> = {},
  name = 'slider.ts',
): Promise<string> {
  await writeFile(join(folder, name), sliderSource(changes));
  return join(folder, name);
}
