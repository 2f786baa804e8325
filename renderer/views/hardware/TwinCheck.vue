<script setup lang="ts">
import { computed, ref, shallowRef } from 'vue';
import type { BenchView, ResultOf } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import { useLab } from '../../stores/lab.ts';

const props = defineProps<{ arm: BenchView }>();
const emit = defineEmits<{ allow: []; done: [] }>();

const lab = useLab();
const joints = computed(() =>
  props.arm.joints.filter(({ calibrated }) => calibrated).map(({ name }) => name),
);
const at = ref(0);
const joint = computed(() => joints.value[at.value]);
const nudged = shallowRef<ResultOf<'nudgeJoint'>>();

async function nudge(): Promise<void> {
  nudged.value = await lab.call('nudgeJoint', { joint: joint.value });
}

async function answer(followed: boolean | null): Promise<void> {
  // It goes back first, and a second press meanwhile is no answer about the next joint.
  const [by, name] = [nudged.value?.by, joint.value];
  if (by === undefined) return;
  nudged.value = undefined;
  await lab.call('jogArm', { joint: name, by: -by });
  if (followed === false) await lab.call('reverseJoint', { joint: name });
  if (followed && at.value === joints.value.length - 1) {
    await lab.call('markChecked', {});
    emit('done');
    return;
  }
  if (followed) at.value++;
  await nudge();
}
</script>

<template>
  <section class="panel padded stack" aria-label="Check against the twin">
    <h2>Does the twin follow? Joint {{ at + 1 }} of {{ joints.length }}</h2>
    <p class="muted">
      The floor, the workspace box and the distances between links are guarded on the twin, so they rest on
      this.
    </p>
    <div v-if="!arm.confirmed" class="row">
      <AppButton label="Begin the check…" kind="primary" :action="() => emit('allow')" />
    </div>
    <template v-else-if="nudged">
      <p>
        <strong>{{ joint }}</strong>: on the twin, {{ nudged.twin }}. Did the arm do the same?
      </p>
      <div class="row">
        <AppButton label="Yes, the same" kind="primary" :action="() => answer(true)" />
        <AppButton label="No, the opposite" :action="() => answer(false)" />
        <AppButton label="Show me again" kind="quiet" :action="() => answer(null)" />
      </div>
    </template>
    <div v-else class="row">
      <AppButton
        :label="`Move ${joint} a little`"
        kind="primary"
        :disabled="arm.state === 'moving'"
        :action="nudge"
      />
    </div>
  </section>
</template>

<style scoped>
.stack {
  gap: 6px;
  border-color: var(--accent);
}
</style>
