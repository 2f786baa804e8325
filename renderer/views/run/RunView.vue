<script setup lang="ts">
import { computed, onBeforeUnmount, shallowRef, watch } from 'vue';
import { count, formatReturn } from '../../../core/text.ts';
import type { ResultOf, RunDetail } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import AppBadge from '../../components/AppBadge.vue';
import AppButton from '../../components/AppButton.vue';
import EmptyState from '../../components/EmptyState.vue';
import PlaybackBar from '../../components/PlaybackBar.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useClock } from '../../components/use-clock.ts';
import { plantLabel } from '../../format.ts';
import AppPlot from '../../plot/AppPlot.vue';
import PlotLegend from '../../plot/PlotLegend.vue';
import { legendOf } from '../../plot/spec.ts';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import { useRun } from '../../stores/run.ts';
import { useTheme } from '../../stores/theme.ts';
import EpisodeImages from './EpisodeImages.vue';
import EpisodeScene from './EpisodeScene.vue';
import EpisodeStrip from './EpisodeStrip.vue';
import { learningCurve, signalPlots, type Take } from './plots.ts';

const props = defineProps<{ detail: RunDetail }>();

const [lab, run, theme] = [useLab(), useRun(), useTheme()];
const { folder } = props.detail.entry;
/** Kept as one object while it is equal, so that a refresh of the run redraws nothing that has not changed. */
const scenario = computed<RunDetail['scenario']>((last) =>
  last !== undefined && JSON.stringify(last) === JSON.stringify(props.detail.scenario)
    ? last
    : props.detail.scenario,
);
const dt = computed(() => scenario.value?.dt ?? 0.1);

/** While a run goes on, a new episode waits until the one on show has played to its end. */
const shown = shallowRef(run.episode);
const replay = shallowRef<ResultOf<'replayRun'>>();
const { value: episode, problem } = useQuery(
  'getEpisode',
  () => (shown.value > 0 ? { folder, episode: shown.value } : undefined),
  () => props.detail.reference,
);
const hasMeshes = computed(() =>
  scenario.value?.scene?.bodies.some(({ shapes }) => shapes.some(({ kind }) => kind === 'mesh')),
);
const { value: meshes } = useQuery(
  'getMeshes',
  () => (hasMeshes.value ? { folder } : undefined),
  () => props.detail.reference,
);
const take = computed((): Take | undefined => {
  if (replay.value) {
    const { seed, original } = replay.value;
    const expectedLabel = original ? `${plantLabel(original.plant)}, as learned` : undefined;
    return { key: `replay ${seed}`, actual: replay.value, expected: original, expectedLabel, samples: [] };
  }
  const actual = episode.value;
  return (
    actual && {
      key: `episode ${actual.number}`,
      actual,
      expected: actual.plan?.mean ?? null,
      samples: actual.plan?.samples ?? [],
    }
  );
});
const duration = computed(() => (take.value?.actual.rewards.length ?? 0) * dt.value);
const clock = useClock(() => duration.value);
watch(
  () => take.value?.key,
  () => clock.restart(),
);
watch([() => run.episode, () => clock.playing], () => {
  if (!clock.playing && (clock.time >= duration.value || clock.time === 0)) shown.value = run.episode;
});

function choose(number: number): void {
  replay.value = undefined;
  run.chooseEpisode(number);
  shown.value = run.episode;
}

async function replayBest(arm?: string): Promise<void> {
  replay.value = await lab.call('replayRun', {
    folder,
    seed: Math.floor(Math.random() * 1e6),
    arm,
    confirmed: arm !== undefined,
  });
}

const arms = useArms();
/** For a run of an arm or a twin: its own arm if that is there, else the one that is connected, or any. */
const realArm = computed(() => {
  const { arm } = props.detail.entry;
  return arm === null
    ? undefined
    : ([arm, lab.arm?.name].flatMap((wanted) => arms.ready.filter(({ name }) => name === wanted)).at(0) ??
        arms.ready.at(0));
});

function replayOnArm(arm: string): Promise<void> {
  // The dialog goes at once, and does not cover the arm's view while it moves.
  const run = (): Promise<void> => Promise.resolve(void lab.attempt(() => replayBest(arm)));
  return arms.withWord(arm, { what: "run this run's best policy once", label: 'Replay', run });
}

const curve = computed(() =>
  learningCurve(
    props.detail.summary,
    props.detail.entry.status === 'running' ? props.detail.entry.plannedEpisodes : null,
  ),
);
const signals = computed(() => (take.value ? signalPlots(take.value, scenario.value) : []));
/** Without a scenario the plots count steps, while the clock still runs in seconds. */
const perPlotUnit = computed(() => (scenario.value ? 1 : dt.value));
const canReplay = computed(
  () =>
    props.detail.reference !== null && props.detail.summary.episodes.some(({ kind }) => kind !== 'random'),
);

const whyUndrawn = computed(() => {
  if (props.detail.canRender)
    return 'Only the episodes of the run can be rendered. The plots show the replay.';
  return props.detail.entry.plant === 'gym'
    ? 'Let the environment render to "rgb_array" to see it move. The plots work without that.'
    : 'Give the scenario a view to see the robot move. The plots work without one.';
});

function onKey(event: KeyboardEvent): void {
  const stepBy = (steps: number): void => clock.seek((Math.round(clock.time / dt.value) + steps) * dt.value);
  const actions: Partial<Record<string, () => void>> = {
    ' ': () => clock.toggle(),
    ArrowLeft: () => stepBy(-1),
    ArrowRight: () => stepBy(1),
    '[': () => choose(shown.value - 1),
    ']': () => choose(shown.value + 1),
  };
  const action = actions[event.key];
  const isTaken = (event.target as Element).closest(
    event.key === ' ' ? 'input, select, textarea, dialog, button' : 'input, select, textarea, dialog',
  );
  if (!action || isTaken || event.metaKey || (event.altKey && !event.ctrlKey)) return;
  event.preventDefault();
  action();
}
addEventListener('keydown', onKey);
onBeforeUnmount(() => removeEventListener('keydown', onKey));
</script>

<template>
  <div class="split run">
    <section class="panel player" aria-label="Playback">
      <div class="row top">
        <EpisodeStrip :summary="detail.summary" :chosen="replay ? 0 : shown" @choose="choose" />
        <span class="grow" />
        <AppButton
          v-if="canReplay"
          :label="detail.entry.arm ? 'Replay on the twin' : 'Replay best'"
          icon="again"
          :action="() => replayBest()"
        />
        <AppButton
          v-if="canReplay && realArm"
          :label="`On ${realArm.name}…`"
          :disabled="lab.arm?.hasJob"
          :action="() => realArm && replayOnArm(realArm.name)"
        />
      </div>
      <ProblemNote v-if="problem" :problem />
      <EpisodeScene
        v-if="take?.actual.frames && scenario?.scene"
        :key="detail.reference ?? ''"
        :scene="scenario.scene"
        :meshes
        :frames="take.actual.frames"
        :take
        :step="clock.time / dt"
      />
      <EpisodeImages
        v-else-if="detail.canRender && episode && !replay"
        :folder
        :episode="episode.number"
        :step="clock.time / dt"
        @ready="clock.restart()"
      />
      <EmptyState
        v-else-if="run.episodeCount === 0"
        title="No episode yet"
        :hint="run.active ? 'The first one is on its way.' : 'Resume the run to make one.'"
      />
      <EmptyState
        v-else-if="!scenario"
        title="Choose this run's scenario"
        hint="A folder of the original does not say what its robot looks like. Choose its scenario above."
      />
      <EmptyState v-else-if="take" title="Nothing to draw" :hint="whyUndrawn" />
      <span v-else class="grow" />
      <PlaybackBar :clock :duration :step="dt / 5" @speed="clock.speed = $event" />
    </section>

    <div class="stack">
      <AppPlot
        class="curve"
        :spec="curve"
        :marker="replay ? undefined : shown"
        @pick="choose(Math.round($event))"
      />
      <div v-if="signals.length > 0" class="row">
        <AppBadge v-if="replay" tone="accent"
          >Replay of episode {{ replay.episode }}'s policy{{
            replay.original ? ` (${plantLabel(replay.plant).toLowerCase()})` : ''
          }}: return {{ formatReturn(replay.return) }}</AppBadge
        >
        <h2 v-else>Episode {{ episode?.number }}</h2>
        <span v-if="!replay && episode?.terminated" class="muted"
          >ended after {{ count(episode.rewards.length, 'step') }}</span
        >
        <span class="grow" />
        <PlotLegend :entries="legendOf(signals[0], theme.palette)" />
      </div>
      <div class="signals scroll grow">
        <AppPlot
          v-for="spec in signals"
          :key="spec.title"
          :spec
          hide-legend
          :marker="clock.time / perPlotUnit"
          @pick="clock.seek($event * perPlotUnit)"
        />
      </div>
    </div>
  </div>
</template>

<style scoped>
.run {
  grid-template-columns: minmax(0, 10fr) minmax(0, 11fr);
}
.run > .stack {
  gap: 6px;
}
.player {
  display: flex;
  flex-direction: column;
  overflow: hidden;
}
.top {
  flex: none;
  min-height: 44px;
  padding-right: 8px;
  border-bottom: 1px solid var(--line);
}
.curve {
  flex: 0 0 max(190px, 32%);
}
.signals {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(max(200px, 31%), 1fr));
  grid-auto-rows: minmax(124px, 1fr);
  gap: 6px;
}
</style>
