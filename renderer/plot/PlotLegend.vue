<script setup lang="ts">
import type { LegendEntry } from './spec.ts';

defineProps<{ entries: readonly LegendEntry[] }>();
</script>

<template>
  <ul class="legend muted">
    <li v-for="({ label, color, shape }, i) in entries" :key="i">
      <span :class="shape" :style="{ color }" />{{ label }}
    </li>
  </ul>
</template>

<style scoped>
.legend {
  display: flex;
  flex: none;
  flex-wrap: wrap;
  gap: 0 12px;
  max-height: 54px;
  margin: 0;
  padding: 0;
  overflow: auto;
  font-size: 12px;
  list-style: none;
}
li {
  display: flex;
  align-items: center;
  gap: 5px;
  white-space: nowrap;
}
.line,
.dashed {
  width: 14px;
  border-top: 2px solid;
}
.dashed {
  border-top-style: dashed;
}
.dot {
  width: 6px;
  height: 6px;
  border-radius: 50%;
  background: currentColor;
}
.area {
  width: 14px;
  height: 8px;
  background: currentColor;
  opacity: 0.3;
}
</style>
