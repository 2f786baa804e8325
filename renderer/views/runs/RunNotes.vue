<script setup lang="ts">
import { onBeforeUnmount, reactive } from 'vue';
import { useRouter } from 'vue-router';
import type { Notes, RunEntry } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useLab } from '../../stores/lab.ts';

/** For one run: give it a new key for another. */
const props = defineProps<{ run: RunEntry }>();

const [lab, router] = [useLab(), useRouter()];
const { folder } = props.run;
const draft = reactive({ name: props.run.name, tags: props.run.tags.join(', '), notes: props.run.notes });
let saved = JSON.stringify(draft);

async function save(): Promise<void> {
  if (JSON.stringify(draft) === saved) return;
  saved = JSON.stringify(draft);
  const tags = [...new Set(draft.tags.split(',').map((tag) => tag.trim()))].filter(Boolean);
  await lab.attempt(() => lab.call('saveNotes', { folder, notes: { ...draft, tags } satisfies Notes }));
}
onBeforeUnmount(save);

async function remove(): Promise<void> {
  const { name, inWorkspace } = props.run;
  await lab.discard(
    folder,
    inWorkspace ? `Deleted ${name}.` : `Took ${name} off the list. Its folder is untouched.`,
  );
}
</script>

<template>
  <form class="panel padded stack notes" aria-label="The chosen run" @change="save" @submit.prevent="save">
    <ProblemNote v-if="run.problem" :problem="run.problem" />
    <label class="stack">Name<input v-model="draft.name" maxlength="200" /></label>
    <label class="stack">Tags<input v-model="draft.tags" placeholder="separated by commas" /></label>
    <label class="stack">Notes<textarea v-model="draft.notes" rows="2" maxlength="20000" /></label>
    <div class="row">
      <AppButton
        label="Open"
        kind="primary"
        :disabled="run.status === 'damaged'"
        :action="() => router.push({ name: 'run', query: { folder } })"
      />
      <AppButton label="Show in folder" icon="folder" :action="() => lab.call('revealRun', { folder })" />
      <span class="grow" />
      <AppButton
        :label="run.inWorkspace ? 'Delete' : 'Take off the list'"
        icon="trash"
        :disabled="run.inWorkspace && run.status === 'running'"
        :action="remove"
      />
    </div>
  </form>
</template>

<style scoped>
.notes {
  flex: none;
  gap: 8px;
}
label {
  flex: none;
  color: var(--muted);
}
input,
textarea {
  color: var(--text);
}
</style>
