<script setup lang="ts">
import { computed, ref } from 'vue';
import { count } from '../../../core/text.ts';
import type { ResultTable } from '../../../lab/api/protocol.ts';
import PageSwitch from '../../components/PageSwitch.vue';
import { formatNumber } from '../../format.ts';
import AppPlot from '../../plot/AppPlot.vue';
import type { PlotSpec } from '../../plot/spec.ts';

const props = defineProps<{ path: string; table: ResultTable }>();

/** Cells in the document at once. */
const PAGE_CELLS = 2_000;
/** Up to this many rows, each is marked in the plot. */
const MARKED_ROWS = 30;

const spec = computed((): PlotSpec => {
  const { isMap, row, quantity, rowNumbers, columnNumbers, columns, values } = props.table;
  const title = props.path;
  if (isMap)
    return {
      title,
      x: { label: 'column', values: columnNumbers, whole: true },
      yLabel: row,
      heat: { label: quantity, y: rowNumbers, values: values.flat() },
    };
  const style = values.length <= MARKED_ROWS ? 'marked' : undefined;
  const curves = columns.map(
    (label, i) => ({ label, color: i, style, values: values.map((cells) => cells[i]) }) as const,
  );
  return { title, x: { label: row, values: rowNumbers, whole: true }, yLabel: quantity, curves };
});

const shape = computed(() => {
  const { size, values, columns } = props.table;
  const thinned = values.length < size.rows || columns.length < size.columns;
  return `${count(size.rows, 'row')} × ${count(size.columns, 'column')}${thinned ? `, thinned here to ${values.length} × ${columns.length}` : ''}`;
});
const first = ref(0);
const pageSize = computed(() =>
  Math.min(200, Math.ceil(PAGE_CELLS / Math.max(1, props.table.columns.length))),
);
</script>

<template>
  <div class="row">
    <p class="grow">{{ table.sentence }}</p>
    <span class="muted">{{ shape }}</span>
  </div>
  <AppPlot class="half" :spec />
  <div class="panel half table">
    <div class="scroll grow" tabindex="0">
      <table :aria-label="`The values in ${path}`">
        <thead>
          <tr>
            <th>{{ table.row }}</th>
            <th v-for="name in table.columns" :key="name" class="number">{{ name }}</th>
            <th class="filler" aria-hidden="true" />
          </tr>
        </thead>
        <tbody>
          <tr v-for="(cells, i) in table.values.slice(first, first + pageSize)" :key="i">
            <th scope="row" class="muted">
              {{ table.rowNames?.[first + i] ?? table.rowNumbers[first + i] }}
            </th>
            <td
              v-for="(cell, j) in cells"
              :key="j"
              class="number"
              :title="String(cell ?? 'not a finite number')"
            >
              {{ formatNumber(cell, 6) }}
            </td>
            <td aria-hidden="true" />
          </tr>
        </tbody>
      </table>
    </div>
    <PageSwitch v-model="first" :total="table.values.length" :size="pageSize" />
  </div>
</template>

<style scoped>
.half {
  flex: 1 1 0;
  min-height: 0;
}
.table {
  display: flex;
  flex-direction: column;
  overflow: hidden;
}
.number {
  min-width: 104px;
}
.filler {
  width: 100%;
}
</style>
