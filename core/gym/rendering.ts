// Draws a stored episode by running its actions again in its environment. No frames are stored, and none cost a run time.
import { badInput, throwIfStopped } from '../errors.ts';
import type { Vector } from '../math/vectors.ts';
import { GymEnvironment } from './environment.ts';
import type { GymOptions } from './options.ts';

export interface Rendering {
  /** PNG images in base64: the start, every `stride`-th state after it, and the last. */
  images: string[];
  stride: number;
  /** The first step at which the environment went another way than it did then, if any. The images end there. */
  strayedAt: number | null;
}

const MAX_IMAGES = 250;
const WIDTH = 640;
/** Of an observed value's size, and at least that much. */
const TOLERANCE = 1e-4;

export async function renderEpisode(
  { reference, options }: { reference: string; options: GymOptions },
  { seed, states, actions }: { seed: number; states: readonly Vector[]; actions: readonly Vector[] },
  signal?: AbortSignal,
): Promise<Rendering> {
  const args = { ...options.args, render_mode: 'rgb_array' };
  const environment = await GymEnvironment.open(reference, { ...options, args });
  try {
    if (!environment.spec.canRender)
      throw badInput(
        reference,
        'cannot render',
        'Add "rgb_array" to render_modes in its metadata, and return an image from render.',
      );
    const stride = Math.ceil(states.length / MAX_IMAGES);
    const images: string[] = [];
    for (const [step, stored] of states.entries()) {
      throwIfStopped(signal);
      const state =
        step === 0 ? await environment.reset(seed) : (await environment.step(actions[step - 1])).state;
      if (state.some((value, i) => Math.abs(value - stored[i]) > TOLERANCE * (1 + Math.abs(value))))
        return { images, stride, strayedAt: step };
      if (step % stride === 0 || step === actions.length) images.push(await environment.render(WIDTH));
    }
    return { images, stride, strayedAt: null };
  } finally {
    await environment.close();
  }
}
