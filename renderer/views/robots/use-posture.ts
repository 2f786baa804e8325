import { shallowRef, watch, type ShallowRef } from 'vue';
import type { ArgumentsOf, Posture, Pull, RobotDetail } from '../../../lab/api/protocol.ts';
import { useLab } from '../../stores/lab.ts';

interface Posing {
  q: ShallowRef<number[]>;
  posture: ShallowRef<Posture | undefined>;
  /** Where the user is dragging it. */
  pull: ShallowRef<Pull | undefined>;
  reset: () => void;
}

/** Follows the sliders and drags. Unlike a query it shows every answer, so that the robot moves during a drag. */
export function usePosture(
  detail: ShallowRef<RobotDetail | undefined>,
  choice: () => ArgumentsOf<'getRobot'>,
): Posing {
  const lab = useLab();
  const q = shallowRef<number[]>([]);
  const posture = shallowRef<Posture>();
  const pull = shallowRef<Pull>();
  let busy = false;

  function reset(): void {
    posture.value = detail.value?.start;
    q.value = posture.value?.q ?? [];
  }

  async function follow(): Promise<void> {
    const [asked, pulled, robot] = [q.value, pull.value, detail.value];
    if (busy || !robot || (asked === posture.value?.q && !pulled)) return;
    pull.value = undefined;
    busy = true;
    await lab.attempt(async () => {
      const answer = await lab.call('poseRobot', { ...choice(), q: asked, pull: pulled });
      if (robot !== detail.value) return;
      posture.value = answer;
      if (q.value === asked) q.value = answer.q;
    });
    busy = false;
    if (q.value !== asked || pulled) await follow();
  }

  watch(detail, reset, { flush: 'sync' });
  watch([q, pull], follow);
  return { q, posture, pull, reset };
}
