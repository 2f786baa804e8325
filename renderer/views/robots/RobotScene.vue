<script setup lang="ts">
import { computed, ref } from 'vue';
import type { Layer } from '../../../core/robot/layers.ts';
import type { Scene, Shape } from '../../../core/scenario/scene.ts';
import type { Posture, RobotDetail } from '../../../lab/api/protocol.ts';
import { framingOf } from '../../scene/poses.ts';
import SceneView from '../../scene/SceneView.vue';
import { useTheme } from '../../stores/theme.ts';

const props = defineProps<{ detail: RobotDetail; posture: Posture; selected: string | undefined }>();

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

/** All bodies are scenery, since the camera should not follow any of them. */
function sceneOf(layers: readonly Layer[], selected?: string): Scene {
  const surface = (shape: Shape, link: string): Shape => ({
    ...shape,
    ...(link === selected && { color: theme.palette.accent }),
    ...(layers.length > 1 && { opacity: SEE_THROUGH }),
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

const scene = computed(() => sceneOf(shown.value, props.selected));
const framing = computed(() =>
  framingOf(sceneOf([hasShapes ? 'meshes' : 'frames']), props.detail.start.poses),
);
const moment = computed(() => ({ poses: props.posture.poses, trail: props.posture.nearest?.points }));
</script>

<template>
  <div class="panel stack grow stage">
    <SceneView :scene :meshes="detail.meshes" :moment :framing :label="`${detail.summary.name} in 3D`" />
    <div class="row padded layers" role="group" aria-label="Layers">
      <label v-for="(label, layer) in LAYERS" :key="layer" class="row">
        <input v-model="shown" type="checkbox" :value="layer" />{{ label }}
      </label>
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
