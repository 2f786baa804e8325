<script setup lang="ts">
import { computed, ref, shallowRef } from 'vue';
import { formatFixed } from '../../../core/text.ts';
import type { BenchView } from '../../../lab/api/protocol.ts';
import { listWebcams } from '../../camera/webcam.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useLab } from '../../stores/lab.ts';
import { useTeach } from '../../stores/teach.ts';
import ReleaseDialog from '../hardware/ReleaseDialog.vue';
import CameraPicture from './CameraPicture.vue';
import SheetDialog from './SheetDialog.vue';

const props = defineProps<{ arm: BenchView }>();
const [lab, teach] = [useLab(), useTeach()];
const camera = computed(() => props.arm.camera);
const { name } = props.arm;
const isInMemory = computed(() => props.arm.faults !== null);
const showsSheet = ref(false);
const isReleasing = ref(false);

const found = shallowRef<string[]>([]);
/** Undefined stands for the virtual camera. */
const labels = computed(() => {
  const { source } = camera.value;
  const chosen = source?.kind === 'webcam' ? [source.label ?? source.device ?? ''] : [];
  return [...(isInMemory.value ? [undefined] : []), ...new Set([...chosen, ...found.value])];
});
const chosen = computed(() => Number(isInMemory.value && camera.value.source?.kind === 'webcam'));

function choose(label: string | undefined): Promise<unknown> {
  return lab.call('chooseCamera', {
    name,
    source: label === undefined ? { kind: 'virtual' } : { kind: 'webcam', label },
  });
}

async function findWebcams(): Promise<void> {
  found.value = (await listWebcams()).map(({ label }) => label);
  if (camera.value.source?.kind !== 'webcam' && found.value.length > 0) await choose(found.value[0]);
}

const outcome = computed(() => {
  const { isCalibrated, error } = camera.value;
  if (!isCalibrated) return 'The camera is not calibrated yet.';
  return error === null
    ? 'The virtual camera comes calibrated. You can still go through the steps.'
    : `Calibrated: the camera and the arm agree to ${formatFixed(1000 * error, 1)} mm.`;
});
const FAULTS = { covered: 'Marker covered', unplugged: 'Camera unplugged' } as const;
</script>

<template>
  <div class="split step">
    <div class="panel stack stage">
      <CameraPicture v-if="camera.source" :arm />
      <EmptyState
        v-else
        title="No camera yet"
        hint="Fix a webcam about half a metre in front of the arm and above it, looking down at the table."
      />
    </div>
    <div class="stack scroll side">
      <section class="panel padded stack" aria-label="Markers">
        <h2>Print the markers</h2>
        <p class="muted">One sheet calibrates the camera, and has markers to cut out for your objects.</p>
        <div class="row">
          <AppButton label="The sheet…" icon="print" :action="() => (showsSheet = true)" />
        </div>
      </section>
      <section class="panel padded stack" aria-label="Camera">
        <h2>Choose the camera</h2>
        <div class="row">
          <AppSelect
            v-if="labels.length > 0"
            label="Camera"
            :options="labels.map((label) => label ?? 'Virtual camera')"
            :model-value="chosen"
            @update:model-value="lab.attempt(() => choose(labels[$event]))"
          />
          <AppButton
            label="Find webcams"
            :kind="camera.source ? undefined : 'primary'"
            :action="findWebcams"
          />
        </div>
        <ProblemNote v-if="camera.problem" :problem="camera.problem" />
        <div v-if="camera.faults" class="row">
          <label v-for="(label, key) in FAULTS" :key class="row">
            <input
              type="checkbox"
              :checked="camera.faults[key]"
              @click.prevent="
                lab.attempt(() =>
                  lab.call('setCameraFaults', {
                    name,
                    faults: { ...camera.faults!, [key]: !camera.faults![key] },
                  }),
                )
              "
            />{{ label }}
          </label>
        </div>
        <div v-if="camera.faults && teach.task?.task === 'push'" class="row">
          <AppButton
            :label="`Put ${teach.task.object.name} on the virtual table`"
            :disabled="arm.hasJob"
            :action="() => lab.call('putVirtualObject', { name, task: teach.task! })"
          />
        </div>
      </section>
      <section class="panel padded stack" aria-label="Calibration of the camera">
        <h2>Calibrate it to the arm</h2>
        <template v-if="camera.cross === null">
          <p role="status" aria-label="Calibration">{{ outcome }}</p>
          <p class="muted">
            Tape the sheet to the table in front of the arm, with the arm out of the picture's way. Do this
            again whenever the camera or the arm has been moved.
          </p>
          <div class="row">
            <AppButton
              label="Find the sheet"
              :kind="camera.isCalibrated ? undefined : 'primary'"
              :disabled="!camera.source"
              :action="() => lab.call('beginCameraCalibration', { name })"
            />
            <RouterLink v-if="camera.isCalibrated" :to="{ name: 'teach', query: { step: 'demonstrate' } }"
              >Go on: show the move</RouterLink
            >
          </div>
        </template>
        <template v-else>
          <p role="status" aria-label="Calibration">
            The sheet is found. Put the tip on <strong>cross {{ camera.cross }}</strong> of 4, with the hand
            pointing down, and hold it there.
          </p>
          <div class="row">
            <AppButton
              v-if="arm.state === 'holding'"
              label="Release the arm…"
              :action="() => (isReleasing = true)"
            />
            <AppButton
              v-else-if="isInMemory"
              label="Move it there"
              :action="() => lab.call('moveToCross', { name })"
            />
            <AppButton
              :label="`It is on cross ${camera.cross}`"
              kind="primary"
              :action="() => lab.call('touchCross', { name })"
            />
            <AppButton
              label="Cancel"
              kind="quiet"
              :action="() => lab.call('cancelCameraCalibration', { name })"
            />
          </div>
        </template>
      </section>
    </div>
    <SheetDialog v-if="showsSheet" @close="showsSheet = false" />
    <ReleaseDialog v-if="isReleasing" :name @close="isReleasing = false" />
  </div>
</template>

<style scoped src="./step.css"></style>
