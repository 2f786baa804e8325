<script setup lang="ts">
import { computed, ref } from 'vue';
import { useRoute, useRouter } from 'vue-router';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useLab } from '../../stores/lab.ts';
import ComparisonPanel from './ComparisonPanel.vue';
import SweepCard from './SweepCard.vue';
import SweepDialog from './SweepDialog.vue';

const [lab, route, router] = [useLab(), useRoute(), useRouter()];
const { value: sweeps, problem } = useQuery(
  'listSweeps',
  () => ({}),
  () => [lab.versions.sweeps, lab.versions.runs],
);
const { value: runs } = useQuery(
  'listRuns',
  () => ({}),
  () => [lab.versions.runs, lab.versions.sweeps],
);
const isCreating = ref(false);

/** Sweeps or runs. They are in the address, so a reload comes back to the same comparison. */
const paths = computed({
  get: () => {
    const asked = [route.query.path].flat().filter((path) => typeof path === 'string');
    return asked.length > 0 ? asked : (sweeps.value ?? []).slice(0, 1).map(({ folder }) => folder);
  },
  set: (path) => void router.replace({ query: { path } }),
});
const chosenRuns = computed(() =>
  (runs.value ?? []).filter(
    ({ folder, sweep }) => paths.value.includes(folder) || paths.value.includes(sweep ?? ''),
  ),
);
const episodes = computed(() => chosenRuns.value.reduce((total, { returns }) => total + returns.length, 0));

function toggle(folder: string): void {
  paths.value = paths.value.includes(folder)
    ? paths.value.filter((path) => path !== folder)
    : [...paths.value, folder];
}
</script>

<template>
  <div class="split experiments">
    <section class="stack" aria-label="Sweeps">
      <div class="row">
        <h1 class="grow">Sweeps</h1>
        <AppButton label="New sweep…" icon="plus" kind="primary" :action="() => (isCreating = true)" />
      </div>
      <ProblemNote v-if="problem" :problem />
      <div class="stack scroll grow">
        <SweepCard
          v-for="sweep in sweeps"
          :key="sweep.folder"
          :sweep
          :runs="(runs ?? []).filter((run) => run.sweep === sweep.folder)"
          :is-chosen="paths.includes(sweep.folder)"
          @choose="paths = [sweep.folder]"
          @toggle="toggle(sweep.folder)"
        />
      </div>
    </section>
    <ComparisonPanel
      v-if="episodes > 0"
      :key="paths.join()"
      :paths
      :version="[episodes, chosenRuns.map(({ status }) => status)].join()"
    />
    <EmptyState
      v-else-if="paths.length > 0"
      class="panel"
      title="No episode yet"
      hint="The comparison appears with the first one."
    />
    <EmptyState
      v-else
      class="panel"
      title="Compare over seeds"
      hint="A sweep runs a scenario over many seeds and settings. You can also tick runs under Runs, and compare those."
    />
    <SweepDialog v-if="isCreating" @started="paths = [$event]" @close="isCreating = false" />
  </div>
</template>

<style scoped>
.experiments {
  grid-template-columns: clamp(270px, 22vw, 380px) minmax(0, 1fr);
}
</style>
