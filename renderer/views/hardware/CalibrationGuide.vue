<script setup lang="ts">
import { useTemplateRef } from 'vue';
import type { BenchView } from '../../../lab/api/protocol.ts';
import { base64Of } from '../../api/opening.ts';
import AppButton from '../../components/AppButton.vue';
import { useLab } from '../../stores/lab.ts';

defineProps<{ arm: BenchView }>();
const emit = defineEmits<{ release: []; done: [] }>();

const lab = useLab();
const picker = useTemplateRef<HTMLInputElement>('picker');

async function end(method: 'finishCalibration' | 'cancelCalibration'): Promise<void> {
  await lab.call(method, {});
  emit('done');
}

function chooseFile(): void {
  // The system's dialog hides Stop, and takes Esc for itself.
  lab.stopArm();
  picker.value?.click();
}

async function importFile(): Promise<void> {
  const file = picker.value?.files?.[0];
  if (!picker.value || !file) return;
  const base64 = await base64Of(file.slice(0, 2 ** 17));
  picker.value.value = '';
  await lab.call('importCalibration', { file: file.name, base64 });
  emit('done');
}
</script>

<template>
  <section class="panel padded stack" aria-label="Calibration">
    <div class="row">
      <h2 class="grow">Calibration</h2>
      <AppButton
        v-if="arm.travel || arm.needs !== 'calibration'"
        label="Cancel"
        kind="quiet"
        :action="() => end('cancelCalibration')"
      />
      <AppButton
        v-if="!arm.travel"
        label="Use a LeRobot file…"
        kind="quiet"
        icon="folder"
        :action="chooseFile"
      />
      <input ref="picker" type="file" accept=".json" hidden @change="lab.attempt(importFile)" />
    </div>
    <template v-if="arm.travel">
      <p>
        Move each joint slowly from one stop to the other. Then lay the arm down. Nothing is written until you
        save.
      </p>
      <div v-for="{ joint, travel, expected, unit, isEnough } in arm.travel" :key="joint" class="travel">
        <span class="clip">{{ joint }}</span>
        <progress
          :value="isEnough ? Math.max(travel / expected, 0.02) : travel / expected"
          :aria-label="`Travel of ${joint}`"
        />
        <span class="muted">{{ travel.toFixed(2) }} {{ unit }} {{ isEnough ? '✓' : '' }}</span>
      </div>
      <div class="row">
        <AppButton
          label="Save the calibration"
          kind="primary"
          :disabled="!arm.travel.every(({ isEnough }) => isEnough)"
          :action="() => end('finishCalibration')"
        />
        <AppButton
          v-if="arm.faults"
          label="Move the virtual arm for me"
          :action="() => lab.call('moveByHand', { how: 'sweep' })"
        />
      </div>
    </template>
    <div v-else-if="arm.state !== 'released'" class="row">
      <span class="grow">It is calibrated by hand, with its torque off.</span>
      <AppButton label="Release it first…" kind="primary" :action="() => emit('release')" />
    </div>
    <template v-else>
      <p>
        Hold the arm in the pose that is shown{{ arm.calibrationPose ? `: ${arm.calibrationPose}` : '' }}.
      </p>
      <div class="row">
        <AppButton
          label="It is in that pose"
          kind="primary"
          :action="() => lab.call('beginCalibration', {})"
        />
        <AppButton
          v-if="arm.faults"
          label="Pose the virtual arm for me"
          :action="() => lab.call('moveByHand', { how: 'pose' })"
        />
      </div>
    </template>
  </section>
</template>

<style scoped>
.stack {
  gap: 6px;
  border-color: var(--accent);
}
.travel {
  display: grid;
  grid-template-columns: 130px 1fr 90px;
  align-items: center;
  gap: 8px;
}
progress {
  width: 100%;
}
</style>
