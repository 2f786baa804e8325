<script setup lang="ts">
import { computed, ref, useTemplateRef, watch } from 'vue';
import { vector3, type Vector3 } from '../../../core/math/rotations.ts';
import { addScaled } from '../../../core/math/vectors.ts';
import type { Playback, ProblemPicture } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import AppBadge from '../../components/AppBadge.vue';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import PageSwitch from '../../components/PageSwitch.vue';
import PlaybackBar from '../../components/PlaybackBar.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useClock } from '../../components/use-clock.ts';
import AppPlot from '../../plot/AppPlot.vue';
import { saveDrawing } from '../../plot/save.ts';
import { framingOf, posesAt } from '../../scene/poses.ts';
import SceneView from '../../scene/SceneView.vue';
import { usePlanning } from '../../stores/planning.ts';
import { useTheme } from '../../stores/theme.ts';
import { controlsPlot, routesOf, stepAt, violatedSteps, VIOLATIONS } from './playback.ts';
import ProblemCanvas from './ProblemCanvas.vue';

const props = defineProps<{ picture: ProblemPicture | undefined; playback: Playback | undefined }>();
const selected = defineModel<number>();

const PRIMITIVES_SHOWN = 24;
const TOOLS = ['box', 'sphere'] as const;
const [planning, theme, canvas] = [usePlanning(), useTheme(), useTemplateRef('canvas')];
const views = computed(() =>
  props.picture?.robots[0].dimensions === 3 ? ['From above', 'From the side', '3D'] : ['Flat', '3D'],
);
const [view, tool, first, showsPrimitives] = [ref(0), ref(0), ref(0), ref(false)];
watch(
  () => views.value.length,
  () => (view.value = 0),
);
const isFlat = computed(() => views.value[view.value] !== '3D');

const { value: primitives, problem } = useQuery('listPrimitives', () =>
  showsPrimitives.value
    ? { problem: planning.draft, first: first.value, count: PRIMITIVES_SHOWN }
    : undefined,
);
const faint = computed(() => primitives.value?.paths ?? planning.tree);
const playedPrimitive = computed(
  () => primitives.value?.motions.findIndex((motion) => motion === planning.chosen?.trajectory) ?? -1,
);

/** The two answers arrive one after the other, and in between may be of different problems. */
const played = computed(() =>
  props.playback?.frames[0].length === props.picture?.frame.length ? props.playback : undefined,
);
const verdict = computed(() => (planning.chosen?.isPrimitive ? undefined : played.value?.verdict));
const duration = computed(() => played.value?.times.at(-1) ?? 0);
const clock = useClock(() => duration.value);
watch(
  () => planning.chosen,
  () => clock.seek(0),
);
watch(
  [duration, () => planning.status],
  () => duration.value > 0 && planning.status === 'ended' && clock.restart(),
);

const poses = computed(() =>
  props.picture
    ? posesAt(
        props.picture.scene,
        played.value?.frames ?? [props.picture.frame],
        played.value ? stepAt(played.value, clock.time) : 0,
      )
    : [],
);
const routes = computed(() => (props.picture && played.value ? routesOf(props.picture, played.value) : []));
const violated = computed(() => (verdict.value ? violatedSteps(verdict.value) : new Set<number>()));
const marks = computed(() => routes.value.flatMap((route) => route.filter((_, k) => violated.value.has(k))));
const plot = computed(() => played.value && controlsPlot(played.value, violated.value));
const fan = computed(() => (routes.value.length > 1 ? routes.value : faint.value));
const arrows = computed(() =>
  marks.value
    .filter((_, i, all) => i % Math.ceil(all.length / 40) === 0)
    .map((to: Vector3) => ({ from: vector3(addScaled(to, 0.4, [0, 0, 1])), to, color: theme.palette.bad })),
);
const framing = computed(
  () =>
    props.picture && framingOf(props.picture.scene, posesAt(props.picture.scene, [props.picture.frame], 0)),
);
</script>

<template>
  <div class="panel stack grow stage">
    <div class="row padded tools">
      <AppSelect v-model="view" label="View" :options="views" />
      <AppSelect v-if="isFlat" v-model="tool" label="Drag to draw a" :options="TOOLS" />
      <AppButton label="Undo" :disabled="planning.earlier.length === 0" :action="planning.undo" />
      <label v-if="planning.draft.robots.length === 1" class="row"
        ><input v-model="showsPrimitives" type="checkbox" />Primitives</label
      >
      <span class="grow" />
      <template v-if="isFlat">
        <AppButton
          v-for="kind in ['svg', 'png'] as const"
          :key="kind"
          :label="kind.toUpperCase()"
          icon="save"
          kind="quiet"
          :action="() => saveDrawing(canvas?.$el, planning.draft.name ?? '', kind)"
        />
      </template>
    </div>
    <ProblemNote v-if="problem" :problem />
    <ProblemCanvas
      v-if="isFlat"
      ref="canvas"
      v-model="selected"
      class="grow"
      :picture
      :poses
      :plane="[0, view + 1]"
      :tool="TOOLS[tool]"
      :routes
      :faint
      :marks
    />
    <SceneView
      v-else-if="picture && framing"
      :key="planning.reference"
      :scene="picture.scene"
      :moment="{ poses, trail: routes[0], fan, arrows }"
      :framing
      label="The problem in 3D"
    />
    <div v-if="primitives" class="row padded tools">
      <AppSelect
        class="grow"
        label="Play primitive"
        :options="primitives.motions.map(({ actions }, i) => `${first + i + 1}: ${actions.length} steps`)"
        :model-value="playedPrimitive"
        @update:model-value="planning.chosen = { trajectory: primitives.motions[$event], isPrimitive: true }"
      />
      <PageSwitch v-model="first" :total="primitives.total" :size="PRIMITIVES_SHOWN" />
    </div>
    <PlaybackBar :clock :duration :step="duration / 500 || 1" @speed="clock.speed = $event" />
  </div>
  <div v-if="verdict && played" class="row tools" role="status" aria-label="Verdict">
    <AppBadge :tone="verdict.feasible ? 'good' : 'bad'"
      >{{ verdict.feasible ? 'Feasible' : 'Not feasible' }}, {{ verdict.cost }} s</AppBadge
    >
    <button
      v-for="{ figure, from } in verdict.violations.slice(0, 4)"
      :key="`${figure} ${from}`"
      class="bare violation"
      type="button"
      @click="clock.seek(played.times[from])"
    >
      {{ VIOLATIONS[figure] }} at {{ played.times[from].toFixed(2) }} s
    </button>
    <span v-if="verdict.violations.length > 4" class="muted"
      >and {{ verdict.violations.length - 4 }} more</span
    >
  </div>
  <AppPlot v-if="plot" class="controls" :spec="plot" :marker="clock.time" @pick="clock.seek($event)" />
</template>

<style scoped>
.stage {
  gap: 0;
  overflow: hidden;
}
.tools {
  flex: none;
  flex-wrap: wrap;
  gap: 4px 12px;
}
.padded {
  padding-block: 6px;
}
.violation {
  color: var(--bad);
}
.controls {
  flex: 0 0 160px;
}
</style>
