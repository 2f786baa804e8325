<script setup lang="ts">
import { computed, ref } from 'vue';
import { EXPORT_FORMATS, FORMAT_NAMES, type ExportFormat } from '../../core/runs/export/formats.ts';
import { useLab } from '../stores/lab.ts';
import AppButton from './AppButton.vue';
import AppDialog from './AppDialog.vue';
import AppSelect from './AppSelect.vue';

/** `paths` are runs or sweeps. Only one run has a policy to export. A recording has `only` one format. */
const props = defineProps<{ paths: string[]; isOneRun?: boolean; only?: ExportFormat }>();

const lab = useLab();
const formats = computed(() =>
  props.only ? [props.only] : FORMAT_NAMES.filter((name) => props.isOneRun || !name.startsWith('policy')),
);
const chosen = ref(0);
const isOpen = ref(false);
const isBusy = ref(false);

async function save(): Promise<void> {
  isBusy.value = true;
  const request = { paths: [...props.paths], format: formats.value.at(chosen.value) ?? 'csv' };
  const { files, warnings } = await lab.call('exportRuns', request).finally(() => (isBusy.value = false));
  for (const problem of warnings) lab.notify({ problem, isWarning: true });
  lab.notify({
    text: `Saved ${files[0]}`,
    action: { label: 'Show in folder', run: () => lab.call('revealExport', { file: files[0] }) },
  });
}

function close(): void {
  isOpen.value = false;
  if (isBusy.value) void lab.attempt(() => lab.call('stopExport', {}));
}
</script>

<template>
  <AppButton label="Export…" icon="save" :action="() => (isOpen = true)" />
  <AppDialog v-if="isOpen" title="Export" confirm="Export" :action="save" @close="close">
    <AppSelect v-model="chosen" label="Format" :options="formats.map((name) => EXPORT_FORMATS[name].title)" />
    <p class="muted">It goes into the workspace's exports folder, with names, units, settings and seeds.</p>
    <progress v-if="isBusy" :value="lab.exportProgress ?? 0" aria-label="Progress of the export" />
  </AppDialog>
</template>

<style scoped>
progress {
  width: 100%;
}
</style>
