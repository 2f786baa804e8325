<script setup lang="ts">
import { computed, onBeforeUnmount, ref } from 'vue';
import { formatFixed } from '../../../core/text.ts';
import type { BenchView, ResultOf } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import { useTeach } from '../../stores/teach.ts';

type Marker = NonNullable<ResultOf<'watchCamera'>>['markers'][number];

const props = defineProps<{ arm: BenchView }>();
const teach = useTeach();

const ticks = ref(0);
const timer = setInterval(() => ticks.value++, 100);
onBeforeUnmount(() => clearInterval(timer));
const height = computed(() => (teach.task?.task === 'push' ? teach.task.object.size[2] : undefined));
const { value: picture } = useQuery(
  'watchCamera',
  () => ({ name: props.arm.name, height: height.value }),
  () => ticks.value,
);

function labelOf({ id, place }: Marker): string {
  return place
    ? `${id}: ${place
        .slice(0, 2)
        .map((value) => formatFixed(100 * value, 1))
        .join(', ')} cm`
    : String(id);
}
</script>

<template>
  <div class="picture grow">
    <svg
      v-if="picture"
      :viewBox="`0 0 ${picture.width} ${picture.height}`"
      role="img"
      aria-label="The camera's picture"
    >
      <image
        :href="`data:image/jpeg;base64,${picture.jpeg}`"
        :width="picture.width"
        :height="picture.height"
      />
      <g v-for="marker in picture.markers" :key="marker.id" :data-marker="marker.id">
        <polygon :points="marker.corners.map(([u, v]) => `${u + 0.5},${v + 0.5}`).join(' ')" />
        <text
          :x="(marker.corners[0][0] + marker.corners[2][0]) / 2"
          :y="Math.min(...marker.corners.map(([, v]) => v)) - 4"
          :font-size="picture.width / 50"
        >
          {{ labelOf(marker) }}
        </text>
      </g>
    </svg>
    <p v-else class="muted">{{ arm.camera.problem ? 'No picture' : 'Waiting for a picture…' }}</p>
  </div>
</template>

<style scoped>
.picture {
  position: relative;
  display: grid;
  place-items: center;
  background: var(--sunken);
}
svg {
  position: absolute;
  width: 100%;
  height: 100%;
}
polygon {
  fill: none;
  stroke: #22e06a;
  stroke-width: 1.5;
}
text {
  fill: #fff;
  stroke: #000a;
  stroke-width: 3;
  font-weight: 600;
  text-anchor: middle;
  paint-order: stroke;
}
</style>
