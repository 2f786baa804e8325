<script setup lang="ts">
import { computed } from 'vue';
import { useRoute } from 'vue-router';
import { count } from '../../core/text.ts';
import { VIEWS } from '../../core/views.ts';
import AppBadge from '../components/AppBadge.vue';
import AppButton from '../components/AppButton.vue';
import StopButton from '../components/StopButton.vue';
import { ARM_TONES, isOnArm, overallProgress, plantLabel } from '../format.ts';
import { armLabel, useArms } from '../stores/arms.ts';
import { useLab } from '../stores/lab.ts';
import { useRun } from '../stores/run.ts';
import { useScenarios } from '../stores/scenarios.ts';
import { useTheme } from '../stores/theme.ts';

const [lab, run, scenarios, theme, route] = [useLab(), useRun(), useScenarios(), useTheme(), useRoute()];
const arms = useArms();
/** That of the run on show, or else the one that a new run would have. */
const plant = computed(() => {
  if (route.query.folder) return run.detail?.entry.plant;
  const kind = scenarios.selected?.plant;
  return kind === 'twin' && arms.isReal ? (arms.selected?.virtual ? 'virtual-arm' : 'arm') : kind;
});
/** Of several arms, one that moves matters most. */
const foremost = computed(() => lab.arms.find(({ state }) => state === 'moving') ?? lab.arm);
const states = computed(() => lab.arms.map((arm) => `${armLabel(arm)}: ${arm.state}`).join('\n'));
</script>

<template>
  <header class="row">
    <img src="/icon.svg" alt="" width="22" height="22" />
    <strong>Droplab</strong>
    <nav class="row" aria-label="Views">
      <RouterLink
        v-for="{ name, label, ofRun } in VIEWS"
        :key="name"
        :to="{ name, query: ofRun ? { folder: run.folder } : {} }"
        :class="{ current: route.name === name, first: name === 'run' }"
        >{{ label }}</RouterLink
      >
    </nav>
    <span class="grow" />
    <RouterLink
      v-for="active in lab.active.slice(0, 2)"
      :key="active.folder"
      class="row job"
      :to="{ name: 'run', query: { folder: active.folder } }"
    >
      <span class="clip">{{ active.scenario }}</span>
      <progress :value="overallProgress(active)" :aria-label="`Progress of ${active.scenario}`" />
    </RouterLink>
    <span v-if="lab.active.length > 2" class="muted">and {{ lab.active.length - 2 }} more</span>
    <RouterLink v-if="lab.sweeps.length > 0" class="clip job" :to="{ name: 'experiments' }"
      >{{ count(lab.sweeps.length, 'sweep') }} under way</RouterLink
    >
    <AppButton
      v-if="lab.active.length + lab.sweeps.length > 0"
      label="Stop all"
      icon="stop"
      kind="danger"
      :action="() => lab.call('stopRun', {})"
    />
    <span class="row plant" role="status" aria-label="Plant"
      ><span class="muted">Plant</span
      ><AppBadge :tone="isOnArm(plant) ? 'warn' : 'accent'">{{ plantLabel(plant) }}</AppBadge></span
    >
    <RouterLink v-if="foremost" class="row arm" :to="{ name: 'hardware' }" :title="states"
      ><AppBadge :tone="ARM_TONES[foremost.state]"
        >{{ armLabel(foremost) }}: {{ foremost.state
        }}{{ lab.arms.length > 1 ? `, +${lab.arms.length - 1}` : '' }}</AppBadge
      ></RouterLink
    >
    <StopButton />
    <AppButton
      :label="`Switch to the ${theme.name === 'dark' ? 'light' : 'dark'} theme`"
      icon="theme"
      kind="quiet"
      compact
      :action="theme.toggle"
    />
  </header>
</template>

<style scoped>
header {
  flex: none;
  height: 42px;
  padding: 0 10px 0 12px;
  border-bottom: 1px solid var(--line);
  background: var(--panel);
}
strong {
  margin-right: 12px;
  font-size: 14px;
}
/* It gives way in a narrow window, so that Stop never leaves the screen. */
nav {
  flex: 0 1 auto;
  overflow-x: auto;
  scrollbar-width: none;
  align-self: stretch;
  gap: 0;
}
nav a {
  position: relative;
  display: flex;
  align-items: center;
  align-self: stretch;
  padding: 0 clamp(4px, 1.6vw - 12px, 12px);
  color: var(--muted);
  font-weight: 500;
  outline-offset: -4px;
}
nav a:hover,
nav a.current {
  color: var(--text);
}
nav a.current {
  box-shadow: inset 0 -2px var(--accent);
}
nav a.first {
  margin-left: 17px;
}
nav a.first::before {
  position: absolute;
  left: -9px;
  height: 18px;
  border-left: 1px solid var(--line);
  content: '';
}
.job {
  max-width: 200px;
  color: var(--muted);
}
.job progress {
  flex: none;
  width: 70px;
}
@media (width < 1400px) {
  strong,
  .plant .muted {
    display: none;
  }
}
.arm {
  overflow: hidden;
}
.plant {
  flex: none;
  gap: 6px;
  margin-left: 8px;
}
</style>
