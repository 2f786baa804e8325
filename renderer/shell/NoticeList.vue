<script setup lang="ts">
import AppButton from '../components/AppButton.vue';
import ProblemNote from '../components/ProblemNote.vue';
import { useLab, type Notice } from '../stores/lab.ts';

const lab = useLab();

async function act(notice: Notice): Promise<void> {
  await notice.action?.run();
  lab.dismiss(notice);
}
</script>

<template>
  <div class="notices stack" aria-live="polite">
    <div v-for="(notice, i) in lab.notices" :key="i" class="notice panel row">
      <ProblemNote
        v-if="notice.problem"
        class="body"
        :problem="notice.problem"
        :is-warning="notice.isWarning"
      />
      <p v-else class="body text">{{ notice.text }}</p>
      <AppButton v-if="notice.action" :label="notice.action.label" :action="() => act(notice)" />
      <AppButton label="Dismiss" icon="close" kind="quiet" compact :action="() => lab.dismiss(notice)" />
    </div>
  </div>
</template>

<style scoped>
.notices {
  position: fixed;
  z-index: 5;
  right: 18px;
  bottom: 18px;
  width: 440px;
}
.notice {
  padding: 6px;
  box-shadow: 0 6px 24px #0003;
}
.notice .body {
  flex: 1;
  min-width: 0;
}
.text {
  padding-left: 6px;
  overflow-wrap: anywhere;
}
</style>
