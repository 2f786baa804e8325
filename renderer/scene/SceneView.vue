<script setup lang="ts">
import { computed, onBeforeUnmount, onMounted, ref, shallowRef, useTemplateRef, watch } from 'vue';
import type { Vector3 } from '../../core/math/rotations.ts';
import { norm, subtract } from '../../core/math/vectors.ts';
import type { Meshes, Scene } from '../../core/scenario/scene.ts';
import AppButton from '../components/AppButton.vue';
import { useSize } from '../components/use-size.ts';
import { useTheme } from '../stores/theme.ts';
import { tipOf, type Framing, type Grip, type Moment } from './poses.ts';
import SceneSketch from './SceneSketch.vue';
import type { Stage } from './stage.ts';
import { hasWebGl } from './webgl.ts';

const props = defineProps<{
  scene: Scene;
  meshes?: Meshes | undefined;
  moment: Moment;
  framing: Framing;
  label: string;
  /** By index, the bodies that the user may drag. */
  canGrab?: ((body: number) => boolean) | undefined;
}>();
const emit = defineEmits<{ grip: [grip: Grip | undefined] }>();

/** The tip may stray this share of the camera's distance from the target before the camera goes with it. */
const LEASH = 0.3;

const theme = useTheme();
const holder = useTemplateRef<HTMLElement>('holder');
const size = useSize(useTemplateRef('box'));
const stage = shallowRef<Stage>();
const drawn = ref(false);

const drift = computed((): Vector3 => {
  const { position, target } = props.framing;
  const [x, y] = subtract(props.moment.poses[tipOf(props.scene)]?.position ?? target, target);
  const excess = Math.max(0, 1 - (LEASH * norm(subtract(position, target))) / Math.hypot(x, y)) || 0;
  return [excess * x, excess * y, 0];
});
const followed = computed((): Framing => {
  const move = ([x, y, z]: Vector3): Vector3 => [x + drift.value[0], y + drift.value[1], z];
  return { ...props.framing, position: move(props.framing.position), target: move(props.framing.target) };
});

onMounted(async () => {
  const module = hasWebGl() ? await import('./stage.ts') : undefined;
  if (!module || !holder.value) return;
  stage.value = module.Stage.borrow(() => (drawn.value = true));
  stage.value.dragListener = {
    canGrab: (body) => props.canGrab?.(body) ?? false,
    onGrip: (grip) => emit('grip', grip),
  };
  holder.value.append(stage.value.canvas);
});
onBeforeUnmount(() => stage.value?.giveBack());

// Each refresh of a run brings equal data in new objects, which need not be built again.
const sceneKey = computed(() => JSON.stringify(props.scene));
const looks = [stage, sceneKey, () => props.meshes, () => theme.palette] as const;
watch(looks, () => stage.value?.setScene(props.scene, props.meshes ?? {}, props.framing, theme.palette));
watch(drift, ([x, y], [lastX, lastY]) => stage.value?.shift([x - lastX, y - lastY, 0]));
watch(stage, () => stage.value?.frame(followed.value), { flush: 'post' });
watch(
  [...looks, () => props.moment],
  () => {
    drawn.value = false;
    stage.value?.show(props.moment);
  },
  { flush: 'post' },
);
watch([stage, size], () => stage.value?.resize());
</script>

<template>
  <div ref="box" class="scene grow">
    <template v-if="hasWebGl()">
      <div
        ref="holder"
        class="holder"
        role="img"
        :aria-label="label"
        :aria-busy="!drawn"
        title="Drag to orbit, scroll to zoom, right-drag to pan"
        @contextmenu.prevent
      />
      <AppButton
        class="corner"
        label="Reset the camera"
        icon="focus"
        compact
        :action="() => stage?.frame(followed)"
      />
    </template>
    <template v-else>
      <SceneSketch class="flat" :scene :moment :framing="followed" :label />
      <p class="corner muted">No WebGL here, so the view is flat.</p>
    </template>
    <slot />
  </div>
</template>

<style scoped>
.scene {
  position: relative;
  overflow: hidden;
  background: var(--sunken);
}
.holder,
.holder :deep(canvas),
.flat {
  position: absolute;
  width: 100%;
  height: 100%;
  outline: none;
  touch-action: none;
}
.corner {
  position: absolute;
  top: 8px;
  right: 8px;
}
</style>
