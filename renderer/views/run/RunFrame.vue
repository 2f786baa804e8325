<script setup lang="ts">
import { useRouter } from 'vue-router';
import AppButton from '../../components/AppButton.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useRun } from '../../stores/run.ts';
import RunBar from './RunBar.vue';

const [run, router] = [useRun(), useRouter()];
</script>

<template>
  <template v-if="run.detail">
    <RunBar :detail="run.detail" />
    <ProblemNote v-if="run.detail.summary.problem" :problem="run.detail.summary.problem" />
    <ProblemNote
      v-if="run.detail.summary.warnings.length > 0"
      :problem="run.detail.summary.warnings[0]"
      is-warning
    />
    <RouterView v-slot="{ Component }"
      ><component :is="Component" :key="run.folder" :detail="run.detail"
    /></RouterView>
  </template>
  <template v-else-if="run.problem || !run.folder">
    <ProblemNote v-if="run.problem" :problem="run.problem" />
    <EmptyState
      :title="run.problem ? 'This run cannot be shown' : 'No run is open'"
      hint="Start one from a scenario, or choose one that you have."
    >
      <AppButton
        label="Choose a scenario"
        kind="primary"
        :action="() => router.push({ name: 'scenarios' })"
      />
      <AppButton label="Choose a run" :action="() => router.push({ name: 'runs' })" />
    </EmptyState>
  </template>
</template>
