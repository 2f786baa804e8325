<script setup lang="ts">
import type { ArgumentsOf, BenchView } from '../../../lab/api/protocol.ts';
import AppSelect from '../../components/AppSelect.vue';
import { useLab } from '../../stores/lab.ts';

defineProps<{ faults: NonNullable<BenchView['faults']>; joints: string[] }>();

const SWITCHES = [
  { key: 'lostReplies', label: '5% of replies lost', on: 0.05, off: 0 },
  { key: 'noise', label: 'Noise on the wire', on: 0.2, off: 0 },
  { key: 'echo', label: 'Echo', on: true, off: false },
  { key: 'stuck', label: 'Nothing leaves', on: true, off: false },
  { key: 'powerOff', label: 'Power cut', on: true, off: false },
  { key: 'unplugged', label: 'Cable pulled', on: true, off: false },
] as const;
const OF_A_JOINT = { jammed: 'Jammed', hot: 'Heats up', overloaded: 'Overloaded', silent: 'Silent' } as const;

const lab = useLab();
const set = (faults: ArgumentsOf<'setArmFaults'>['faults']): Promise<void> =>
  lab.attempt(() => lab.call('setArmFaults', { faults }));
</script>

<template>
  <div class="faults">
    <label v-for="{ key, label, on, off } in SWITCHES" :key="key" class="row">
      <input
        type="checkbox"
        :checked="faults[key] !== off"
        @click.prevent="set({ [key]: faults[key] === off ? on : off })"
      />{{ label }}
    </label>
    <AppSelect
      v-for="(label, key) in OF_A_JOINT"
      :key="key"
      :label
      :options="['none', ...joints]"
      :model-value="joints.indexOf(faults[key] ?? '') + 1"
      @update:model-value="set({ [key]: joints[$event - 1] ?? null })"
    />
  </div>
</template>

<style scoped>
.faults {
  display: grid;
  grid-template-columns: 1fr 1fr;
  gap: 4px 16px;
  margin-top: 6px;
}
</style>
