<script setup lang="ts">
import type { BenchView } from '../../../lab/api/protocol.ts';
import { useLab } from '../../stores/lab.ts';

/** Sliders that move a limp virtual arm, as a hand would. */
const props = defineProps<{ arm: BenchView }>();
const lab = useLab();

function move(index: number, { target }: Event): void {
  const { name, joints } = props.arm;
  const pose = joints
    .map(({ position }) => position ?? 0)
    .with(index, (target as HTMLInputElement).valueAsNumber);
  void lab.attempt(() => lab.call('moveVirtualArm', { name, pose }));
}
</script>

<template>
  <details>
    <summary>Move {{ arm.name }} with sliders</summary>
    <label v-for="({ name, low, high, position }, i) in arm.joints" :key="name" class="joint">
      <span class="muted clip">{{ name }}</span>
      <input type="range" :min="low" :max="high" step="any" :value="position" @input="move(i, $event)" />
    </label>
  </details>
</template>

<style scoped>
summary {
  cursor: pointer;
}
.joint {
  display: grid;
  grid-template-columns: 110px 1fr;
  padding-top: 4px;
}
</style>
