<script setup lang="ts">
defineProps<{ label: string; min?: number }>();
const values = defineModel<readonly number[]>({ required: true });

function change(index: number, { target }: Event): void {
  const input = target as HTMLInputElement;
  if (input.reportValidity()) values.value = values.value.with(index, input.valueAsNumber);
}
</script>

<template>
  <div class="row vector">
    <span class="muted">{{ label }}</span>
    <input
      v-for="(value, i) in values"
      :key="i"
      class="grow"
      type="number"
      step="any"
      required
      :min
      :value
      :aria-label="values.length > 1 ? `${label} ${i + 1}` : label"
      @change="change(i, $event)"
    />
  </div>
</template>

<style scoped>
.vector {
  gap: 4px;
}
span {
  flex: none;
  width: 84px;
}
</style>
