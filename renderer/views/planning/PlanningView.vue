<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { useRoute } from 'vue-router';
import { openByDialog } from '../../api/opening.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useLab } from '../../stores/lab.ts';
import { usePlanning } from '../../stores/planning.ts';
import PlannerPanel from './PlannerPanel.vue';
import ProblemForm from './ProblemForm.vue';
import ProblemStage from './ProblemStage.vue';

const [lab, planning, route] = [useLab(), usePlanning(), useRoute()];
const { value: shelf } = useQuery(
  'listProblems',
  () => ({}),
  () => lab.versions.problems,
);
const choices = computed(() => [
  { name: 'A new one', reference: undefined },
  ...(shelf.value?.problems ?? []),
]);
const selected = ref<number>();

function open(reference: string | undefined): void {
  selected.value = undefined;
  void lab.attempt(() => planning.open(reference));
}
watch(
  [() => route.query.path, () => lab.connection],
  ([path, connection]) =>
    typeof path === 'string' && path !== planning.reference && connection === 'open' && open(path),
  { immediate: true },
);

const { value: picture, problem } = useQuery('drawProblem', () => ({ problem: planning.draft }));
const { value: playback, problem: unplayable } = useQuery(
  'playTrajectory',
  () => planning.chosen && { problem: planning.draft, trajectory: planning.chosen.trajectory },
);
const fault = computed(() => problem.value ?? picture.value?.fault ?? undefined);

async function save(): Promise<void> {
  planning.reference = await lab.call('saveProblem', { problem: planning.draft });
  lab.notify({ text: `Saved as ${planning.reference}` });
}
</script>

<template>
  <div class="split planning">
    <section class="stack" aria-label="The problem and its plan">
      <div class="row">
        <AppSelect
          label="Problem"
          :options="choices.map(({ name }) => name)"
          :model-value="choices.findIndex(({ reference }) => reference === planning.reference)"
          @update:model-value="open(choices[$event].reference)"
        />
        <AppButton label="Open file…" icon="plus" :action="() => openByDialog('problem')" />
        <AppButton label="Save problem" icon="save" :disabled="problem !== undefined" :action="save" />
      </div>
      <ProblemStage v-model="selected" :picture :playback />
    </section>
    <aside class="panel padded scroll stack" aria-label="Tools">
      <PlannerPanel :can-plan="picture !== undefined && !fault" :playback />
      <ProblemNote v-if="fault" :problem="fault" />
      <ProblemNote v-else-if="unplayable" :problem="unplayable" />
      <ProblemNote
        v-for="(warning, i) in planning.warnings.slice(0, 5)"
        :key="i"
        :problem="warning"
        is-warning
      />
      <ProblemForm v-model="selected" class="form" :picture :types="shelf?.types ?? []" />
    </aside>
  </div>
</template>

<style scoped>
.planning {
  grid-template-columns: minmax(0, 1fr) 350px;
}
aside > :deep(*) {
  flex: none;
}
.form {
  padding-top: var(--gap);
  border-top: 1px solid var(--line);
}
</style>
