<script setup lang="ts">
import { computed, useTemplateRef, watchPostEffect } from 'vue';
import { count } from '../../../core/text.ts';
import type { ScenarioEntry } from '../../../lab/api/protocol.ts';
import AppBadge from '../../components/AppBadge.vue';
import { framingOf, posesAt } from '../../scene/poses.ts';
import SceneSketch from '../../scene/SceneSketch.vue';

const props = defineProps<{ entry: ScenarioEntry; selected: boolean }>();

const card = useTemplateRef<HTMLButtonElement>('card');
watchPostEffect(() => {
  if (props.selected) card.value?.scrollIntoView({ block: 'nearest' });
});

const picture = computed(() => {
  const { scenario, frame } = props.entry;
  if (!scenario?.scene || !frame) return undefined;
  const poses = posesAt(scenario.scene, [frame], 0);
  return { scene: scenario.scene, moment: { poses }, framing: framingOf(scenario.scene, poses) };
});
</script>

<template>
  <button ref="card" type="button" class="bare card" :aria-pressed="selected" :aria-label="entry.name">
    <span class="picture">
      <SceneSketch v-if="picture" v-bind="picture" :label="`${entry.name} at its start`" />
      <span v-else class="muted">{{
        entry.problem ? 'Does not load' : entry.environment ? 'Drawn once it has run' : 'No view'
      }}</span>
    </span>
    <span class="words padded">
      <span class="row">
        <strong class="clip grow">{{ entry.name }}</strong>
        <AppBadge v-if="entry.problem" tone="bad">error</AppBadge>
        <AppBadge v-else>{{ entry.environment ? 'Gymnasium' : entry.file ? 'yours' : 'built in' }}</AppBadge>
      </span>
      <span class="task">{{ entry.scenario?.description ?? entry.problem?.cause }}</span>
      <span v-if="entry.scenario" class="muted">
        {{ count(entry.scenario.state.length, 'state') }} ·
        {{ count(entry.scenario.actions.length, 'action') }} · {{ count(entry.scenario.steps, 'step') }}
      </span>
    </span>
  </button>
</template>

<style scoped>
.card {
  display: flex;
  flex-direction: column;
  overflow: hidden;
  border: 1px solid var(--line);
  border-radius: var(--radius);
  background: var(--panel);
}
.card:hover {
  border-color: var(--muted);
}
.card[aria-pressed='true'] {
  border-color: var(--accent);
  box-shadow: 0 0 0 1px var(--accent);
}
.picture {
  display: flex;
  align-items: center;
  justify-content: center;
  width: 100%;
  height: 160px;
  border-bottom: 1px solid var(--grid);
  background: var(--sunken);
}
.words {
  display: flex;
  flex: 1;
  flex-direction: column;
  gap: 3px;
  width: 100%;
}
.task {
  flex: 1;
  max-height: 76px;
  overflow: hidden;
  overflow-wrap: anywhere;
}
</style>
