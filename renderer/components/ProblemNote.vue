<script setup lang="ts">
import type { Problem } from '../../core/errors.ts';

defineProps<{ problem: Problem; isWarning?: boolean }>();
</script>

<template>
  <div :class="['problem', { isWarning }]" role="alert">
    <p>
      <code v-if="problem.place">{{ problem.place }}: </code>{{ problem.cause }}
    </p>
    <p v-if="problem.remedy" class="remedy">{{ problem.remedy }}</p>
  </div>
</template>

<style scoped>
.problem {
  flex: none;
  padding: 7px 10px;
  border-left: 3px solid var(--bad);
  border-radius: var(--radius);
  background: var(--bad-soft);
  overflow-wrap: anywhere;
  white-space: pre-line;
}
.isWarning {
  border-color: var(--warn);
  background: var(--warn-soft);
}
.remedy {
  margin-top: 2px;
  font-weight: 600;
}
</style>
