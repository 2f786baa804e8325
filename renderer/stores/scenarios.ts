import { defineStore } from 'pinia';
import { computed, reactive, ref, shallowRef } from 'vue';
import type { SettingChoices } from '../../core/scenario/settings.ts';
import type { ScenarioEntry } from '../../lab/api/protocol.ts';
import { useQuery } from '../api/use-query.ts';
import { useLab } from './lab.ts';

export function referenceOf({ environment, file, name }: ScenarioEntry): string {
  return environment?.reference ?? file ?? name;
}

/** The scenarios on offer, the one that is chosen, and the settings that the user has changed for each. */
export const useScenarios = defineStore('scenarios', () => {
  const lab = useLab();
  const { value: listed, problem } = useQuery(
    'listScenarios',
    () => ({}),
    () => lab.versions.scenarios,
  );
  /** Gymnasium environments that the user has added. Describing one starts Python, so they are not kept. */
  const environments = shallowRef<ScenarioEntry[]>([]);
  const entries = computed(() => listed.value && [...listed.value, ...environments.value]);
  const chosen = ref<string>();
  const selected = computed(
    () => entries.value?.find((entry) => referenceOf(entry) === chosen.value) ?? entries.value?.at(0),
  );
  const changes = reactive<Partial<Record<string, SettingChoices>>>({});
  const creating = ref(false);

  function addEnvironment(entry: ScenarioEntry): void {
    chosen.value = referenceOf(entry);
    environments.value = [...environments.value.filter((each) => referenceOf(each) !== chosen.value), entry];
  }
  return { entries, problem, chosen, selected, changes, creating, addEnvironment };
});
