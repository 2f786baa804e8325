<script setup lang="ts">
import { computed, reactive, ref } from 'vue';
import { count } from '../../../core/text.ts';
import AppButton from '../../components/AppButton.vue';
import AppDialog from '../../components/AppDialog.vue';
import AppSelect from '../../components/AppSelect.vue';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import { referenceOf, useScenarios } from '../../stores/scenarios.ts';
import PlantSwitch from '../scenarios/PlantSwitch.vue';
import { settingsOf, suggestion, valuesOf, type SettingRow } from './sweep-form.ts';

const emit = defineEmits<{ started: [folder: string]; close: [] }>();

const [lab, scenarios, arms] = [useLab(), useScenarios(), useArms()];
const entries = computed(() => scenarios.entries ?? []);
const name = ref('');
const seeds = ref(10);
const rows = reactive<SettingRow[]>([]);
const unused = computed(() =>
  (lab.info?.settingFields ?? []).filter(
    ({ key }) => key !== 'seed' && !rows.some(({ field }) => field.key === key),
  ),
);
const size = computed(() => rows.reduce((total, row) => total * valuesOf(row).length, seeds.value));
const isForArms = computed(() => scenarios.selected?.plant === 'twin');

function add({ target }: Event): void {
  const select = target as HTMLSelectElement;
  const field = unused.value[select.selectedIndex - 1];
  rows.push({ field, text: suggestion(field, scenarios.selected?.settings?.[field.key]) });
  select.selectedIndex = 0;
}

async function start(): Promise<void> {
  const entry = scenarios.selected;
  if (!entry) return;
  const plant = isForArms.value ? { [arms.isReal ? 'arm' : 'twin']: arms.selected?.name } : {};
  const gym = entry.environment && { args: entry.environment.args };
  const spec = { scenario: referenceOf(entry), seeds: seeds.value, ...settingsOf(rows), ...plant, gym };
  const request = { name: name.value || entry.name, spec, confirmed: plant.arm !== undefined };
  const run = async (): Promise<void> => emit('started', await lab.call('startSweep', request));
  await arms.withWord(plant.arm, {
    what: `learn ${entry.name} ${count(size.value, 'time')} in a row, and its first moves are random`,
    label: 'Start the sweep',
    run,
  });
}
</script>

<template>
  <AppDialog
    title="New sweep"
    :confirm="`Start ${count(size, 'run')}`"
    wide
    :action="start"
    @close="emit('close')"
  >
    <div class="row">
      <AppSelect
        label="Scenario"
        :options="entries.map((entry) => entry.name)"
        :model-value="entries.findIndex((entry) => entry === scenarios.selected)"
        @update:model-value="scenarios.chosen = referenceOf(entries[$event])"
      />
      <label class="row"
        ><span class="muted">Seeds</span
        ><input v-model="seeds" class="seeds" type="number" min="1" max="10000" required
      /></label>
      <label class="row grow"
        ><span class="muted">Name</span
        ><input v-model.trim="name" class="grow" maxlength="80" :placeholder="scenarios.selected?.name"
      /></label>
    </div>
    <PlantSwitch v-if="isForArms" />
    <div v-for="(row, i) in rows" :key="row.field.key" class="row">
      <label class="row grow" :title="row.field.description"
        ><span class="title clip">{{ row.field.title }}</span
        ><input v-model="row.text" class="grow" required
      /></label>
      <span class="muted role">{{
        valuesOf(row).length > 1 ? `${valuesOf(row).length} values` : 'fixed'
      }}</span>
      <AppButton
        :label="`Remove ${row.field.title}`"
        icon="close"
        kind="quiet"
        compact
        :action="() => rows.splice(i, 1)"
      />
    </div>
    <div class="row">
      <select aria-label="Add a setting" @change="add">
        <option>Add a setting…</option>
        <option v-for="field in unused" :key="field.key">{{ field.title }}</option>
      </select>
      <p class="muted">One value fixes it. Several, as in 5, 10, vary it.</p>
    </div>
  </AppDialog>
</template>

<style scoped>
.seeds,
.role {
  width: 64px;
}
.title {
  width: 190px;
}
</style>
