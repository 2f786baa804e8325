<script setup lang="ts">
import { computed, watch } from 'vue';
import { useRoute } from 'vue-router';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { armLabel, useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import { useTeach } from '../../stores/teach.ts';
import CameraStep from './CameraStep.vue';
import DemonstrateStep from './DemonstrateStep.vue';
import TaskStep from './TaskStep.vue';

const [lab, arms, teach, route] = [useLab(), useArms(), useTeach(), useRoute()];

const steps = computed(() => [
  { name: 'camera', label: 'See the object', isDone: teach.arm?.camera.isCalibrated },
  { name: 'demonstrate', label: 'Show the move', isDone: Boolean(teach.recording?.episodes.length) },
  { name: 'task', label: 'Set the task, and practise', isDone: teach.isSaved },
]);
const step = computed(() => steps.value.find(({ name }) => name === route.query.step)?.name ?? 'camera');
const isOwn = computed(() => arms.ready.some(({ name }) => name === teach.twin));
const isConnected = computed(() => teach.arm !== undefined && teach.arm.state !== 'disconnected');
const connect = (): Promise<unknown> => lab.call('connectArm', { name: teach.twin ?? '' });

watch(
  () => [route.query.file, teach.twin, lab.connection] as const,
  ([file, , connection]) => {
    if (connection !== 'open') return;
    if (typeof file === 'string' && file !== teach.saved?.file) void lab.attempt(() => teach.open(file));
    else if (!teach.task) void lab.attempt(() => teach.begin('push'));
  },
  { immediate: true },
);
</script>

<template>
  <section class="panel row bar" aria-label="Teaching">
    <nav class="row" aria-label="Steps">
      <RouterLink
        v-for="({ name, label, isDone }, i) in steps"
        :key="name"
        :class="['row', { current: name === step }]"
        :to="{ name: 'teach', query: { step: name } }"
        ><span :class="['mark', { isDone }]" aria-hidden="true">{{ isDone ? '✓' : i + 1 }}</span
        >{{ label }}</RouterLink
      >
    </nav>
    <span class="grow" />
    <AppSelect
      v-if="arms.ready.length > 0 && step !== 'task'"
      label="Arm"
      :options="arms.ready.map(armLabel)"
      :model-value="arms.ready.findIndex(({ name }) => name === teach.twin)"
      @update:model-value="arms.chosen = arms.ready[$event].name"
    />
  </section>
  <ProblemNote v-if="teach.arm?.problem && step !== 'task'" :problem="teach.arm.problem" />
  <TaskStep v-if="step === 'task'" />
  <template v-else-if="teach.arm && isConnected">
    <CameraStep v-if="step === 'camera'" :key="teach.arm.name" :arm="teach.arm" />
    <DemonstrateStep v-else :key="teach.arm.name" :arm="teach.arm" />
  </template>
  <EmptyState
    v-else-if="isOwn"
    :title="`${teach.twin} is not connected`"
    hint="Connecting only reads its motors. Nothing moves without your word."
  >
    <AppButton :label="`Connect ${teach.twin}`" kind="primary" :action="connect" />
  </EmptyState>
  <EmptyState
    v-else
    title="Show an arm a move once, and let it practise"
    hint="These steps need an arm that is set up. A virtual one comes with a virtual camera and table. A task can also be written and learned without one, on a twin."
  >
    <RouterLink :to="{ name: 'hardware' }">Set up an arm</RouterLink>
    <RouterLink :to="{ name: 'teach', query: { step: 'task' } }">Write a task</RouterLink>
  </EmptyState>
</template>

<style scoped>
.bar {
  flex: none;
  height: 42px;
  padding: 0 8px 0 6px;
}
nav {
  gap: 2px;
}
nav a {
  gap: 6px;
  padding: 4px 10px 4px 6px;
  border-radius: var(--radius);
  color: var(--muted);
  font-weight: 500;
  white-space: nowrap;
}
nav a:hover,
nav a.current {
  color: var(--text);
}
nav a.current {
  background: var(--accent-soft);
}
.mark {
  width: 20px;
  border-radius: 10px;
  background: var(--grid);
  font-size: 12px;
  line-height: 20px;
  text-align: center;
}
.isDone {
  background: var(--good-soft);
  color: var(--good);
}
</style>
