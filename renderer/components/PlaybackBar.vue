<script setup lang="ts">
import AppButton from './AppButton.vue';
import AppSelect from './AppSelect.vue';
import type { Clock } from './use-clock.ts';

/** In seconds; `step` is that of the slider. */
defineProps<{ clock: Clock; duration: number; step: number }>();
const emit = defineEmits<{ speed: [speed: number] }>();

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4];
</script>

<template>
  <div class="row transport">
    <AppButton
      :label="clock.playing ? 'Pause' : 'Play'"
      :icon="clock.playing ? 'pause' : 'play'"
      compact
      :disabled="duration === 0"
      :action="() => clock.toggle()"
    />
    <input
      class="grow"
      type="range"
      aria-label="Time"
      min="0"
      :max="duration"
      :step
      :value="clock.time"
      @input="clock.seek(($event.target as HTMLInputElement).valueAsNumber)"
    />
    <span class="time">{{ clock.time.toFixed(2) }} s</span>
    <AppSelect
      label="Speed"
      :options="SPEEDS.map((speed) => `${speed}×`)"
      :model-value="SPEEDS.indexOf(clock.speed)"
      @update:model-value="emit('speed', SPEEDS[$event])"
    />
  </div>
</template>

<style scoped>
.transport {
  flex: none;
  padding: 6px 8px;
  border-top: 1px solid var(--line);
}
.time {
  width: 48px;
  text-align: right;
}
</style>
