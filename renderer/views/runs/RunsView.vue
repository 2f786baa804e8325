<script setup lang="ts">
import { computed, ref } from 'vue';
import { useRouter } from 'vue-router';
import { count } from '../../../core/text.ts';
import { openByDialog } from '../../api/opening.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import EmptyState from '../../components/EmptyState.vue';
import ExportButton from '../../components/ExportButton.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import AppPlot from '../../plot/AppPlot.vue';
import { useLab } from '../../stores/lab.ts';
import { useRun } from '../../stores/run.ts';
import { overlayPlot, searchRuns } from './run-list.ts';
import RunNotes from './RunNotes.vue';
import RunsTable from './RunsTable.vue';

const [lab, router] = [useLab(), useRouter()];
const { value: runs, problem } = useQuery(
  'listRuns',
  () => ({}),
  () => lab.versions.runs,
);
const query = ref('');
const found = computed(() => searchRuns(runs.value ?? [], query.value));
const focused = ref(useRun().folder);
const ticked = ref<string[]>([]);
const focusedRun = computed(() => runs.value?.find(({ folder }) => folder === focused.value));
const overlay = computed(() => {
  const chosen = ticked.value.flatMap((folder) => runs.value?.find((run) => run.folder === folder) ?? []);
  const shown = chosen.length > 0 ? chosen : focusedRun.value && [focusedRun.value];
  return shown && overlayPlot(shown);
});
</script>

<template>
  <ProblemNote v-if="problem" :problem />
  <EmptyState
    v-else-if="runs?.length === 0"
    title="No runs yet"
    hint="Start one from a scenario or from the command line, or drop a folder of the original Black-DROPS here."
  >
    <AppButton label="Choose a scenario" kind="primary" :action="() => router.push({ name: 'scenarios' })" />
    <AppButton label="Open folder…" icon="folder" :action="() => openByDialog('run')" />
  </EmptyState>
  <div v-else-if="runs" class="split runs">
    <section class="stack" aria-label="All runs">
      <div class="row">
        <h1>Runs</h1>
        <span class="muted grow" role="status"
          >{{ query ? `${found.length} of ` : '' }}{{ count(runs.length, 'run') }}</span
        >
        <input
          v-model="query"
          class="search"
          type="search"
          aria-label="Search runs"
          placeholder="Search names, tags and notes"
        />
        <template v-if="ticked.length > 0">
          <AppButton
            :label="`Compare ${ticked.length}`"
            :action="() => router.push({ name: 'experiments', query: { path: ticked } })"
          />
          <ExportButton :paths="ticked" :is-one-run="ticked.length === 1" />
        </template>
        <AppButton label="Open zip…" :action="() => openByDialog('zip')" />
        <AppButton label="Open folder…" icon="folder" :action="() => openByDialog('run')" />
      </div>
      <div class="panel list grow">
        <RunsTable v-if="found.length > 0" v-model:focused="focused" v-model:ticked="ticked" :runs="found" />
        <EmptyState v-else title="No run matches" hint="Try fewer or shorter words." />
      </div>
    </section>
    <div class="stack">
      <AppPlot v-if="overlay" class="grow curves" :spec="overlay" />
      <EmptyState
        v-else
        class="panel"
        title="Learning curves"
        hint="Click a row to see its curve and notes. Tick several to overlay, compare or export them."
      />
      <RunNotes v-if="focusedRun" :key="focusedRun.folder" :run="focusedRun" />
    </div>
  </div>
</template>

<style scoped>
.runs {
  grid-template-columns: minmax(0, 1fr) clamp(340px, 30vw, 620px);
}
.curves {
  max-height: 520px;
}
.search {
  width: 240px;
}
.list {
  display: flex;
  flex-direction: column;
  overflow: hidden;
}
</style>
