<script setup lang="ts">
import { computed } from 'vue';
import { toMillimetres } from '../../../core/math/millimetres.ts';
import type { Vector } from '../../../core/math/vectors.ts';
import type { Task } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import VectorInput from '../../components/VectorInput.vue';
import { useTeach } from '../../stores/teach.ts';

type Point = [number, number, number];

/** The fields of a reach or of a path. */
const task = defineModel<Exclude<Task, { task: 'push' }>>({ required: true });
const teach = useTeach();
const ACTIONS = ['tip', 'velocities', 'positions'] as const;
/** Metres: half the side of a new box of goals, and how far a new point is from the last. */
const STEP = 0.02;

const points = computed((): Point[] => {
  if (task.value.task === 'follow') return task.value.path;
  return Array.isArray(task.value.goal) ? [task.value.goal] : task.value.goal.between;
});
const isPath = computed(() => task.value.task === 'follow');
const labelOf = (i: number): string =>
  isPath.value ? `Point ${i + 1}` : points.value.length > 1 ? `Corner ${i + 1}` : 'Goal';

function setPoints(given: readonly Vector[]): void {
  const all = given.map(([x, y, z]) => toMillimetres<Point>([x, y, z]));
  task.value =
    task.value.task === 'follow'
      ? { ...task.value, path: all }
      : { ...task.value, goal: all.length > 1 ? { between: [all[0], all[1]] } : all[0] };
}

const movePoint = (i: number, point: Vector): void =>
  setPoints(points.value.map((each, k) => (k === i ? point : each)));
const shifted = (point: Vector, by: number): number[] => point.map((value) => value + by);

function toggleDrawing(): void {
  const [first, second = first] = points.value;
  if (points.value.length > 1) setPoints([first.map((value, axis) => (value + second[axis]) / 2)]);
  else setPoints([shifted(first, -STEP), shifted(first, STEP)]);
}

function addPoint(): void {
  const [x, y, z] = points.value[points.value.length - 1];
  setPoints([...points.value, [x, y, z + STEP]]);
}

function setReset({ target }: Event): void {
  task.value = { ...task.value, reset: (target as HTMLInputElement).value.trim() || undefined };
}
</script>

<template>
  <div v-for="(point, i) in points" :key="i" class="row point">
    <VectorInput
      class="grow"
      :label="labelOf(i)"
      :names="['x', 'y', 'z']"
      :model-value="point"
      @update:model-value="movePoint(i, $event)"
    />
    <AppButton
      :label="`Take ${labelOf(i).toLowerCase()} from the arm's pose`"
      icon="focus"
      compact
      :disabled="!teach.arm"
      :action="() => teach.arm && movePoint(i, teach.arm.tip)"
    />
    <AppButton
      v-if="isPath"
      :label="`Remove point ${i + 1}`"
      icon="trash"
      compact
      :disabled="points.length <= 2"
      :action="() => setPoints(points.toSpliced(i, 1))"
    />
  </div>
  <div class="row">
    <AppButton v-if="isPath" label="Add a point" icon="plus" :action="addPoint" />
    <label v-else class="row"
      ><input type="checkbox" :checked="points.length > 1" @change="toggleDrawing" />Draw a new goal each
      time, within a box</label
    >
  </div>
  <AppSelect
    label="Actions"
    :options="['motions of the tip', 'velocities of the joints', 'positions of the joints']"
    :model-value="ACTIONS.indexOf(task.actions)"
    @update:model-value="task = { ...task, actions: ACTIONS[$event] }"
  />
  <label class="row"
    ><span class="muted title">Ask first</span
    ><input
      class="grow"
      maxlength="500"
      placeholder="What you do before each episode, if anything"
      :value="task.reset"
      @change="setReset"
  /></label>
</template>

<style scoped src="./fields.css"></style>
