<script setup lang="ts">
import { computed, ref } from 'vue';
import type { IdentificationView } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import { formatNumber } from '../../format.ts';
import AppPlot from '../../plot/AppPlot.vue';
import PlotLegend from '../../plot/PlotLegend.vue';
import { download } from '../../plot/save.ts';
import { legendOf, type PlotSpec } from '../../plot/spec.ts';
import { useLab } from '../../stores/lab.ts';
import { useTheme } from '../../stores/theme.ts';

type Joint = IdentificationView['joints'][number];

const props = defineProps<{ report: IdentificationView }>();
const emit = defineEmits<{ close: [] }>();

const lab = useLab();
const theme = useTheme();
const showsErrors = ref(false);

function plotOf({ name, unit, traces: [trace] }: Joint): PlotSpec {
  const shown = (values: number[]): number[] =>
    showsErrors.value ? values.map((value, i) => value - trace.measured[i]) : values;
  return {
    title: name,
    x: { label: 'time (s)', values: trace.time },
    yLabel: showsErrors.value ? `error (${unit})` : unit,
    curves: [
      { label: 'twin after', values: shown(trace.after), color: 0, style: 'dashed' },
      { label: 'twin before', values: shown(trace.before), color: 1, style: 'dashed' },
      { label: 'measured', values: shown(trace.measured), color: 'text' },
    ],
  };
}

const plots = computed(() => props.report.joints.map(plotOf));
const millimetres = (metres: number): string => `${formatNumber(1000 * metres, 2)} mm`;

async function saveMjcf(): Promise<void> {
  download(new Blob([await lab.call('exportTwin', {})]), props.report.arm, 'xml');
}
</script>

<template>
  <section class="stack scroll" aria-label="Identification report">
    <div class="panel padded row">
      <div class="grow">
        <h2>
          The twin's error at the tip went from {{ millimetres(report.tip.errorBefore) }} to
          {{ millimetres(report.tip.errorAfter) }}
        </h2>
        <p class="muted">{{ report.sentences.join(' ') }}</p>
      </div>
      <AppButton label="Save as MJCF" icon="save" :action="saveMjcf" />
      <AppButton label="Back to the arm" :action="() => emit('close')" />
    </div>
    <div class="row">
      <PlotLegend class="grow" :entries="legendOf(plots[0], theme.palette)" />
      <label class="row"><input v-model="showsErrors" type="checkbox" />Show the errors</label>
    </div>
    <div class="plots">
      <AppPlot
        v-for="({ name, unit, errorBefore, errorAfter }, i) in report.joints"
        :key="name"
        :spec="plots[i]"
        hide-legend
      >
        <span class="muted"
          >Error from {{ formatNumber(errorBefore, 2) }} to {{ formatNumber(errorAfter, 2) }} {{ unit }}</span
        >
      </AppPlot>
    </div>
    <div class="panel">
      <table aria-label="Fitted parameters">
        <thead>
          <tr>
            <th v-for="(title, i) in report.parameterRows[0]" :key="i" :class="{ number: i > 1 }">
              {{ title }}
            </th>
          </tr>
        </thead>
        <tbody>
          <tr v-for="[label, unit, ...values] in report.parameterRows.slice(1)" :key="label">
            <th>{{ label }}</th>
            <td class="muted">{{ unit }}</td>
            <td v-for="(value, i) in values" :key="i" :class="['number', { muted: value.startsWith('(') }]">
              {{ value }}
            </td>
          </tr>
        </tbody>
      </table>
      <p class="muted padded">The data could not fix the values in brackets. {{ report.unfixedNote }}</p>
    </div>
  </section>
</template>

<style scoped>
section > * {
  flex: none;
}
.plots {
  display: grid;
  grid-auto-rows: 195px;
  grid-template-columns: repeat(auto-fill, minmax(320px, 1fr));
  gap: var(--gap);
}
</style>
