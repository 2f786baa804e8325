<script setup lang="ts">
import { computed, onBeforeUnmount, ref } from 'vue';
import type { BenchView } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import { download } from '../../plot/save.ts';
import { useLab } from '../../stores/lab.ts';
import FaultSwitches from './FaultSwitches.vue';

const props = defineProps<{ arm: BenchView; canRedo: boolean }>();
const emit = defineEmits<{ redo: [step: BenchView['needs']] }>();

const lab = useLab();
const ms = (value: number | null): string => (value === null ? '–' : `${value.toFixed(1)} ms`);
const timing = computed(() => {
  const { rate, median, slowestPercent, longestGap, roundTrip } = props.arm.timing;
  return {
    Rate: `${rate} Hz`,
    Period: ms(median),
    'Slowest 1%': ms(slowestPercent),
    'Longest gap': ms(longestGap),
    'Round trip': ms(roundTrip),
  };
});

const [isLogOpen, isLive, refreshes] = [ref(false), ref(true), ref(0)];
const timer = setInterval(() => isLogOpen.value && isLive.value && refreshes.value++, 500);
onBeforeUnmount(() => clearInterval(timer));
const { value: packets } = useQuery(
  'getPackets',
  () => (isLogOpen.value ? {} : undefined),
  () => refreshes.value,
);
const log = computed(() =>
  packets.value
    ?.toReversed()
    .map(({ seconds, direction, text }) => `${seconds.toFixed(3)} ${direction === 'out' ? '→' : '←'} ${text}`)
    .join('\n'),
);

async function exportCalibration(): Promise<void> {
  download(
    new Blob([JSON.stringify(await lab.call('exportCalibration', {}), null, 4)]),
    props.arm.name,
    'json',
  );
}
</script>

<template>
  <section class="panel padded stack" aria-label="Diagnostics">
    <dl class="row" aria-label="Loop timing">
      <div v-for="(value, title) in timing" :key="title" class="grow">
        <dt class="muted">{{ title }}</dt>
        <dd>{{ value }}</dd>
      </div>
    </dl>
    <details @toggle="isLogOpen = ($event.target as HTMLDetailsElement).open">
      <summary>Packet log</summary>
      <label class="row"><input v-model="isLive" type="checkbox" />Live, newest first</label>
      <pre class="scroll" aria-label="Packets" tabindex="0">{{ log }}</pre>
    </details>
    <details v-if="arm.faults">
      <summary>Faults of the virtual arm</summary>
      <FaultSwitches :faults="arm.faults" :joints="arm.joints.map(({ name }) => name)" />
    </details>
    <div v-if="canRedo" class="row">
      <AppButton
        v-if="arm.canCalibrate"
        label="Calibrate again"
        :action="() => emit('redo', 'calibration')"
      />
      <AppButton label="Check the twin again" :action="() => emit('redo', 'check')" />
      <AppButton v-if="arm.hasLerobotForm" label="Save for LeRobot" :action="exportCalibration" />
    </div>
  </section>
</template>

<style scoped>
dl,
dd {
  margin: 0;
}
summary {
  font-weight: 600;
  cursor: pointer;
}
pre {
  height: 170px;
  margin: 4px 0 0;
  padding: 6px;
  background: var(--sunken);
  font: 11px/1.4 var(--mono);
}
</style>
