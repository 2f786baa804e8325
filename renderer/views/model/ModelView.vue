<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { orderDescending } from '../../../core/math/vectors.ts';
import { count } from '../../../core/text.ts';
import type { ArgumentsOf, RunDetail, SurfaceSource } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import AppSelect from '../../components/AppSelect.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import AppPlot from '../../plot/AppPlot.vue';
import { useRun } from '../../stores/run.ts';
import EpisodeStrip from '../run/EpisodeStrip.vue';
import ChoicePanel from './ChoicePanel.vue';
import OutputTable from './OutputTable.vue';
import { mapPlot, slicePlot, validationPlot } from './plots.ts';
import TrajectoryPlots from './TrajectoryPlots.vue';

const props = defineProps<{ detail: RunDetail }>();

const SOURCES: Record<SurfaceSource, string> = {
  dynamics: 'Model',
  reward: 'Learned reward',
  policy: 'Policy',
};
const run = useRun();
const { folder } = props.detail.entry;
const episode = computed(
  () => props.detail.modelled.findLast((number) => number <= run.episode) ?? props.detail.modelled.at(0),
);
const { value: report, problem } = useQuery(
  'getModel',
  () => (episode.value ? { folder, episode: episode.value } : undefined),
  () => props.detail.reference,
);

const choice = computed(
  () => props.detail.summary.episodes.find(({ number }) => number === episode.value)?.choice,
);

/** Everything that can be looked at: each output of the model, of the learned reward and of the policy. */
const subjects = computed(() =>
  (Object.keys(SOURCES) as SurfaceSource[]).flatMap((source) => {
    const choices = report.value?.choices[source];
    const outputs = choices?.outputs ?? (source === 'policy' ? report.value?.trajectory : undefined);
    return (
      outputs?.map((name, output) => ({
        source,
        output,
        choices,
        label: source === 'reward' ? SOURCES.reward : `${SOURCES[source]}: ${name}`,
      })) ?? []
    );
  }),
);
const chosen = ref(0);
const subject = computed(() => subjects.value.at(chosen.value) ?? subjects.value.at(0));
const axes = computed(() => subject.value?.choices?.axes ?? []);
/** A trajectory has no surface, and is drawn over its steps. */
const isTrajectory = computed(() => subject.value !== undefined && !subject.value.choices);
const steps = computed(() => (subject.value?.choices ?? report.value?.choices.dynamics)?.steps ?? 1);
const outputReport = computed(
  () => report.value?.outputs[subject.value?.source === 'dynamics' ? subject.value.output : 0],
);
const [along, across, up, step, shading] = [ref(0), ref(0), ref(0), ref(0), ref(0)];

// A new subject starts on the inputs that matter most to it. Another episode's model may have other inputs.
watch(
  () => JSON.stringify([subject.value?.label, axes.value]),
  () => {
    const ranked =
      subject.value?.source === 'dynamics'
        ? orderDescending(outputReport.value?.relevance ?? [])
        : [axes.value.length - 1, 0];
    [along.value, across.value, up.value] = [ranked[0], ranked[0], ranked.at(1) ?? 0];
  },
  { flush: 'sync' },
);

function request(chosenAxes: number[]): ArgumentsOf<'getSurface'> | undefined {
  // The axes are those of the report, which lags behind a change of episode.
  if (!subject.value?.choices || !report.value || new Set(chosenAxes).size < chosenAxes.length)
    return undefined;
  return {
    folder,
    episode: report.value.episode,
    source: subject.value.source,
    output: subject.value.output,
    axes: chosenAxes,
    step: step.value,
  };
}
const { value: slice, problem: sliceProblem } = useQuery(
  'getSurface',
  () => request([along.value]),
  () => props.detail.reference,
);
const { value: map } = useQuery(
  'getSurface',
  () => request([across.value, up.value]),
  () => props.detail.reference,
);

const sliceSpec = computed(() => slice.value && slicePlot(slice.value));
const mapSpec = computed(() => map.value && mapPlot(map.value, shading.value === 1));
const validationSpec = computed(
  () => outputReport.value && validationPlot(outputReport.value, episode.value ?? 0),
);
const trouble = computed(() => problem.value ?? sliceProblem.value);

/** Choosing the other axis's input swaps the two. */
function setMapAxes(x: number, y: number): void {
  [across.value, up.value] = x === y ? [up.value, across.value] : [x, y];
}
</script>

<template>
  <EmptyState
    v-if="!episode"
    title="No model yet"
    hint="The first model is fitted after the random episodes, and shows here once its policy has been tried."
  />
  <template v-else>
    <div class="panel row controls">
      <EpisodeStrip
        :summary="detail.summary"
        :chosen="episode"
        :available="detail.modelled"
        @choose="run.chooseEpisode"
      />
      <span class="grow" />
      <span v-if="report" class="muted fixed">{{ count(report.points, 'point') }}</span>
      <AppSelect v-model="chosen" class="fixed" label="Show" :options="subjects.map(({ label }) => label)" />
      <label
        class="row fixed"
        title="The inputs that a plot does not vary are held where they were at this step of the episode"
      >
        <span class="muted">Through step</span>
        <input v-model.number="step" type="range" min="0" :max="steps - 1" />
        <span class="step">{{ step }}</span>
      </label>
    </div>
    <ProblemNote v-if="trouble" :problem="trouble" />
    <div class="stack scroll grow">
      <ChoicePanel v-if="choice" :choice />
      <div v-if="report" class="quarters grow">
        <TrajectoryPlots
          v-if="subject && isTrajectory"
          v-model="step"
          :folder
          :episode="report.episode"
          :output="subject.output"
        />
        <template v-else>
          <AppPlot v-if="sliceSpec" :spec="sliceSpec" :marker="slice?.axes[0].anchor">
            <AppSelect v-model="along" label="Input" :options="axes" />
          </AppPlot>
          <div v-else class="panel" />
          <AppPlot v-if="mapSpec" :spec="mapSpec" hide-legend>
            <AppSelect
              label="Across"
              :options="axes"
              :model-value="across"
              @update:model-value="setMapAxes($event, up)"
            />
            <AppSelect
              label="Up"
              :options="axes"
              :model-value="up"
              @update:model-value="setMapAxes(across, $event)"
            />
            <AppSelect
              v-if="map?.deviation"
              v-model="shading"
              label="Colour"
              :options="['mean', 'uncertainty']"
            />
          </AppPlot>
          <EmptyState
            v-else-if="axes.length < 2"
            class="panel"
            title="No map"
            hint="This has only one input."
          />
          <div v-else class="panel" />
        </template>
        <AppPlot
          v-if="validationSpec"
          :spec="validationSpec"
          :marker="step"
          @pick="step = Math.round($event)"
        />
        <EmptyState
          v-else
          class="panel"
          title="No check against the next episode"
          hint="That takes the run's scenario. Choose it above."
        />
        <OutputTable
          :report
          :chosen="subject?.source === 'dynamics' ? subject.output : undefined"
          @choose="chosen = $event"
        />
      </div>
    </div>
  </template>
</template>

<style scoped>
.controls {
  flex: none;
  gap: 14px;
  padding-right: 10px;
}
.fixed {
  flex: none;
}
.step {
  width: 26px;
}
.quarters {
  display: grid;
  min-height: 460px;
  grid-template: minmax(0, 6fr) minmax(0, 5fr) / minmax(0, 5fr) minmax(0, 6fr);
  gap: var(--gap);
}
</style>
