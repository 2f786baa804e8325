<script setup lang="ts">
import { ref, shallowRef } from 'vue';
import { vector3 } from '../../../core/math/rotations.ts';
import type { SandboxCommand } from '../../../core/sandbox/commands.ts';
import type { SandboxMakeup } from '../../../core/sandbox/sandbox.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import { formatNumber } from '../../format.ts';
import VectorInput from '../../components/VectorInput.vue';

defineProps<{ makeup: SandboxMakeup }>();
const emit = defineEmits<{ act: [label: string]; command: [command: SandboxCommand] }>();

const KINDS = ['box', 'sphere', 'capsule'] as const;
const kind = ref(0);
const [size, position] = [
  shallowRef<readonly number[]>([0.15]),
  shallowRef<readonly number[]>([0.4, 0, 1.5]),
];
</script>

<template>
  <div class="row wrap">
    <AppButton v-for="label in makeup.actions" :key="label" :label :action="() => emit('act', label)" />
  </div>
  <label v-for="{ label, range, value } in makeup.settings" :key="label" class="stack">
    <span class="row"
      ><span class="grow">{{ label }}</span
      ><span class="muted">{{ formatNumber(value, 3) }}</span></span
    >
    <input
      type="range"
      step="any"
      :min="range[0]"
      :max="range[1]"
      :value
      @input="
        emit('command', { type: 'setting', label, value: ($event.target as HTMLInputElement).valueAsNumber })
      "
    />
  </label>
  <div v-for="(constraint, index) in makeup.constraints" :key="index" class="row">
    <span class="clip grow" :title="constraint">{{ constraint }}</span>
    <AppButton
      :label="`Release ${constraint}`"
      icon="close"
      kind="quiet"
      compact
      :action="() => emit('command', { type: 'release', index })"
    />
  </div>
  <details>
    <summary>Add a body</summary>
    <div class="stack fields">
      <VectorInput v-model="size" label="Size (m)" :min="0.005" />
      <VectorInput v-model="position" label="Position (m)" />
      <div class="row">
        <AppSelect v-model="kind" label="Shape" :options="KINDS" />
        <AppButton
          label="Add"
          icon="plus"
          :action="
            () =>
              emit('command', { type: 'add', kind: KINDS[kind], size: size[0], position: vector3(position) })
          "
        />
      </div>
    </div>
  </details>
</template>

<style scoped>
.wrap {
  flex-wrap: wrap;
  gap: 5px;
}
summary {
  font-weight: 600;
  cursor: pointer;
}
.fields {
  gap: 5px;
  margin-top: 5px;
}
</style>
