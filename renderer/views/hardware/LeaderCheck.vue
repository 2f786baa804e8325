<script setup lang="ts">
import type { BenchView } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import { useLab } from '../../stores/lab.ts';

defineProps<{ arm: BenchView; isIdle: boolean }>();
const emit = defineEmits<{ done: [] }>();
const lab = useLab();

async function confirm(): Promise<void> {
  await lab.call('markChecked', {});
  lab.notify({ text: "The leader's directions are saved." });
  emit('done');
}
</script>

<template>
  <section class="panel padded stack" aria-label="Check against the twin">
    <h2>Does the twin follow your hand?</h2>
    <p class="muted">
      Move each joint, and reverse any that the twin turns the other way. Then lead an arm with it under
      <RouterLink :to="{ name: 'teach', query: { step: 'demonstrate' } }">Teach</RouterLink>.
    </p>
    <div class="row joints">
      <AppButton
        v-for="{ name } in arm.joints.filter(({ calibrated }) => calibrated)"
        :key="name"
        :label="`Reverse ${name}`"
        :disabled="!isIdle"
        :action="() => lab.call('reverseJoint', { joint: name })"
      />
      <AppButton label="They all follow" kind="primary" :disabled="!isIdle" :action="confirm" />
    </div>
  </section>
</template>

<style scoped>
.joints {
  flex-wrap: wrap;
}
</style>
