<script setup lang="ts">
import { computed, ref } from 'vue';
import { poseOf } from '../../../core/math/pose.ts';
import { vector3, type Vector3 } from '../../../core/math/rotations.ts';
import { norm, subtract } from '../../../core/math/vectors.ts';
import type { Layer } from '../../../core/robot/layers.ts';
import type { Scene, Shape } from '../../../core/scenario/scene.ts';
import type { Posture, Pull, RobotDetail } from '../../../lab/api/protocol.ts';
import AppSelect from '../../components/AppSelect.vue';
import { framingOf, type Grip } from '../../scene/poses.ts';
import SceneView from '../../scene/SceneView.vue';
import { useTheme } from '../../stores/theme.ts';

const props = defineProps<{ detail: RobotDetail; posture: Posture; selected: string | undefined }>();
const emit = defineEmits<{ pull: [pull: Pull] }>();

const LAYERS: Record<Layer, string> = {
  meshes: 'Meshes',
  collisions: 'Collision shapes',
  frames: 'Frames',
  centres: 'Centres of mass',
  inertias: 'Inertia',
};
/** Of the meshes, while a layer that lies inside them is on. */
const SEE_THROUGH = 0.25;

const theme = useTheme();
const hasShapes = props.detail.bodies.some(({ layers }) => layers.meshes.length > 0);
const shown = ref<Layer[]>(hasShapes ? ['meshes'] : ['frames', 'centres']);
const dragged = ref(0);
const dragsCentre = computed(() => dragged.value === 1);
/** Where the centre of mass was when a drag began. */
let centreAtGrab: Vector3 | undefined;

/** All bodies are scenery, since the camera should not follow any of them. */
function sceneOf(layers: readonly Layer[], selected?: string): Scene {
  const surface = (shape: Shape, link: string): Shape => ({
    ...shape,
    ...(link === selected && { color: theme.palette.accent }),
    ...((layers.length > 1 || dragsCentre.value) && { opacity: SEE_THROUGH }),
  });
  return {
    bodies: props.detail.bodies.map(({ name, layers: shapes }) => ({
      name,
      role: 'scenery',
      shapes: layers.flatMap((layer) =>
        layer === 'meshes' ? shapes.meshes.map((shape) => surface(shape, name)) : shapes[layer],
      ),
    })),
  };
}

const framing = computed(() =>
  framingOf(sceneOf([hasShapes ? 'meshes' : 'frames']), props.detail.start.poses),
);
const scene = computed((): Scene => {
  const radius = norm(subtract(framing.value.position, framing.value.target)) / 90;
  const shapes: Shape[] = dragsCentre.value
    ? [{ kind: 'sphere', radius, color: theme.palette.expected }]
    : [];
  return {
    bodies: [
      ...sceneOf(shown.value, props.selected).bodies,
      { name: 'centre of mass', role: 'scenery', shapes },
    ],
  };
});
const moment = computed(() => ({
  poses: [...props.posture.poses, poseOf({ position: props.posture.centerOfMass ?? undefined })],
  trail: props.posture.nearest?.points,
}));

/** The centre of mass goes as far as the pointer does, wherever the robot was taken hold of. */
function onGrip(grip: Grip | undefined): void {
  centreAtGrab = grip && (centreAtGrab ?? props.posture.centerOfMass ?? undefined);
  if (!grip) return;
  if (!dragsCentre.value)
    emit('pull', {
      grip: { link: props.detail.bodies[grip.body].name, point: grip.point },
      target: grip.target,
    });
  else if (centreAtGrab)
    emit('pull', { target: vector3(centreAtGrab.map((value, k) => value + grip.target[k] - grip.start[k])) });
}
</script>

<template>
  <div class="panel stack grow stage">
    <SceneView
      :scene
      :meshes="detail.meshes"
      :moment
      :framing
      :label="`${detail.summary.name} in 3D`"
      :can-grab="(body) => dragsCentre || detail.bodies[body].canMove"
      @grip="onGrip"
    />
    <div class="row padded layers" role="group" aria-label="Layers">
      <label v-for="(label, layer) in LAYERS" :key="layer" class="row">
        <input v-model="shown" type="checkbox" :value="layer" />{{ label }}
      </label>
      <AppSelect
        v-if="posture.centerOfMass && posture.q.length > 0"
        v-model="dragged"
        label="Drag"
        :options="['a link', 'the centre of mass']"
      />
    </div>
  </div>
</template>

<style scoped>
.stage {
  gap: 0;
  overflow: hidden;
}
.layers {
  flex-wrap: wrap;
  gap: 4px 16px;
}
</style>
