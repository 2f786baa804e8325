import { shallowRef, watch, type ShallowRef } from 'vue';
import type { ArgumentsOf, Posture, RobotDetail } from '../../../lab/api/protocol.ts';
import { useLab } from '../../stores/lab.ts';

interface Posing {
  q: ShallowRef<number[]>;
  posture: ShallowRef<Posture | undefined>;
  reset: () => void;
}

/** Follows the sliders. Unlike a query it shows every answer, so that the robot moves during a drag. */
export function usePosture(
  detail: ShallowRef<RobotDetail | undefined>,
  choice: () => ArgumentsOf<'getRobot'>,
): Posing {
  const lab = useLab();
  const q = shallowRef<number[]>([]);
  const posture = shallowRef<Posture>();
  let busy = false;

  function reset(): void {
    posture.value = detail.value?.start;
    q.value = posture.value?.q ?? [];
  }

  async function follow(): Promise<void> {
    const [asked, robot] = [q.value, detail.value];
    if (busy || !robot || asked === posture.value?.q) return;
    busy = true;
    await lab.attempt(async () => {
      const answer = await lab.call('poseRobot', { ...choice(), q: asked });
      if (robot === detail.value) posture.value = answer;
    });
    busy = false;
    if (q.value !== asked) await follow();
  }

  watch(detail, reset, { flush: 'sync' });
  watch(q, follow);
  return { q, posture, reset };
}
