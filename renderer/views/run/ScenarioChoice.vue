<script setup lang="ts">
import { computed } from 'vue';
import type { RunDetail } from '../../../lab/api/protocol.ts';
import AppSelect from '../../components/AppSelect.vue';
import { useLab } from '../../stores/lab.ts';
import { referenceOf, useScenarios } from '../../stores/scenarios.ts';

/** A folder of the original does not name its scenario, which playback and the labels need. */
const props = defineProps<{ detail: RunDetail }>();

const [lab, scenarios] = [useLab(), useScenarios()];
const entries = computed(() => scenarios.entries?.filter(({ scenario }) => scenario) ?? []);
const chosen = computed(
  () => entries.value.findIndex((entry) => referenceOf(entry) === props.detail.reference) + 1,
);

function choose(index: number): void {
  if (index === 0) return;
  void lab.attempt(() =>
    lab.call('chooseScenario', {
      folder: props.detail.entry.folder,
      scenario: referenceOf(entries.value[index - 1]),
    }),
  );
}
</script>

<template>
  <AppSelect
    label="Its scenario"
    :options="['choose…', ...entries.map(({ name }) => name)]"
    :model-value="chosen"
    @update:model-value="choose"
  />
</template>
