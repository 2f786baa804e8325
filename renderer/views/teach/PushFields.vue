<script setup lang="ts">
import { toMillimetres } from '../../../core/math/millimetres.ts';
import { badInput } from '../../../core/errors.ts';
import type { Task } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import VectorInput from '../../components/VectorInput.vue';
import { useLab } from '../../stores/lab.ts';
import { useTeach } from '../../stores/teach.ts';

type Push = Extract<Task, { task: 'push' }>;

const task = defineModel<Push>({ required: true });
const [lab, teach] = [useLab(), useTeach()];
const SHAPES = ['box', 'cylinder'] as const;
const RESETS = ['push', 'ask'] as const;
/** The camera may have to start first. */
const LOOKS = { count: 40, milliseconds: 100 };

const change = (changes: Partial<Push>): void => void (task.value = { ...task.value, ...changes });
const changeObject = (changes: Partial<Push['object']>): void =>
  change({ object: { ...task.value.object, ...changes } });

/** Where the camera now sees the object. */
async function seen(): Promise<[number, number]> {
  const { marker, size } = task.value.object;
  for (let left = LOOKS.count; left > 0; left--) {
    const picture = await lab.call('watchCamera', { name: teach.twin ?? '', height: size[2] });
    const place = picture?.markers.find(({ id }) => id === marker)?.place;
    if (place) return toMillimetres<[number, number]>([place[0], place[1]]);
    await new Promise((resolve) => setTimeout(resolve, LOOKS.milliseconds));
  }
  throw badInput(
    `marker ${marker}`,
    'is not seen',
    "Put the object in the camera's view, with its marker up.",
  );
}
</script>

<template>
  <div class="row">
    <label class="row grow"
      ><span class="muted title">Object</span
      ><input
        class="grow"
        required
        maxlength="60"
        :value="task.object.name"
        @change="changeObject({ name: ($event.target as HTMLInputElement).value })"
    /></label>
    <AppSelect
      label="Shape"
      :options="SHAPES"
      :model-value="SHAPES.indexOf(task.object.shape)"
      @update:model-value="changeObject({ shape: SHAPES[$event] })"
    />
  </div>
  <VectorInput
    label="Size (m)"
    :names="['x', 'y', 'height']"
    :min="0.01"
    :model-value="task.object.size"
    @update:model-value="changeObject({ size: [$event[0], $event[1], $event[2]] })"
  />
  <VectorInput
    label="Roughly"
    :names="['marker', 'mass (kg)', 'friction']"
    :min="0"
    :model-value="[task.object.marker, task.object.mass, task.object.friction]"
    @update:model-value="changeObject({ marker: $event[0], mass: $event[1], friction: $event[2] })"
  />
  <div class="row point">
    <VectorInput
      class="grow"
      label="It starts at"
      :names="['x', 'y']"
      :model-value="task.object.at"
      @update:model-value="changeObject({ at: [$event[0], $event[1]] })"
    />
    <AppButton
      label="Start where it is seen"
      :disabled="!teach.arm?.camera.isCalibrated"
      :action="async () => changeObject({ at: await seen() })"
    />
  </div>
  <div class="row point">
    <VectorInput
      class="grow"
      label="Its mark"
      :names="['x', 'y']"
      :model-value="task.mark"
      @update:model-value="change({ mark: [$event[0], $event[1]] })"
    />
    <AppButton
      label="Mark where it is seen"
      :disabled="!teach.arm?.camera.isCalibrated"
      :action="async () => change({ mark: await seen() })"
    />
  </div>
  <AppSelect
    label="Between episodes"
    :options="['the arm pushes it back', 'I put it back']"
    :model-value="RESETS.indexOf(task.reset)"
    @update:model-value="change({ reset: RESETS[$event] })"
  />
</template>

<style scoped src="./fields.css"></style>
