<script setup lang="ts">
import { computed, ref, shallowRef, watch } from 'vue';
import { useRouter } from 'vue-router';
import { problemOf, type Problem } from '../../../core/errors.ts';
import type { SettingChoices, SettingField } from '../../../core/scenario/settings.ts';
import type { ArgumentsOf, PolicyRules, ScenarioEntry } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { plantLabel } from '../../format.ts';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import { referenceOf, useScenarios } from '../../stores/scenarios.ts';
import { commandLine, differences, envArgFlags, logFlags } from './command-line.ts';
import { formSettings, type Recommended } from './form-settings.ts';
import DemonstrationChoice from './DemonstrationChoice.vue';
import LogDialog from './LogDialog.vue';
import PlantSwitch from './PlantSwitch.vue';
import SettingInput from './SettingInput.vue';

const props = defineProps<{ entry: ScenarioEntry; recommended: Recommended; rules: PolicyRules }>();

const [lab, scenarios, router] = [useLab(), useScenarios(), useRouter()];
const arms = useArms();
const reference = computed(() => referenceOf(props.entry));
const given = computed(() => scenarios.changes[reference.value] ?? {});
const prior = ref<string>();
const { value: priorRun, problem: priorProblem } = useQuery('getRun', () =>
  prior.value === undefined ? undefined : { folder: prior.value },
);
watch(prior, () => (priorRun.value = undefined), { flush: 'sync' });
/** A prior brings its own policy, so the form is not complete until that is known. */
const isComplete = computed(() => prior.value === undefined || priorRun.value !== undefined);
const settings = computed(() => {
  const { entry, recommended, rules } = props;
  return formSettings(
    { recommended, named: entry.named, rules, prior: priorRun.value?.summary.settings },
    given.value,
  );
});
const changes = computed(() => settings.value.changes);
const edits = computed(() => Object.keys(differences(settings.value.choices, settings.value.defaults)));
/** Their sections start open. Later a section stays as the user leaves it. */
const firstEdits = edits.value;
const fields = computed(() =>
  (lab.info?.settingFields ?? []).filter(({ key }) => !settings.value.hidden.includes(key)),
);
const groups = computed(() => [...new Set(fields.value.map(({ group }) => group))]);
const isForArms = computed(() => props.entry.plant === 'twin');
const { value: runs } = useQuery(
  'listRuns',
  () => ({}),
  () => lab.versions.runs,
);
/** The latest runs of this scenario that have a policy to begin from. */
const priors = computed(() =>
  (runs.value ?? [])
    .filter(
      ({ scenario, origin, returns }) =>
        scenario === props.entry.scenario?.name && origin === 'droplab' && returns.length > 1,
    )
    .slice(0, 30),
);
const logs = shallowRef<ArgumentsOf<'startRun'>['logs']>();
const isImporting = ref(false);
const plant = computed(() => ({
  prior: prior.value,
  ...(isForArms.value && { [arms.isReal ? 'arm' : 'twin']: arms.selected?.name }),
}));
const command = computed(() =>
  commandLine(reference.value, changes.value, fields.value, [
    ...Object.entries(plant.value),
    ...envArgFlags(props.entry.environment?.args),
    ...logFlags(logs.value),
  ]),
);
const problem = shallowRef<Problem>();
const starting = ref(false);

function change(changed: SettingChoices | undefined): void {
  scenarios.changes[reference.value] = changed && { ...given.value, ...changed };
  problem.value = undefined;
}

function choicesOf(field: SettingField): string[] {
  if (field.key === 'search') return settings.value.searches;
  // Only a scenario with a policy function of its own has a custom policy to offer.
  return field.choices.filter((choice) => choice !== 'custom' || props.recommended.policy === 'custom');
}

async function start(): Promise<void> {
  starting.value = true;
  try {
    const arm = isForArms.value && arms.isReal ? arms.selected?.name : undefined;
    const request = {
      scenario: reference.value,
      settings: changes.value,
      logs: logs.value,
      envArgs: props.entry.environment?.args,
      ...plant.value,
      confirmed: arm !== undefined,
    };
    const run = async (): Promise<unknown> =>
      router.push({ name: 'run', query: { folder: await lab.call('startRun', request) } });
    await arms.withWord(arm, {
      what: `learn ${props.entry.name}${prior.value || logs.value || props.entry.scenario?.hasFirstPlan ? '' : ', and its first moves are random'}`,
      label: 'Start learning',
      run,
    });
  } catch (error) {
    problem.value = problemOf(error);
  }
  starting.value = false;
}

async function copyCommand(): Promise<void> {
  await navigator.clipboard.writeText(command.value);
  lab.notify({ text: 'The command is on the clipboard.' });
}

/** The browser cannot point at a wrong value inside a closed section. */
function reveal({ target }: Event): void {
  (target as Element).closest('details')?.setAttribute('open', '');
}
</script>

<template>
  <form class="form grow" aria-label="Settings" @submit.prevent="start" @invalid.capture="reveal">
    <div class="scroll grow fields">
      <details
        v-for="(group, i) in groups"
        :key="group"
        :open="
          i === 0 ||
          fields.some((field) => field.group === group && firstEdits.includes(field.key)) ||
          undefined
        "
      >
        <summary>{{ group }}</summary>
        <SettingInput
          v-for="field in fields.filter((each) => each.group === group)"
          :key="field.key"
          :field
          :choices="choicesOf(field)"
          :recommended="settings.defaults[field.key]"
          :model-value="settings.choices[field.key]"
          @update:model-value="change({ [field.key]: $event })"
        />
      </details>
    </div>
    <footer class="stack padded">
      <ProblemNote v-if="problem" :problem />
      <ProblemNote v-if="priorProblem" :problem="priorProblem" />
      <div class="row command">
        <code class="grow" aria-label="The same from a terminal">{{ command }}</code>
        <AppButton label="Copy the command" icon="copy" kind="quiet" compact :action="copyCommand" />
      </div>
      <PlantSwitch v-if="isForArms" />
      <AppSelect v-else label="Plant" :options="[plantLabel(entry.plant)]" :model-value="0" />
      <DemonstrationChoice
        v-if="isForArms"
        :model-value="logs?.paths[0]"
        @update:model-value="logs = $event === undefined ? undefined : { paths: [$event] }"
      />
      <AppSelect
        v-if="priors.length > 0"
        label="Begin from"
        :options="[
          'nothing',
          ...priors.map(({ name, plant: kind }) => `${name} (${plantLabel(kind).toLowerCase()})`),
        ]"
        :model-value="priors.findIndex(({ folder }) => folder === prior) + 1"
        @update:model-value="prior = priors[$event - 1]?.folder"
      />
      <div class="row">
        <span class="grow" />
        <AppButton v-if="logs" label="Drop the logs" kind="quiet" :action="() => (logs = undefined)" />
        <AppButton v-else label="From logs…" kind="quiet" :action="() => (isImporting = true)" />
        <AppButton v-if="edits.length > 0" label="Reset" kind="quiet" :action="() => change(undefined)" />
        <AppButton
          label="Start learning"
          icon="play"
          kind="primary"
          submit
          :disabled="starting || !isComplete"
        />
      </div>
    </footer>
  </form>
  <LogDialog
    v-if="isImporting"
    :scenario="reference"
    :twin="isForArms ? arms.selected?.name : undefined"
    @choose="logs = $event"
    @close="isImporting = false"
  />
</template>

<style scoped>
.form {
  display: flex;
  flex-direction: column;
}
.fields {
  padding: 0 12px;
}
details + details {
  border-top: 1px solid var(--grid);
}
summary {
  padding: 7px 0;
  font-weight: 600;
  cursor: pointer;
}
footer {
  flex: none;
  gap: 8px;
  border-top: 1px solid var(--line);
}
.command {
  padding-left: 9px;
  border-radius: var(--radius);
  background: var(--page);
}
.command code {
  padding: 5px 0;
}
</style>
