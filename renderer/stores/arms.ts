import { defineStore } from 'pinia';
import { computed, ref, shallowRef } from 'vue';
import type { ArgumentsOf, ArmEntry, RunEntry } from '../../lab/api/protocol.ts';
import { useQuery } from '../api/use-query.ts';
import { isOnArm } from '../format.ts';
import { useLab } from './lab.ts';

/** Something that would move an arm, and waits for the user's word. */
export interface MotionRequest {
  arm: string;
  /** Completes "It will…". */
  what: string;
  label: string;
  run: () => Promise<unknown>;
}

export function armLabel({ name, virtual }: Pick<ArmEntry, 'name' | 'virtual'>): string {
  return virtual ? `${name} (virtual)` : name;
}

/** The workspace's arms, and the switch between one of them and its twin. */
export const useArms = defineStore('arms', () => {
  const lab = useLab();
  const { value: shelf, problem } = useQuery(
    'listArms',
    () => ({}),
    () => lab.versions.arms,
  );
  const ready = computed(
    () => shelf.value?.arms.filter(({ needs, leader, problem: fault }) => !needs && !leader && !fault) ?? [],
  );
  /** Those that have a twin to learn on. */
  const presets = computed(() => shelf.value?.presets.filter(({ leader }) => !leader) ?? []);
  const chosen = ref<string>();
  const wantsReal = ref(false);
  /** The arm, or else the preset, whose twin is simulated. */
  const selected = computed(() => {
    const named = [...ready.value, ...(wantsReal.value ? [] : presets.value)];
    return (
      named.find(({ name }) => name === chosen.value) ??
      named.find(({ name }) => name === lab.arm?.name) ??
      named.at(0)
    );
  });
  const isReal = computed(() => wantsReal.value && ready.value.length > 0);
  const request = shallowRef<MotionRequest>();

  /** Does something at once in simulation, and on an arm only after asking. */
  async function withWord(arm: string | null | undefined, rest: Omit<MotionRequest, 'arm'>): Promise<void> {
    if (arm) request.value = { arm, ...rest };
    else await rest.run();
  }

  function resume(
    { folder, plant, arm }: RunEntry,
    settings: Pick<ArgumentsOf<'resumeRun'>, 'episodes' | 'untilSolved'> = {},
  ): Promise<void> {
    const run = (): Promise<string> =>
      lab.call('resumeRun', { folder, ...settings, confirmed: isOnArm(plant) });
    return withWord(isOnArm(plant) ? arm : null, { what: 'go on learning', label: 'Resume', run });
  }

  return { withWord, resume, shelf, problem, ready, presets, chosen, wantsReal, isReal, selected, request };
});
