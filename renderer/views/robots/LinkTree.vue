<script setup lang="ts">
import type { RobotSummary } from '../../../core/robot/summary.ts';

defineProps<{ links: RobotSummary['links'] }>();
const selected = defineModel<string | undefined>({ required: true });

/** A long chain stops being indented, or its names would leave the panel. */
const DEEPEST_INDENT = 14;
</script>

<template>
  <section aria-label="Links">
    <h2>Links</h2>
    <button
      v-for="{ name, depth, joint, type, mass } in links"
      :key="name"
      type="button"
      class="bare row"
      :style="{ paddingLeft: `${4 + 7 * Math.min(depth, DEEPEST_INDENT)}px` }"
      :title="`${name}: ${Number(mass.toPrecision(3))} kg, on the joint ${joint}`"
      :aria-pressed="name === selected"
      @click="selected = name === selected ? undefined : name"
    >
      <span class="clip grow">{{ name }}</span>
      <span class="muted">{{ type }}</span>
    </button>
  </section>
</template>

<style scoped>
button {
  width: 100%;
  padding: 1px 4px;
  border-radius: var(--radius);
}
button:hover {
  background: var(--page);
}
button[aria-pressed='true'] {
  background: var(--accent-soft);
  color: var(--accent);
}
</style>
