<script setup lang="ts">
import { computed } from 'vue';
import { addScaled } from '../../../core/math/vectors.ts';
import type { ResultOf, Task } from '../../../lab/api/protocol.ts';
import { framingOf, type Grip, type Moment } from '../../scene/poses.ts';
import SceneView from '../../scene/SceneView.vue';
import { handlesOf, wayOf, type Handle } from './handles.ts';

const props = defineProps<{ preview: ResultOf<'previewTask'> }>();
const task = defineModel<Task>({ required: true });

const handles = computed(() => handlesOf(task.value, props.preview.table));
const scene = computed(() => ({
  ...props.preview.scene,
  bodies: [...props.preview.scene.bodies, ...handles.value.map(({ body }) => body)],
}));
/** Each answer brings equal meshes in a new object, which need not be built again. */
const meshes = computed<typeof props.preview.meshes>((last) =>
  last && Object.keys(last).join() === Object.keys(props.preview.meshes).join() ? last : props.preview.meshes,
);
const moment = computed((): Moment => ({
  poses: [
    ...props.preview.poses,
    ...handles.value.map(({ position }) => ({ position, rotation: [1, 0, 0, 0] as const })),
  ],
  trail: task.value.task === 'follow' ? task.value.path : undefined,
}));
const framing = computed(() => {
  const { position, target } = framingOf(props.preview.scene, props.preview.poses);
  const reach = Math.hypot(...position);
  return {
    position: [0.42 * reach, 0.27 * reach, 0.3 * reach] as const,
    target: [1.5 * target[0], 0, 0.45 * target[2]] as const,
    floor: props.preview.table,
  };
});

const handleOf = (body: number): Handle | undefined => handles.value[body - props.preview.poses.length];
let held: Handle | undefined;

function onGrip(grip: Grip | undefined): void {
  held = grip && (held ?? handleOf(grip.body));
  if (grip && held?.movedTo)
    task.value = held.movedTo(addScaled(held.position, 1, wayOf(grip, held.isLevel)));
}

const HINTS = {
  reach: 'Drag the green goal. Turn the view to move it in depth.',
  follow: 'Drag the green points. Turn the view to move them in depth.',
  push: 'Drag the blue object and its green mark over the table.',
};
</script>

<template>
  <SceneView
    :scene
    :meshes
    :moment
    :framing
    label="The task"
    :can-grab="(body) => handleOf(body)?.movedTo !== undefined"
    @grip="onGrip"
  >
    <p class="caption muted">{{ HINTS[task.task] }}</p>
  </SceneView>
</template>

<style scoped>
.caption {
  position: absolute;
  bottom: 8px;
  left: 10px;
}
</style>
