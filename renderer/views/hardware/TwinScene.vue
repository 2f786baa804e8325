<script setup lang="ts">
import { computed } from 'vue';
import type { BenchView } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import { framingOf } from '../../scene/poses.ts';
import SceneView from '../../scene/SceneView.vue';
import { useLab } from '../../stores/lab.ts';

const props = defineProps<{ arm: BenchView; showsCalibrationPose: boolean }>();

const lab = useLab();
const { value: twin } = useQuery(
  'getTwin',
  () => ({ name: props.arm.name }),
  () => lab.versions.arms,
);
const framing = computed(() => twin.value && framingOf(twin.value.scene, twin.value.calibrationPose));
/** Kept as one object while the arm stands still, so that nothing is drawn again. */
const poses = computed<BenchView['poses']>((last) => {
  const now =
    props.showsCalibrationPose || props.arm.needs === 'calibration'
      ? (twin.value?.calibrationPose ?? [])
      : props.arm.poses;
  return last && JSON.stringify(last) === JSON.stringify(now) ? last : now;
});
const moment = computed(() => ({ poses: poses.value }));
const caption = computed(() => {
  if (props.showsCalibrationPose || props.arm.needs === 'calibration') return 'The calibration pose';
  return props.arm.joints.some(({ stale }) => stale) ? 'The last pose that was read' : 'Live';
});
</script>

<template>
  <div class="panel stack stage">
    <SceneView
      v-if="twin && framing && poses.length === twin.scene.bodies.length"
      :scene="twin.scene"
      :meshes="twin.meshes"
      :moment
      :framing
      label="The arm's twin"
    >
      <p class="caption muted">
        {{ caption
        }}<template v-if="!arm.needs && !arm.leader">
          ·
          <RouterLink :to="{ name: 'robots', query: { path: arm.robotFile } }"
            >Drag its twin to a pose</RouterLink
          ></template
        >
      </p>
    </SceneView>
  </div>
</template>

<style scoped>
.stage {
  overflow: hidden;
}
.caption {
  position: absolute;
  bottom: 8px;
  left: 10px;
}
</style>
