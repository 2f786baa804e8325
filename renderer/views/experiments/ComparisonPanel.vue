<script setup lang="ts">
import { computed, ref } from 'vue';
import { AXES, MEASURES, type Axis, type Measure } from '../../../core/compare/curves.ts';
import { summaryRows, testSentence } from '../../../core/compare/tables.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import ExportButton from '../../components/ExportButton.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import AppPlot from '../../plot/AppPlot.vue';
import { download } from '../../plot/save.ts';
import { useLab } from '../../stores/lab.ts';
import { comparisonPlot } from './comparison-plots.ts';

/** `version` changes whenever one of the runs does. */
const props = defineProps<{ paths: string[]; version: string }>();

const SAVED_AS = { svg: 'SVG', png: 'PNG', csv: 'CSV', md: 'Markdown' } as const;

const lab = useLab();
const [axis, measureIndex] = [ref(0), ref(0)];
const measure = computed(() => (Object.keys(MEASURES) as Measure[])[measureIndex.value]);
/** Undefined is all that differs, and the first two groups. */
const [by, tested] = [ref<string[]>(), ref<[number, number]>()];
const request = computed(() => ({
  paths: [...props.paths],
  by: by.value && [...by.value],
  against: (Object.keys(AXES) as Axis[])[axis.value],
  test: tested.value && ([...tested.value] as [number, number]),
}));
const { value: comparison, problem } = useQuery(
  'compareRuns',
  () => request.value,
  () => props.version,
);
const rows = computed(() => (comparison.value ? summaryRows(comparison.value) : []));
const pair = computed(() => tested.value ?? [1, 2]);

function regroup(key: string, current: readonly string[]): void {
  by.value = current.includes(key) ? current.filter((each) => each !== key) : [...current, key];
  tested.value = undefined;
}

/** Choosing the group that is on the other side swaps the two. */
function test(side: number, group: number): void {
  const other = pair.value[1 - side] === group ? pair.value[side] : pair.value[1 - side];
  tested.value = side === 0 ? [group, other] : [other, group];
}

async function save(kind: keyof typeof SAVED_AS): Promise<void> {
  const base64 = await lab.call('comparisonFile', { ...request.value, kind, measure: measure.value });
  download(
    new Blob([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))]),
    'comparison',
    kind,
  );
}
</script>

<template>
  <section class="stack" aria-label="Comparison">
    <div class="row wrap">
      <AppSelect v-model="measureIndex" label="Show" :options="Object.values(MEASURES)" />
      <AppSelect v-model="axis" label="against" :options="Object.values(AXES)" />
      <span class="grow" />
      <span class="muted">Save for a paper</span>
      <AppButton v-for="(label, kind) in SAVED_AS" :key="kind" :label :action="() => save(kind)" />
      <ExportButton :paths />
    </div>
    <ProblemNote v-if="problem" :problem />
    <template v-if="comparison">
      <AppPlot class="grow curves" :spec="comparisonPlot(comparison, measure)">
        <span class="muted">{{
          Object.keys(comparison.differing).length > 0 ? 'Group by' : 'The runs differ only in their seeds.'
        }}</span>
        <label v-for="(values, key) in comparison.differing" :key class="row">
          <input
            type="checkbox"
            :checked="comparison.by.includes(key)"
            :aria-label="`Group by ${key}`"
            @change="regroup(key, comparison.by)"
          />
          {{ key }} <span class="muted clip">{{ values.map((value) => value ?? 'none').join(', ') }}</span>
        </label>
      </AppPlot>
      <div class="panel scroll groups">
        <table aria-label="Groups">
          <thead>
            <tr>
              <th v-for="(title, i) in rows[0]" :key="i" :class="{ number: i > 0 }">{{ title }}</th>
            </tr>
          </thead>
          <tbody>
            <tr v-for="[label, ...cells] in rows.slice(1)" :key="label">
              <th scope="row">{{ label }}</th>
              <td v-for="(cell, i) in cells" :key="i" class="number">{{ cell }}</td>
            </tr>
          </tbody>
        </table>
      </div>
      <div v-if="comparison.groups.length > 2" class="row wrap">
        <AppSelect
          v-for="(label, side) in ['Test', 'against group']"
          :key="side"
          :label
          :options="comparison.groups.map((group) => group.label)"
          :model-value="pair[side] - 1"
          @update:model-value="test(side, $event + 1)"
        />
      </div>
      <p role="status">{{ testSentence(comparison) }}</p>
      <ProblemNote
        v-for="(warning, i) in comparison.warnings.slice(-2)"
        :key="i"
        :problem="warning"
        is-warning
      />
    </template>
  </section>
</template>

<style scoped>
.wrap {
  flex-wrap: wrap;
}
.curves {
  min-height: 240px;
}
.groups {
  flex: 0 1 auto;
  max-height: 30%;
}
</style>
