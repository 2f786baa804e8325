import { defineStore } from 'pinia';
import { computed, ref, watch } from 'vue';
import { useRoute } from 'vue-router';
import { useQuery } from '../api/use-query.ts';
import { useLab } from './lab.ts';

/** The run that the Run, Model and Files views show, and the episode chosen in it. */
export const useRun = defineStore('run', () => {
  const lab = useLab();
  const route = useRoute();
  /** It outlasts a visit to another view. */
  const folder = ref<string>();
  /** Undefined follows the latest episode. */
  const chosenEpisode = ref<number>();
  watch(
    () => route.query.folder,
    (named) => {
      if (typeof named !== 'string' || named === folder.value) return;
      folder.value = named;
      chosenEpisode.value = undefined;
    },
    { immediate: true },
  );

  const query = useQuery(
    'getRun',
    () => (folder.value === undefined ? undefined : { folder: folder.value }),
    () => lab.versions.runs,
  );
  watch(folder, () => (query.value.value = query.problem.value = undefined), { flush: 'sync' });
  const { value: detail, problem } = query;
  const episodeCount = computed(() => detail.value?.summary.episodes.length ?? 0);
  const episode = computed(() => Math.min(chosenEpisode.value ?? Infinity, episodeCount.value));
  const active = computed(() => lab.active.find((run) => run.folder === folder.value));

  function chooseEpisode(number: number): void {
    chosenEpisode.value = number >= episodeCount.value ? undefined : Math.max(1, number);
  }

  return { folder, detail, problem, episode, episodeCount, active, chooseEpisode };
});
