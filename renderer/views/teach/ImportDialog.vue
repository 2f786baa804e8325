<script setup lang="ts">
import { ref } from 'vue';
import { problemOf } from '../../../core/errors.ts';
import type { LerobotUnits } from '../../../core/scenario/plant.ts';
import { AMBIGUOUS_UNITS, count } from '../../../core/text.ts';
import { chooseLogs } from '../../api/opening.ts';
import AppButton from '../../components/AppButton.vue';
import AppDialog from '../../components/AppDialog.vue';
import UnitsQuestion from '../../components/UnitsQuestion.vue';
import { useLab } from '../../stores/lab.ts';
import { useTeach } from '../../stores/teach.ts';

/** Imports a LeRobot data set. It shows a dialog only if it has to ask for the units. */
const props = defineProps<{ twin: string }>();
const [lab, teach] = [useLab(), useTeach()];
const ambiguous = ref<string>();
const units = ref<LerobotUnits>();

async function keep(path: string): Promise<void> {
  const { folder, episodes, warnings } = await lab.call('importRecording', {
    path,
    twin: props.twin,
    units: units.value,
  });
  teach.typedName = folder.split(/[\\/]/).at(-1) ?? '';
  for (const problem of warnings) lab.notify({ problem, isWarning: true });
  lab.notify({ text: `Imported ${count(episodes, 'episode')}.` });
}

async function pick(): Promise<void> {
  const path = await chooseLogs('folder');
  units.value = undefined;
  if (path === undefined) return;
  await keep(path).catch((error: unknown) => {
    if (problemOf(error).cause !== AMBIGUOUS_UNITS) throw error;
    ambiguous.value = path;
  });
}
</script>

<template>
  <AppButton label="Import from LeRobot…" icon="folder" :action="pick" />
  <AppDialog
    v-if="ambiguous"
    title="Import a LeRobot data set"
    confirm="Import"
    :disabled="!units"
    :action="() => keep(ambiguous!)"
    @close="ambiguous = undefined"
  >
    <UnitsQuestion v-model="units" />
  </AppDialog>
</template>
