<script setup lang="ts">
import type { CoordinateSummary } from '../../../core/robot/summary.ts';
import { formatFixed } from '../../../core/text.ts';
import type { Posture } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';

const props = defineProps<{ coordinates: readonly CoordinateSummary[]; posture: Posture }>();
const emit = defineEmits<{ reset: [] }>();
const q = defineModel<number[]>({ required: true });

/** How far a slider goes either way where the joint has no limit. */
const UNLIMITED = { rad: Math.PI, m: 1 };
const EFFORT_UNITS = { rad: 'N·m', m: 'N' };

function positionOf(index: number): number {
  return (props.coordinates[index].mimics === null ? q.value : props.posture.q)[index];
}

function move(index: number, { target }: Event): void {
  q.value = q.value.with(index, (target as HTMLInputElement).valueAsNumber);
}
</script>

<template>
  <section aria-label="Joints">
    <p role="status" aria-label="Nearest links">
      <template v-if="posture.nearest">
        Nearest links:
        <strong :class="{ over: posture.nearest.distance < 0 }"
          >{{ formatFixed(1000 * posture.nearest.distance, 0) }} mm</strong
        >
        <span class="muted clip pair">{{ posture.nearest.links.join(' and ') }}, as capsules</span>
      </template>
      <span v-else class="muted">It has no links whose distance can be measured.</span>
    </p>
    <div class="row">
      <h2 class="grow">Joints</h2>
      <span class="muted">position, gravity torque</span>
      <AppButton label="Back to the start" icon="again" kind="quiet" compact :action="() => emit('reset')" />
    </div>
    <div
      v-for="({ name, unit, lower, upper, start, mimics, maxEffort }, i) in coordinates"
      :key="name"
      class="joint"
    >
      <span class="clip" :title="mimics ? `${name} mimics ${mimics}` : name">{{ name }}</span>
      <span class="number muted">{{ formatFixed(positionOf(i), 3) }} {{ unit }}</span>
      <span
        :class="['number', { over: Math.abs(posture.gravityTorques[i]) > (maxEffort ?? Infinity) }]"
        :data-torque="name"
      >
        {{ formatFixed(posture.gravityTorques[i], 2) }} {{ EFFORT_UNITS[unit] }}
      </span>
      <input
        type="range"
        step="any"
        :aria-label="name"
        :min="lower ?? start - UNLIMITED[unit]"
        :max="upper ?? start + UNLIMITED[unit]"
        :value="positionOf(i)"
        :disabled="mimics !== null"
        @input="move(i, $event)"
      />
    </div>
  </section>
</template>

<style scoped>
.joint {
  display: grid;
  grid-template-columns: minmax(0, 1fr) 76px 88px;
  margin-bottom: 5px;
}
input {
  grid-column: 1 / -1;
}
.pair {
  display: block;
}
.over {
  color: var(--bad);
}
</style>
