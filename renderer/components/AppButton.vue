<script setup lang="ts">
import { ref } from 'vue';
import { useLab } from '../stores/lab.ts';
import { ICONS, type IconName } from './icons.ts';

const props = defineProps<{
  label: string;
  icon?: IconName;
  kind?: 'primary' | 'danger' | 'quiet';
  /** Shows the icon alone; the label is still read out, and shown on hover. */
  compact?: boolean;
  disabled?: boolean;
  submit?: boolean;
  /** The button waits while this runs, and a failure becomes a notice. */
  action?: () => unknown;
}>();

const lab = useLab();
const busy = ref(false);

async function press(): Promise<void> {
  if (busy.value) return;
  busy.value = true;
  await lab.attempt(async () => await props.action?.());
  busy.value = false;
}
</script>

<template>
  <button
    :type="submit ? 'submit' : 'button'"
    :class="['button', kind, { compact }]"
    :disabled
    :aria-busy="busy"
    :aria-label="compact ? label : undefined"
    :title="compact ? label : undefined"
    @click="press"
  >
    <svg v-if="icon" viewBox="0 0 16 16" aria-hidden="true"><path :d="ICONS[icon]" /></svg>
    <template v-if="!compact">{{ label }}</template>
  </button>
</template>

<style scoped>
.button {
  display: inline-flex;
  flex: none;
  align-items: center;
  justify-content: center;
  gap: 5px;
  height: 28px;
  padding: 0 10px;
  border: 1px solid var(--line);
  border-radius: var(--radius);
  background: var(--panel);
  color: inherit;
  font: inherit;
  white-space: nowrap;
  cursor: pointer;
}
.button:hover:enabled {
  border-color: var(--muted);
}
.button:disabled,
.button[aria-busy='true'] {
  opacity: 0.5;
  cursor: default;
}
.compact {
  width: 28px;
  padding: 0;
}
.primary {
  border-color: var(--accent);
  background: var(--accent);
  color: var(--on-accent);
  font-weight: 600;
}
.danger {
  border-color: var(--bad);
  color: var(--bad);
  font-weight: 600;
}
.quiet {
  border-color: transparent;
  background: none;
  color: var(--muted);
}
svg {
  width: 15px;
  height: 15px;
  fill: none;
  stroke: currentColor;
  stroke-width: 1.4;
  stroke-linecap: round;
  stroke-linejoin: round;
}
</style>
