<script setup lang="ts">
import { computed } from 'vue';
import { toMillimetres } from '../../../core/math/millimetres.ts';
import type { ResultOf, Task } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import VectorInput from '../../components/VectorInput.vue';
import { useLab } from '../../stores/lab.ts';
import { useTeach } from '../../stores/teach.ts';
import PushFields from './PushFields.vue';
import ReachFields from './ReachFields.vue';

const props = defineProps<{ preview: ResultOf<'previewTask'> }>();
const task = defineModel<Task>({ required: true });
const [lab, teach] = [useLab(), useTeach()];
const KINDS = ['push', 'reach', 'follow'] as const;

const joints = computed(() => task.value.joints ?? props.preview.usualJoints);

function toggle(joint: string): void {
  const chosen = props.preview.joints.filter((name) => joints.value.includes(name) !== (name === joint));
  task.value = { ...task.value, joints: chosen };
}

const start = computed(() => {
  const { start: given, task: kind } = task.value;
  if (Array.isArray(given)) return `the tip at ${given.join(', ')}`;
  if (given) return 'a pose of the arm';
  return { push: 'behind the object', reach: 'at home', follow: 'at the first point' }[kind];
});

function startHere(): void {
  const { joints: all = [], tip = [0, 0] } = teach.arm ?? {};
  const pose = Object.fromEntries(all.map(({ name, position }) => [name, toMillimetres([position ?? 0])[0]]));
  task.value =
    task.value.task === 'push'
      ? { ...task.value, start: toMillimetres<[number, number]>([tip[0], tip[1]]) }
      : { ...task.value, start: pose };
}
</script>

<template>
  <div class="row">
    <label class="row grow"
      ><span class="muted title">Name</span
      ><input v-model.trim="teach.taskName" class="grow" required maxlength="70"
    /></label>
    <AppSelect
      label="Kind"
      :options="['Push an object', 'Reach a goal', 'Follow a path']"
      :model-value="KINDS.indexOf(task.task)"
      @update:model-value="lab.attempt(() => teach.begin(KINDS[$event]))"
    />
  </div>
  <PushFields v-if="task.task === 'push'" :model-value="task" @update:model-value="task = $event" />
  <ReachFields v-else :model-value="task" @update:model-value="task = $event" />
  <VectorInput
    label="It has"
    :names="['tolerance (m)', 'duration (s)']"
    :min="0"
    :model-value="[task.tolerance, task.duration ?? preview.summary?.duration ?? 6]"
    @update:model-value="task = { ...task, tolerance: $event[0], duration: $event[1] }"
  />
  <div class="row">
    <span class="muted">The arm starts</span><span class="grow">{{ start }}</span>
    <AppButton
      v-if="task.start"
      label="Usual"
      kind="quiet"
      :action="() => (task = { ...task, start: undefined })"
    />
    <AppButton label="As it is now" :disabled="!teach.arm" :action="startHere" />
  </div>
  <details>
    <summary>Joints that move: {{ joints.length }} of {{ preview.joints.length }}</summary>
    <div class="row joints">
      <label v-for="joint in preview.joints" :key="joint" class="row"
        ><input type="checkbox" :checked="joints.includes(joint)" @change="toggle(joint)" />{{ joint }}</label
      >
    </div>
  </details>
</template>

<style scoped src="./fields.css"></style>
<style scoped>
summary {
  color: var(--muted);
  cursor: pointer;
}
.joints {
  flex-wrap: wrap;
  padding-top: 4px;
}
</style>
