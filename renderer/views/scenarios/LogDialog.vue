<script setup lang="ts">
import { computed, reactive, ref } from 'vue';
import type { LerobotUnits } from '../../../core/scenario/plant.ts';
import { AMBIGUOUS_UNITS, count } from '../../../core/text.ts';
import type { ArgumentsOf } from '../../../lab/api/protocol.ts';
import { chooseLogs } from '../../api/opening.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import AppDialog from '../../components/AppDialog.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import UnitsQuestion from '../../components/UnitsQuestion.vue';

const props = defineProps<{ scenario: string; twin: string | undefined }>();
const emit = defineEmits<{ choose: [logs: ArgumentsOf<'startRun'>['logs']]; close: [] }>();

const path = ref<string>();
const columns = reactive(new Map<string, string>());
const units = ref<LerobotUnits>();
const logs = computed(() =>
  path.value === undefined
    ? undefined
    : { paths: [path.value], columns: Object.fromEntries(columns), units: units.value },
);
const { value: preview, problem } = useQuery(
  'previewLogs',
  () => logs.value && { ...props, logs: logs.value },
);
const obstacle = computed(() => problem.value ?? preview.value?.problem);

async function pick(kind: 'files' | 'folder'): Promise<void> {
  path.value = (await chooseLogs(kind)) ?? path.value;
  columns.clear();
  units.value = undefined;
}
</script>

<template>
  <AppDialog
    title="Start from logged trajectories"
    confirm="Use them"
    wide
    :disabled="!preview || Boolean(obstacle)"
    :action="async () => emit('choose', logs)"
    @close="emit('close')"
  >
    <div class="row">
      <p class="muted grow">
        CSV, Parquet, a LeRobot data set or traj_real files take the place of the random episodes.
      </p>
      <AppButton label="Choose files…" :action="() => pick('files')" />
      <AppButton label="Choose a folder…" :action="() => pick('folder')" />
    </div>
    <div v-if="preview?.matches.length" class="scroll matches">
      <table aria-label="Columns">
        <thead>
          <tr>
            <th>What</th>
            <th>Column</th>
            <th>First values</th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="({ name, column, factor, first, isNeeded }, i) in preview.matches" :key="i">
            <th scope="row" :class="{ muted: !isNeeded }">{{ name }}</th>
            <td>
              <select
                :aria-label="`Column of ${name}`"
                :value="column ?? ''"
                @change="columns.set(name, ($event.target as HTMLSelectElement).value)"
              >
                <option value="">{{ isNeeded ? 'choose one' : 'none' }}</option>
                <option v-for="(title, at) in preview.header" :key="at" :value="at + 1">{{ title }}</option>
              </select>
            </td>
            <td class="clip values muted">
              {{ factor === 1 ? '' : 'converted: ' }}{{ first.join('  ·  ') }}
            </td>
          </tr>
        </tbody>
      </table>
    </div>
    <ProblemNote v-for="(warning, i) in preview?.warnings" :key="i" :problem="warning" is-warning />
    <UnitsQuestion v-if="units ?? obstacle?.cause === AMBIGUOUS_UNITS" v-model="units" />
    <ProblemNote v-if="obstacle && obstacle.cause !== AMBIGUOUS_UNITS" :problem="obstacle" />
    <p v-else-if="preview && !obstacle" role="status">
      {{ count(preview.episodes, 'episode') }} and {{ count(preview.steps, 'step') }}.
    </p>
  </AppDialog>
</template>

<style scoped>
.matches {
  max-height: 50vh;
}
select {
  width: 170px;
}
.values {
  width: 100%;
  max-width: 0;
}
</style>
