// Droplab's words for each fault that the bridge recognises.
import { quoted } from '../text.ts';

interface Explanation {
  cause: string;
  remedy: string;
}

const REFUSALS = {
  'no-gymnasium': (python) => ({
    cause: `the Python at ${python} has no gymnasium`,
    remedy: `Install it with \`${quoted(python)} -m pip install gymnasium\`, or name another Python with --python.`,
  }),
  'no-module': (name) => ({
    cause: `Python has no module ${name}`,
    remedy:
      'Install its package, run Droplab in the folder that holds it, or name another Python with --python.',
  }),
  'unknown-id': (message) => ({
    cause: `is not a registered environment: ${message}`,
    remedy:
      '`droplab scenarios --gym` lists the ids. For one that a package registers, write gym:module:ID; for your own class, gym:./file.py:Class.',
  }),
  'unknown-class': (classes) => ({
    cause: 'the file has no such class',
    remedy: classes ? `Choose from: ${classes}.` : 'Give it a subclass of gymnasium.Env.',
  }),
  'not-an-environment': (name) => ({
    cause: `${name} does not make a gymnasium.Env`,
    remedy: 'Derive it from gymnasium.Env. An environment of the older gym package has to be ported first.',
  }),
  image: (shape) => ({
    cause: `its observations are images, of shape ${shape}, and Droplab learns from states`,
    remedy: 'Wrap it so that it gives positions and speeds, or choose its state observations with --env-arg.',
  }),
  'observation-space': (space) => ({
    cause: `its observation space is ${space}, and Droplab learns from continuous states`,
    remedy: 'Give it a Box, or a Dict of those.',
  }),
  'action-space': (space) => ({
    cause: `its action space is ${space}`,
    remedy: 'Give it a Box, or a Discrete space of two actions or more.',
  }),
  'action-bounds': (space) => ({
    cause: `its action space, ${space}, has an action without a finite range`,
    remedy: 'Give each action a finite low and high, since the first episode draws between them.',
  }),
  'old-api': (rule) => ({
    cause: `it does not follow Gymnasium's interface: ${rule}`,
    remedy: 'Correct the environment; gymnasium.utils.env_checker.check_env finds such faults.',
  }),
  'observation-size': (sizes) => ({
    cause: `it gave an observation of ${sizes}`,
    remedy: 'Make its observation_space agree with what it returns.',
  }),
  'not-finite': (what) => ({
    cause: `it gave ${what.replace(/^nan/, 'NaN')}`,
    remedy:
      'It must be a finite number. Look for a division by zero, or a simulation that has become unstable.',
  }),
  'no-frame': () => ({
    cause: 'its render method returned no picture',
    remedy: 'Have it return an RGB array when render_mode is "rgb_array".',
  }),
} satisfies Record<string, (detail: string) => Explanation>;

export type RefusalCode = keyof typeof REFUSALS;

export function explainRefusal(code: RefusalCode, detail: string): Explanation {
  return REFUSALS[code](detail);
}
