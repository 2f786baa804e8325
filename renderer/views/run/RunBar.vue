<script setup lang="ts">
import { computed, ref } from 'vue';
import { useRouter } from 'vue-router';
import { count, formatSeconds, plantName } from '../../../core/text.ts';
import type { RunDetail } from '../../../lab/api/protocol.ts';
import AppBadge from '../../components/AppBadge.vue';
import AppButton from '../../components/AppButton.vue';
import AppDialog from '../../components/AppDialog.vue';
import ExportButton from '../../components/ExportButton.vue';
import RunStatus from '../../components/RunStatus.vue';
import { overallProgress, phaseLabel } from '../../format.ts';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import { useRun } from '../../stores/run.ts';
import { referenceOf, useScenarios } from '../../stores/scenarios.ts';
import { canResume } from '../runs/run-list.ts';
import { choicesOfRun } from '../scenarios/form-settings.ts';
import ScenarioChoice from './ScenarioChoice.vue';

const props = defineProps<{ detail: RunDetail }>();

const [lab, run, scenarios, router] = [useLab(), useRun(), useScenarios(), useRouter()];
const arms = useArms();
const entry = computed(() => props.detail.entry);
const folder = computed(() => entry.value.folder);
const facts = computed(() => {
  const { scenario, seed, origin, plant, arm, prior, partialEpisodes, interactionSeconds } =
    props.detail.summary;
  const source = origin === 'blackdrops' ? 'from the original Black-DROPS' : `seed ${seed ?? ''}`;
  return [
    scenario,
    arm && `on ${plantName(plant ?? '', arm)}`,
    source,
    prior && 'begun from a prior run',
    interactionSeconds && `${formatSeconds(interactionSeconds)} of interaction`,
    partialEpisodes.length > 0 && `${count(partialEpisodes.length, 'episode')} cut short and kept apart`,
  ]
    .filter(Boolean)
    .join(' · ');
});

const adding = ref(false);
const more = ref(5);

function addEpisodes(): Promise<void> {
  const learned = props.detail.summary.episodes.filter(({ kind }) => kind === 'learning').length;
  return arms.resume(entry.value, { episodes: learned + more.value, untilSolved: false });
}

const isEnvironment = computed(() => props.detail.reference?.startsWith('gym:'));

async function runAgain(): Promise<void> {
  const { reference, summary, gym } = props.detail;
  if (reference === null) return;
  if (isEnvironment.value)
    scenarios.addEnvironment(await lab.call('describeEnvironment', { id: reference, envArgs: gym?.args }));
  scenarios.chosen = reference;
  const { settings: recommended, named = {} } = scenarios.selected ?? {};
  const rules = lab.info?.policyRules;
  scenarios.changes[reference] =
    recommended && rules && summary.settings
      ? choicesOfRun({ recommended, named, rules }, summary.settings)
      : undefined;
  await router.push({ name: 'scenarios' });
}
const isOnOffer = computed(() =>
  scenarios.entries?.some((scenario) => referenceOf(scenario) === props.detail.reference),
);
</script>

<template>
  <section class="bar panel row" aria-label="The run">
    <div class="title">
      <div class="row">
        <h1 class="clip" :title="folder">{{ entry.name }}</h1>
        <RunStatus :status="entry.status" />
        <AppBadge v-if="entry.solvedEpisode" tone="good"
          >solved in episode {{ entry.solvedEpisode }}</AppBadge
        >
      </div>
      <p class="muted clip">{{ facts }}</p>
    </div>
    <span class="grow" />

    <template v-if="run.active">
      <div class="live">
        <div class="row">
          <span class="clip grow"
            >Episode {{ run.active.episode }} of {{ run.active.episodes }}:
            {{ phaseLabel(run.active).toLowerCase() }}</span
          >
          <span v-if="run.active.secondsLeft !== null" class="muted"
            >about {{ formatSeconds(Math.ceil(run.active.secondsLeft)).replace('.0', '') }} left</span
          >
        </div>
        <progress :value="overallProgress(run.active)" aria-label="Progress of the run" />
      </div>
      <AppButton label="Stop" icon="stop" kind="danger" :action="() => lab.call('stopRun', { folder })" />
    </template>
    <RouterLink
      v-else-if="entry.status === 'running' && entry.sweep"
      :to="{ name: 'experiments', query: { path: entry.sweep } }"
      >Its sweep is running it</RouterLink
    >
    <span v-else-if="entry.status === 'running'" class="muted"
      >Another program is running this; stop it there.</span
    >
    <ScenarioChoice v-else-if="entry.origin === 'blackdrops'" :detail />
    <template v-else>
      <AppButton
        v-if="canResume(entry)"
        label="Resume"
        icon="play"
        kind="primary"
        :action="() => arms.resume(entry)"
      />
      <AppButton label="Add episodes…" icon="plus" :action="() => (adding = true)" />
    </template>
    <AppButton
      v-if="isOnOffer || isEnvironment"
      label="Run again with changes"
      icon="sliders"
      :action="runAgain"
    />
    <ExportButton :paths="[folder]" is-one-run />
    <AppButton
      label="Show in folder"
      icon="folder"
      compact
      :action="() => lab.call('revealRun', { folder })"
    />

    <AppDialog
      v-if="adding"
      title="Add episodes"
      confirm="Go on learning"
      :action="addEpisodes"
      @close="adding = false"
    >
      <label class="stack"
        >More learning episodes<input v-model="more" type="number" min="1" max="1000" required
      /></label>
    </AppDialog>
  </section>
</template>

<style scoped>
.bar {
  flex: none;
  padding: 5px 10px 5px 12px;
}
.title {
  min-width: 0;
}
.live {
  flex: none;
  width: 360px;
  margin-right: 6px;
}
.live progress {
  display: block;
  width: 100%;
  margin-top: 4px;
}
</style>
