<script setup lang="ts">
import { computed } from 'vue';
import AppButton from '../components/AppButton.vue';
import AppDialog from '../components/AppDialog.vue';
import { armLabel, useArms } from '../stores/arms.ts';
import { useLab } from '../stores/lab.ts';

/** What an arm asks of the user, on whichever view they are. */
const [lab, arms] = [useLab(), useArms()];
const entry = computed(() => arms.shelf?.arms.find(({ name }) => name === arms.request?.arm));
const asking = computed(() => lab.arms.filter(({ request }) => request !== null));
</script>

<template>
  <AppDialog
    v-if="arms.request"
    :title="`Let ${entry ? armLabel(entry) : arms.request.arm} move?`"
    :confirm="arms.request.label"
    :action="arms.request.run"
    @close="arms.request = undefined"
  >
    <p>
      It will {{ arms.request.what }}. Clear its space, and keep its power switch within reach. Esc or Stop
      holds it.
    </p>
    <p v-if="entry?.holdsWithoutHost === false" class="caution">
      This arm does not hold by itself. If Droplab is killed, it parks and is released. If the computer sleeps
      or a cable is pulled, it falls.
    </p>
  </AppDialog>
  <div v-for="{ name, request } in asking" :key="name" class="row caution request" role="alert">
    <span class="grow">{{ lab.arms.length > 1 ? name : 'The arm' }} is holding. {{ request }}</span>
    <AppButton label="Done: let it move" kind="primary" :action="() => lab.call('answerArm', { name })" />
  </div>
</template>

<style scoped>
.caution {
  padding: 6px 12px;
  background: var(--warn-soft);
  color: var(--warn);
}
</style>
