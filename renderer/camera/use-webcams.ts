import { watch } from 'vue';
import { problemOf } from '../../core/errors.ts';
import { base64Of } from '../api/opening.ts';
import { useLab } from '../stores/lab.ts';
import { readWebcam } from './webcam.ts';

/** Milliseconds between attempts at a webcam that is not there. */
const RETRY = 1_500;

/** Reads the webcam of each arm for as long as the lab looks through it, on whichever view the page is. */
export function useWebcams(): void {
  const lab = useLab();
  const running = new Map<string, AbortController>();

  async function feed(name: string, label: string | undefined, signal: AbortSignal): Promise<void> {
    const send = async (jpeg: Blob, takenAt: number): Promise<unknown> =>
      lab.call('feedCamera', { name, base64: await base64Of(jpeg), age: performance.now() - takenAt });
    while (!signal.aborted) {
      await readWebcam(label, signal, send).catch(async (error: unknown) => {
        const { cause, remedy = '' } = problemOf(error);
        await lab.call('loseCamera', { name, cause, remedy }).catch(() => undefined);
        await new Promise((resolve) => setTimeout(resolve, RETRY));
      });
    }
  }

  watch(
    () => lab.arms,
    (arms) => {
      const wanted = new Map(
        arms.flatMap(({ name, camera: { source, isWatched } }) =>
          isWatched && source?.kind === 'webcam'
            ? [[JSON.stringify([name, source.label]), { name, ...source }]]
            : [],
        ),
      );
      for (const [key, controller] of running) {
        if (wanted.has(key)) continue;
        controller.abort();
        running.delete(key);
      }
      for (const [key, { name, label }] of wanted) {
        if (running.has(key)) continue;
        const controller = new AbortController();
        running.set(key, controller);
        void feed(name, label, controller.signal);
      }
    },
  );
}
