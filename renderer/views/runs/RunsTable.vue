<script setup lang="ts">
import { computed, ref } from 'vue';
import { formatReturn } from '../../../core/text.ts';
import type { RunEntry } from '../../../lab/api/protocol.ts';
import AppBadge from '../../components/AppBadge.vue';
import AppButton from '../../components/AppButton.vue';
import PageSwitch from '../../components/PageSwitch.vue';
import RunStatus from '../../components/RunStatus.vue';
import { formatDate } from '../../format.ts';
import { useArms } from '../../stores/arms.ts';
import { canResume, sortRuns, type Sorting, type SortKey } from './run-list.ts';

const props = defineProps<{ runs: readonly RunEntry[] }>();
/** Folders: the one whose details show, and those whose curves are overlaid. */
const focused = defineModel<string | undefined>('focused', { required: true });
const ticked = defineModel<string[]>('ticked', { required: true });

const PAGE_SIZE = 100;
const COLUMNS: [SortKey, string][] = [
  ['name', 'Name'],
  ['scenario', 'Scenario'],
  ['status', 'Status'],
  ['episodes', 'Episodes'],
  ['bestReturn', 'Best'],
  ['solvedEpisode', 'Solved in'],
  ['createdAt', 'Started'],
];
const NUMERIC: SortKey[] = ['episodes', 'bestReturn', 'solvedEpisode'];

const arms = useArms();
const sorting = ref<Sorting>({ key: 'createdAt', descending: true });
const first = ref(0);
const sorted = computed(() => sortRuns(props.runs, sorting.value));
const page = computed(() => sorted.value.slice(first.value, first.value + PAGE_SIZE));

function sortBy(key: SortKey): void {
  sorting.value = {
    key,
    descending:
      sorting.value.key === key ? !sorting.value.descending : key === 'bestReturn' || key === 'createdAt',
  };
  first.value = 0;
}
</script>

<template>
  <div class="scroll grow">
    <table aria-label="Runs">
      <thead>
        <tr>
          <th class="tick" aria-label="Overlay" />
          <th
            v-for="[key, label] in COLUMNS"
            :key
            :class="{ number: NUMERIC.includes(key) }"
            :aria-sort="sorting.key === key ? (sorting.descending ? 'descending' : 'ascending') : undefined"
          >
            <button type="button" class="bare" @click="sortBy(key)">{{ label }}</button>
          </th>
        </tr>
      </thead>
      <tbody>
        <tr
          v-for="run in page"
          :key="run.folder"
          :class="{ selected: run.folder === focused }"
          @click="focused = run.folder"
          @keyup="focused = run.folder"
        >
          <td class="tick">
            <input
              v-model="ticked"
              type="checkbox"
              :value="run.folder"
              :aria-label="`Overlay ${run.name}`"
              @click.stop
            />
          </td>
          <th scope="row" class="name">
            <div class="row">
              <RouterLink
                class="clip"
                :title="run.folder"
                :to="{ name: 'run', query: { folder: run.folder } }"
                >{{ run.name }}</RouterLink
              >
              <AppBadge v-for="tag in run.tags.slice(0, 2)" :key="tag" class="clip tag">{{ tag }}</AppBadge>
            </div>
          </th>
          <td class="clip scenario">{{ run.scenario ?? '–' }}</td>
          <td>
            <div class="row status">
              <RunStatus :status="run.status" />
              <AppButton
                v-if="canResume(run)"
                :label="`Resume ${run.name}`"
                icon="play"
                kind="quiet"
                compact
                :action="() => arms.resume(run)"
              />
            </div>
          </td>
          <td class="number">{{ run.returns.length }}</td>
          <td class="number">{{ run.bestReturn === null ? '–' : formatReturn(run.bestReturn) }}</td>
          <td class="number">{{ run.solvedEpisode ?? '–' }}</td>
          <td class="muted">{{ formatDate(run.createdAt) }}</td>
        </tr>
      </tbody>
    </table>
  </div>
  <PageSwitch v-model="first" :total="runs.length" :size="PAGE_SIZE" />
</template>

<style scoped>
thead th {
  z-index: 1;
  height: 30px;
}
tbody tr:hover:not(.selected) {
  background: var(--sunken);
}
tbody th,
td {
  height: 31px;
  padding-block: 0;
}
.tick {
  padding-right: 0;
}
.tick input {
  display: block;
}
.name {
  width: 100%;
  max-width: 0;
}
.tag {
  max-width: 90px;
}
.scenario {
  max-width: 130px;
}
.status {
  gap: 0;
}
[aria-sort] {
  color: var(--text);
}
[aria-sort='ascending'] button::after {
  content: ' ↑' / '';
}
[aria-sort='descending'] button::after {
  content: ' ↓' / '';
}
</style>
