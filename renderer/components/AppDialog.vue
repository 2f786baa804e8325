<script setup lang="ts">
import { onMounted, shallowRef, useId, useTemplateRef } from 'vue';
import { problemOf, type Problem } from '../../core/errors.ts';
import AppButton from './AppButton.vue';
import ProblemNote from './ProblemNote.vue';
import StopButton from './StopButton.vue';

/** A form in a modal dialog. It closes when `action` succeeds, and shows why if not. */
const props = defineProps<{
  title: string;
  confirm: string;
  action: () => Promise<unknown>;
  wide?: boolean;
  disabled?: boolean;
}>();
const emit = defineEmits<{ close: [] }>();
const dialog = useTemplateRef<HTMLDialogElement>('dialog');
const problem = shallowRef<Problem>();
const busy = shallowRef(false);
const titleId = useId();

onMounted(() => dialog.value?.showModal());

async function submit(): Promise<void> {
  busy.value = true;
  try {
    await props.action();
    emit('close');
  } catch (error) {
    problem.value = problemOf(error);
  }
  busy.value = false;
}
</script>

<template>
  <dialog ref="dialog" :class="['panel', { wide }]" :aria-labelledby="titleId" @close="emit('close')">
    <form class="stack" @submit.prevent="submit">
      <h1 :id="titleId">{{ title }}</h1>
      <slot />
      <ProblemNote v-if="problem" :problem />
      <div class="row buttons">
        <!-- A modal dialog covers the one in the header. -->
        <StopButton class="apart" />
        <AppButton label="Cancel" :action="() => dialog?.close()" />
        <AppButton :label="confirm" kind="primary" submit :disabled="busy || disabled" />
      </div>
    </form>
  </dialog>
</template>

<style scoped>
dialog {
  width: 440px;
  padding: 16px;
  color: inherit;
  box-shadow: 0 12px 40px #0005;
}
.wide {
  width: 620px;
}
dialog::backdrop {
  background: #0006;
}
.apart {
  margin-right: auto;
}
.buttons {
  justify-content: flex-end;
}
</style>
