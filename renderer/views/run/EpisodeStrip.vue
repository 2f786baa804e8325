<script setup lang="ts">
import { nextTick, useTemplateRef, watch } from 'vue';
import type { RunSummary } from '../../../core/runs/summary.ts';
import { formatReturn } from '../../../core/text.ts';

const props = defineProps<{
  summary: RunSummary;
  chosen: number;
  /** If not all can be chosen. */ available?: readonly number[];
}>();
const emit = defineEmits<{ choose: [episode: number] }>();
const strip = useTemplateRef<HTMLElement>('strip');

watch(
  () => props.chosen,
  () =>
    nextTick(() =>
      strip.value
        ?.querySelector('[aria-pressed="true"]')
        ?.scrollIntoView({ block: 'nearest', inline: 'nearest' }),
    ),
  { immediate: true },
);
</script>

<template>
  <div ref="strip" class="strip row" role="group" aria-label="Episodes">
    <button
      v-for="episode in summary.episodes"
      :key="episode.number"
      type="button"
      :class="[
        'bare',
        { solved: episode.kind !== 'imported' && episode.return >= (summary.solvedAt ?? Infinity) },
      ]"
      :aria-label="`Episode ${episode.number}`"
      :aria-pressed="episode.number === chosen"
      :title="`Episode ${episode.number}, ${episode.kind}: return ${formatReturn(episode.return)}`"
      :disabled="available && !available.includes(episode.number)"
      @click="emit('choose', episode.number)"
    >
      <span class="muted"
        >{{ episode.number }}{{ episode.kind === 'learning' ? '' : ` ${episode.kind}` }}</span
      >
      <span class="value">{{ formatReturn(episode.return) }}</span>
    </button>
  </div>
</template>

<style scoped>
.strip {
  flex: 0 1 auto;
  gap: 2px;
  padding: 4px;
  overflow-x: auto;
  scrollbar-width: thin;
}
button {
  display: flex;
  flex: none;
  flex-direction: column;
  align-items: center;
  min-width: 42px;
  padding: 2px 5px;
  border-radius: var(--radius);
  font-size: 12px;
  line-height: 1.3;
  white-space: nowrap;
}
button:hover:enabled {
  background: var(--page);
}
button:disabled {
  opacity: 0.4;
  cursor: default;
}
button[aria-pressed='true'],
button[aria-pressed='true']:hover:enabled {
  background: var(--accent-soft);
  box-shadow: inset 0 0 0 1px var(--accent);
}
.solved .value {
  color: var(--good);
  font-weight: 600;
}
</style>
