<script setup lang="ts">
import { computed } from 'vue';
import type { Vector3 } from '../../core/math/rotations.ts';
import type { Scene } from '../../core/scenario/scene.ts';
import type { Framing, Moment } from './poses.ts';
import { pathThrough, projectionOf, sketchOf } from './sketch.ts';

const props = defineProps<{ scene: Scene; moment: Moment; framing: Framing; label: string }>();

const projection = computed(() => projectionOf(props.framing));
const viewBox = computed(() => [-1, -1, 2, 2].map((side) => side * projection.value.reach).join(' '));
const solid = computed(() => sketchOf(props.scene, props.moment.poses, projection.value));
const ghost = computed(() =>
  props.moment.ghost ? sketchOf(props.scene, props.moment.ghost, projection.value, { movingOnly: true }) : [],
);
const line = (points: readonly Vector3[]): string =>
  pathThrough(points.map((point) => projection.value.toPage(point)));
</script>

<template>
  <svg :viewBox role="img" :aria-label="label">
    <path v-for="(path, i) in moment.fan" :key="`fan ${i}`" class="path fan" :d="line(path)" />
    <path v-if="moment.trail" class="path trail" :d="line(moment.trail)" />
    <g class="ghost">
      <path v-for="({ path, width }, i) in ghost" :key="i" :d="path" :stroke-width="width" />
    </g>
    <path
      v-for="({ path, width, color, opacity }, i) in solid"
      :key="i"
      :d="path"
      :fill="color"
      :stroke="color"
      :stroke-width="width"
      :opacity
    />
    <path
      v-for="({ from, to, color }, i) in moment.arrows"
      :key="`arrow ${i}`"
      class="path"
      :stroke="color"
      stroke-width="3"
      :d="line([from, to])"
    />
  </svg>
</template>

<style scoped>
svg {
  display: block;
  width: 100%;
  height: 100%;
  stroke-linecap: round;
  stroke-linejoin: round;
}
.path {
  fill: none;
  vector-effect: non-scaling-stroke;
}
.trail {
  stroke: var(--accent);
}
.fan {
  stroke: var(--expected);
  opacity: 0.3;
}
.ghost {
  fill: var(--expected);
  stroke: var(--expected);
  opacity: 0.3;
}
</style>
