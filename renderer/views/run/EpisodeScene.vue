<script setup lang="ts">
import { computed, reactive } from 'vue';
import type { Meshes, Scene } from '../../../core/scenario/scene.ts';
import { framingOf, pathOf, posesAt, type Frames, type Moment } from '../../scene/poses.ts';
import SceneView from '../../scene/SceneView.vue';
import type { Take } from './plots.ts';

const props = defineProps<{
  scene: Scene;
  meshes: Meshes | undefined;
  frames: Frames;
  take: Take;
  /** May be fractional. */ step: number;
}>();

const layers = reactive({ trail: true, ghost: true, fan: true });
const framing = computed(() => framingOf(props.scene, posesAt(props.scene, props.frames, 0)));
const trail = computed(() => pathOf(props.scene, props.frames));
const fan = computed(() =>
  props.take.samples.flatMap(({ frames }) => (frames ? [pathOf(props.scene, frames)] : [])),
);
const ghost = computed(() => props.take.expected?.frames);

const moment = computed((): Moment => {
  const { scene, frames, step } = props;
  return {
    poses: posesAt(scene, frames, step),
    trail: layers.trail ? trail.value(step) : undefined,
    ghost: layers.ghost && ghost.value ? posesAt(scene, ghost.value, step) : undefined,
    fan: layers.fan ? fan.value.map((path) => path(step)) : undefined,
  };
});
</script>

<template>
  <SceneView :scene :meshes :moment :framing label="Playback of the episode">
    <div class="layers panel row" role="group" aria-label="Layers">
      <label class="row"><input v-model="layers.trail" type="checkbox" />Trail</label>
      <label v-if="ghost" class="row expected"
        ><input v-model="layers.ghost" type="checkbox" />{{ take.expectedLabel ?? 'Expected' }}</label
      >
      <label v-if="fan.length > 0" class="row expected"
        ><input v-model="layers.fan" type="checkbox" />Sampled rollouts</label
      >
    </div>
  </SceneView>
</template>

<style scoped>
.layers {
  position: absolute;
  top: 8px;
  left: 8px;
  gap: 12px;
  height: 28px;
  padding: 0 9px;
  font-size: 12px;
}
.expected input {
  accent-color: var(--expected);
}
</style>
