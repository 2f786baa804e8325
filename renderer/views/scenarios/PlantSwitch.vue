<script setup lang="ts">
import { computed } from 'vue';
import AppSelect from '../../components/AppSelect.vue';
import { armLabel, useArms } from '../../stores/arms.ts';

const arms = useArms();
const choices = computed(() => {
  const presets = arms.isReal ? [] : arms.presets;
  return [...arms.ready, ...presets.filter(({ name }) => !arms.ready.some((arm) => arm.name === name))];
});
</script>

<template>
  <div class="row">
    <div class="switch" role="radiogroup" aria-label="Plant">
      <button
        type="button"
        role="radio"
        class="bare"
        :aria-checked="!arms.isReal"
        @click="arms.wantsReal = false"
      >
        Simulated
      </button>
      <button
        type="button"
        role="radio"
        class="bare real"
        :aria-checked="arms.isReal"
        :disabled="arms.ready.length === 0"
        @click="arms.wantsReal = true"
      >
        Real
      </button>
    </div>
    <AppSelect
      :label="arms.isReal ? 'Arm' : 'Twin of'"
      :options="choices.map(armLabel)"
      :model-value="choices.findIndex(({ name }) => name === arms.selected?.name)"
      @update:model-value="arms.chosen = choices[$event].name"
    />
    <RouterLink v-if="arms.ready.length === 0" class="clip" :to="{ name: 'hardware' }"
      >Set up an arm</RouterLink
    >
  </div>
</template>

<style scoped>
.switch {
  display: flex;
  flex: none;
  padding: 2px;
  border-radius: var(--radius);
  background: var(--grid);
}
button {
  height: 24px;
  padding: 0 10px;
  border-radius: 4px;
  color: var(--muted);
}
button:disabled {
  opacity: 0.5;
  cursor: default;
}
button[aria-checked='true'] {
  background: var(--accent);
  color: var(--on-accent);
  font-weight: 600;
}
.real[aria-checked='true'] {
  background: var(--warn);
}
</style>
