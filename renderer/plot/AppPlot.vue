<script setup lang="ts">
import type uPlot from 'uplot';
import { computed, onBeforeUnmount, shallowRef, useTemplateRef, watch } from 'vue';
import { useSize } from '../components/use-size.ts';
import { formatNumber } from '../format.ts';
import { useTheme } from '../stores/theme.ts';
import { drawPlot } from './draw.ts';
import PlotLegend from './PlotLegend.vue';
import { saveCsv, savePng } from './save.ts';
import { extentOf, legendOf, type PlotSpec } from './spec.ts';

const props = defineProps<{
  spec: PlotSpec;
  /** The x of a cursor that other plots or the playback share. */
  marker?: number;
  /** For a group of plots with one legend between them. */
  hideLegend?: boolean;
}>();
/** The user clicked or dragged at this x. */
const emit = defineEmits<{ pick: [x: number] }>();

const theme = useTheme();
const area = useTemplateRef('area');
const size = useSize(area);
const hovered = shallowRef<number | null>(null);
/** Set once uPlot has laid itself out. */
const laidOut = shallowRef<uPlot>();
let plot: uPlot | undefined;

watch([() => props.spec, size, () => theme.palette], () => {
  plot?.destroy();
  plot = laidOut.value = undefined;
  if (!area.value || size.value.width === 0 || props.spec.x.values.length === 0) return;
  plot = drawPlot(area.value, props.spec, size.value, theme.palette, (index) => (hovered.value = index));
  queueMicrotask(() => (laidOut.value = plot));
});
onBeforeUnmount(() => plot?.destroy());

const legend = computed(() => legendOf(props.spec, theme.palette));
const xRange = computed(() => extentOf(props.spec.x.values));
const markerStyle = computed(() => {
  const { marker } = props;
  if (!laidOut.value || marker === undefined || marker < xRange.value[0] || marker > xRange.value[1])
    return undefined;
  const { top, height } = laidOut.value.bbox;
  const left = laidOut.value.valToPos(marker, 'x', true) / devicePixelRatio;
  return {
    transform: `translate(${left}px, ${top / devicePixelRatio}px)`,
    height: `${height / devicePixelRatio}px`,
  };
});

/** The first curve's value under the pointer, or else at the marker. */
const readout = computed(() => {
  const { x, curves } = props.spec;
  const index =
    hovered.value ?? x.values.findLastIndex((value) => value <= (props.marker ?? -Infinity) + 1e-9);
  const value = curves?.at(0)?.values[index];
  if (typeof value !== 'number') return '';
  return hovered.value === null
    ? formatNumber(value, 3)
    : `${formatNumber(value)} at ${formatNumber(x.values[index])}`;
});

function pick({ buttons, clientX }: PointerEvent): void {
  if (buttons !== 1 || !plot) return;
  const x = plot.posToVal(clientX - plot.over.getBoundingClientRect().left, 'x');
  emit('pick', Math.min(xRange.value[1], Math.max(xRange.value[0], x)));
}

async function savePicture(): Promise<void> {
  if (plot) await savePng(props.spec, plot.ctx.canvas, theme.palette);
}
</script>

<template>
  <figure class="plot panel" :aria-label="spec.title">
    <figcaption class="row">
      <h3 class="clip" :title="spec.title">{{ spec.title }}</h3>
      <span class="readout muted clip grow">{{ readout }}</span>
      <button class="bare save" type="button" :aria-label="`Save ${spec.title} as PNG`" @click="savePicture">
        PNG
      </button>
      <button
        class="bare save"
        type="button"
        :aria-label="`Save ${spec.title} as CSV`"
        @click="saveCsv(spec)"
      >
        CSV
      </button>
    </figcaption>
    <div v-if="$slots.default" class="row controls"><slot /></div>
    <PlotLegend v-if="!hideLegend && (legend.length > 1 || spec.heat)" :entries="legend" />
    <div
      ref="area"
      class="area grow"
      role="img"
      :aria-label="`${spec.yLabel} against ${spec.x.label}`"
      @pointerdown="pick"
      @pointermove="pick"
    >
      <div v-if="markerStyle" class="marker" :style="markerStyle" />
    </div>
  </figure>
</template>

<style scoped>
.plot {
  display: flex;
  flex-direction: column;
  gap: 2px;
  min-height: 0;
  padding: 6px 8px 4px 10px;
}
.controls {
  flex-wrap: wrap;
  margin: 2px 0;
}
.readout {
  font-size: 12px;
}
.save {
  color: var(--muted);
  font-size: 11px;
}
.save:hover {
  color: var(--accent);
}
.area {
  position: relative;
  margin-left: -5px;
  overflow: hidden;
  user-select: none;
}
.area :deep(.uplot) {
  position: absolute;
}
.marker {
  position: absolute;
  z-index: 1;
  width: 1px;
  background: var(--text);
  opacity: 0.55;
  pointer-events: none;
}
</style>
