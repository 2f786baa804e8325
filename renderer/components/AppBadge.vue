<script setup lang="ts">
defineProps<{ tone?: 'accent' | 'good' | 'warn' | 'bad' }>();
</script>

<template>
  <span :class="['badge', tone]"><slot /></span>
</template>

<style scoped>
.badge {
  flex: none;
  padding: 1px 8px;
  border-radius: 10px;
  background: var(--grid);
  color: var(--muted);
  font-size: 12px;
  font-weight: 500;
  white-space: nowrap;
}
.accent {
  background: var(--accent-soft);
  color: var(--accent);
}
.good {
  background: var(--good-soft);
  color: var(--good);
}
.warn {
  background: var(--warn-soft);
  color: var(--warn);
}
.bad {
  background: var(--bad-soft);
  color: var(--bad);
}
</style>
