<script setup lang="ts">
import { computed, ref } from 'vue';
import type { ResultFile, RunDetail } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import FileContents from './FileContents.vue';

const props = defineProps<{ detail: RunDetail }>();

const GROUPS: ResultFile['group'][] = ['Results', 'Trajectories', 'Policies'];
const { folder } = props.detail.entry;
const version = (): unknown => [
  props.detail.summary.episodes.length,
  props.detail.modelled.length,
  props.detail.entry.status,
  props.detail.reference,
];
const { value: files, problem: listProblem } = useQuery('listFiles', () => ({ folder }), version);
const chosen = ref('results.dat');
const { value: table, problem } = useQuery(
  'getFile',
  () => (files.value?.length ? { folder, path: chosen.value } : undefined),
  version,
);

/** The files by kind, and those of each model by their folder. */
const sections = computed(() => {
  const byTitle = new Map<string, string[]>(GROUPS.map((group) => [group, []]));
  for (const { path, group } of files.value ?? []) {
    const title = group === 'Models' ? path.split('/')[0] : group;
    byTitle.set(title, [...(byTitle.get(title) ?? []), path]);
  }
  return [...byTitle].filter(([, paths]) => paths.length > 0);
});
const unfolded = ref(new Set(['Results']));

function onToggle(title: string, { target }: Event): void {
  if ((target as HTMLDetailsElement).open) unfolded.value.add(title);
  else unfolded.value.delete(title);
}
</script>

<template>
  <ProblemNote v-if="listProblem" :problem="listProblem" />
  <EmptyState
    v-else-if="files?.length === 0"
    title="No result files yet"
    hint="They are written after each episode."
  />
  <div v-else class="split files">
    <nav class="panel scroll" aria-label="Result files">
      <details
        v-for="[title, paths] in sections"
        :key="title"
        :open="unfolded.has(title)"
        @toggle="onToggle(title, $event)"
      >
        <summary>
          {{ title }} <span class="muted">{{ paths.length }}</span>
        </summary>
        <template v-if="unfolded.has(title)">
          <button
            v-for="path in paths"
            :key="path"
            type="button"
            class="bare clip"
            :aria-pressed="path === chosen"
            @click="chosen = path"
          >
            {{ path.replace(`${title}/`, '') }}
          </button>
        </template>
      </details>
    </nav>
    <div class="stack">
      <ProblemNote v-if="problem" :problem />
      <FileContents v-else-if="table" :path="chosen" :table />
    </div>
  </div>
</template>

<style scoped>
.files {
  grid-template-columns: 260px minmax(0, 1fr);
}
nav {
  padding: 4px;
}
summary {
  padding: 4px 6px;
  font-weight: 600;
  cursor: pointer;
}
summary span {
  font-weight: 400;
}
button {
  display: block;
  width: 100%;
  padding: 3px 6px 3px 20px;
  border-radius: var(--radius);
  font: 12px/1.45 var(--mono);
}
button:hover {
  background: var(--page);
}
button[aria-pressed='true'] {
  background: var(--accent-soft);
  color: var(--accent);
}
</style>
