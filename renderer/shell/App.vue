<script setup lang="ts">
import { ref, watch } from 'vue';
import { useRouter } from 'vue-router';
import { openDropped } from '../api/opening.ts';
import { useWebcams } from '../camera/use-webcams.ts';
import EmptyState from '../components/EmptyState.vue';
import { useLab } from '../stores/lab.ts';
import { useScenarios } from '../stores/scenarios.ts';
import AppHeader from './AppHeader.vue';
import ArmDialogs from './ArmDialogs.vue';
import NoticeList from './NoticeList.vue';
import { useCommands } from './use-commands.ts';

const lab = useLab();
const scenarios = useScenarios();
const router = useRouter();
useCommands();
useWebcams();

watch(
  () => lab.opened,
  (opened) => {
    if (!opened) return;
    const { kind, path } = opened;
    if (kind === 'scenario') scenarios.chosen = path;
    const routes = {
      run: { name: 'run', query: { folder: path } },
      sweep: { name: 'experiments', query: { path } },
      scenario: { name: 'scenarios' },
      robot: { name: 'robots', query: { path } },
      problem: { name: 'planning', query: { path } },
    };
    void router.push(routes[kind]);
  },
);

const dragging = ref(false);

function onDrag(event: DragEvent): void {
  dragging.value = event.dataTransfer?.types.includes('Files') ?? false;
  if (dragging.value) event.preventDefault();
}

function onDrop({ dataTransfer }: DragEvent): void {
  dragging.value = false;
  if (dataTransfer) void lab.attempt(() => openDropped(dataTransfer));
}
</script>

<template>
  <div class="app" @dragover="onDrag" @drop.prevent="onDrop">
    <AppHeader />
    <p v-if="lab.connection === 'lost'" class="banner" role="alert">
      The lab is not answering. This page will reconnect when <code>droplab serve</code> is back on the same
      port.
    </p>
    <ArmDialogs />
    <main class="stack grow">
      <EmptyState
        v-if="lab.connection === 'refused'"
        title="This page has no valid token"
        hint="Open the whole address that droplab serve printed, with its ?token= part."
      />
      <RouterView v-else />
    </main>
    <NoticeList />
    <div v-if="dragging" class="drop" @dragleave="dragging = false">
      Drop a run, a sweep, a zip of runs, a scenario, a robot or a planning problem to open it
    </div>
  </div>
</template>

<style scoped>
.app {
  display: flex;
  flex-direction: column;
  min-width: 940px;
  height: 100%;
}
main {
  padding: var(--gap);
}
.banner {
  padding: 5px 12px;
  background: var(--warn-soft);
  color: var(--warn);
}
.drop {
  position: fixed;
  z-index: 10;
  inset: 8px;
  display: grid;
  place-items: center;
  border: 2px dashed var(--accent);
  border-radius: 12px;
  background: color-mix(in srgb, var(--accent-soft) 88%, transparent);
  color: var(--accent);
  font-size: 16px;
}
</style>
