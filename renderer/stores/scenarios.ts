import { defineStore } from 'pinia';
import { computed, reactive, ref } from 'vue';
import type { SettingChoices } from '../../core/scenario/settings.ts';
import type { ScenarioEntry } from '../../lab/api/protocol.ts';
import { useQuery } from '../api/use-query.ts';
import { useLab } from './lab.ts';

export function referenceOf({ file, name }: ScenarioEntry): string {
  return file ?? name;
}

/** The scenarios on offer, the one that is chosen, and the settings that the user has changed for each. */
export const useScenarios = defineStore('scenarios', () => {
  const lab = useLab();
  const { value: entries, problem } = useQuery(
    'listScenarios',
    () => ({}),
    () => lab.versions.scenarios,
  );
  const chosen = ref<string>();
  const selected = computed(
    () => entries.value?.find((entry) => referenceOf(entry) === chosen.value) ?? entries.value?.at(0),
  );
  const changes = reactive<Partial<Record<string, SettingChoices>>>({});
  const creating = ref(false);
  return { entries, problem, chosen, selected, changes, creating };
});
