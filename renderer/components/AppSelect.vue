<script setup lang="ts">
import { useId } from 'vue';

defineProps<{ label: string; options: readonly string[] }>();
/** The index of the chosen option. */
const chosen = defineModel<number>({ required: true });
const id = useId();
</script>

<template>
  <div class="row choice">
    <label :for="id" class="muted">{{ label }}</label>
    <select :id v-model="chosen">
      <option v-for="(option, index) in options" :key="index" :value="index">{{ option }}</option>
    </select>
  </div>
</template>

<style scoped>
.choice {
  gap: 6px;
}
label {
  white-space: nowrap;
}
</style>
