<script setup lang="ts">
import { computed, useTemplateRef } from 'vue';
import type { Pose } from '../../../core/math/pose.ts';
import type { Vector3 } from '../../../core/math/rotations.ts';
import type { Vector } from '../../../core/math/vectors.ts';
import type { ProblemPicture } from '../../../lab/api/protocol.ts';
import { pathThrough, sketchOf } from '../../scene/sketch.ts';
import { usePlanning } from '../../stores/planning.ts';
import { useTheme } from '../../stores/theme.ts';
import {
  drawn,
  movedTo,
  obstaclesOf,
  withEnd,
  withObstacle,
  type Draft,
  type DraftObstacle,
  type End,
  type Plane,
  type Point,
} from './editing.ts';

const props = defineProps<{
  picture: ProblemPicture | undefined;
  poses: readonly Pose[];
  plane: Plane;
  /** What a drag on empty ground draws. */
  tool: DraftObstacle['type'];
  routes: readonly (readonly Vector3[])[];
  faint: readonly (readonly Vector3[])[];
  marks: readonly Vector3[];
}>();
/** The index of an obstacle. */
const selected = defineModel<number>();

// Colours are attributes, not classes, so that a saved picture keeps them.
const [planning, theme, svg] = [usePlanning(), useTheme(), useTemplateRef<SVGSVGElement>('svg')];
const toPage = (point: Vector): Point => [point[props.plane[0]], -(point.at(props.plane[1]) ?? 0)];
const lines = (paths: readonly (readonly Vector[])[]): string =>
  paths.map((path) => pathThrough(path.map(toPage))).join('');

const bounds = computed(() => {
  const { min, max } = planning.draft.environment;
  const target = props.picture?.scene.camera?.target ?? [0, 0, 0];
  const [low, high] = (
    min.length > 0 ? [min, max] : [-2, 2].map((side) => target.map((value) => value + side))
  ).map(toPage);
  return {
    x: low[0],
    y: high[1],
    width: Math.max(0.1, high[0] - low[0]),
    height: Math.max(0.1, low[1] - high[1]),
  };
});
/** A hundredth of the picture. */
const unit = computed(() => Math.max(bounds.value.width, 1.6 * bounds.value.height) / 100);
const viewBox = computed(() => {
  const [{ x, y, width, height }, margin] = [bounds.value, 3 * unit.value];
  return [x - margin, y - margin, width + 2 * margin, height + 2 * margin].join(' ');
});

const obstacles = computed(() =>
  obstaclesOf(planning.draft).map(({ type, center, size }) => {
    const [[x, y], [width, height]] = [
      toPage(center),
      props.plane.map((axis) => (type === 'box' ? size[axis] : 2 * size[0])),
    ];
    return { x: x - width / 2, y: y - height / 2, width, height, rx: type === 'box' ? 0 : size[0] };
  }),
);
const bodies = computed(() => {
  const [, ...own] = props.picture?.scene.bodies ?? [];
  const depthOf = ([, y, z]: Vector3): number => (props.plane[1] === 1 ? -z : y);
  return sketchOf({ bodies: own }, props.poses.slice(1), { toPage, depthOf, reach: 1 });
});
const handles = computed(() =>
  planning.draft.robots.flatMap((robot, index) =>
    (['start', 'goal'] as const).flatMap((end) => {
      const { position = [], state } = props.picture?.robots.at(index) ?? {};
      const isKnown = position.length > 0 && state?.length === robot[end].length;
      return isKnown ? [{ index, end, position, at: toPage(position.map((i) => robot[end][i])) }] : [];
    }),
  ),
);

function pointOf({ clientX, clientY }: PointerEvent): Point {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.value?.getScreenCTM()?.inverse());
  return [x, -y];
}

/** Applies `edit` to the problem as it was when the drag began. A click alone changes nothing. */
function drag(down: PointerEvent, edit: (before: Draft, from: Point, to: Point) => Draft): void {
  const [element, before, from] = [svg.value, planning.draft, pointOf(down)];
  if (!element || down.button !== 0) return;
  let hasMoved = false;
  const follow = (event: PointerEvent): void => {
    if (!hasMoved && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < 4) return;
    planning.change(edit(before, from, pointOf(event)), hasMoved);
    hasMoved = true;
  };
  element.setPointerCapture(down.pointerId);
  element.addEventListener('pointermove', follow);
  element.addEventListener('lostpointercapture', () => element.removeEventListener('pointermove', follow), {
    once: true,
  });
}

function draw(down: PointerEvent): void {
  selected.value = undefined;
  drag(down, (before, from, to) => {
    const index = (selected.value = obstaclesOf(before).length);
    return withObstacle(before, index, drawn(before, props.tool, props.plane, from, to));
  });
}

function moveObstacle(down: PointerEvent, index: number): void {
  selected.value = index;
  drag(down, (before, from, to) => {
    const obstacle = obstaclesOf(before)[index];
    const [x, y] = props.plane.map((axis, i) => obstacle.center[axis] + to[i] - from[i]);
    return withObstacle(before, index, {
      ...obstacle,
      center: movedTo(obstacle.center, props.plane, [x, y]),
    });
  });
}

function moveEnd(down: PointerEvent, robot: number, end: End, position: Vector): void {
  drag(down, (before, _from, to) =>
    withEnd(before, robot, end, movedTo(before.robots[robot][end], props.plane, to, position)),
  );
}

function removeSelected(): void {
  if (selected.value !== undefined) planning.change(withObstacle(planning.draft, selected.value));
  selected.value = undefined;
}
</script>

<template>
  <svg
    ref="svg"
    :viewBox
    role="application"
    aria-label="The problem"
    tabindex="0"
    stroke-linecap="round"
    stroke-linejoin="round"
    @pointerdown="draw"
    @keydown.delete="removeSelected"
  >
    <rect
      v-bind="bounds"
      data-part="workspace"
      :fill="theme.palette.panel"
      :stroke="theme.palette.muted"
      :stroke-width="unit / 8"
    />
    <rect
      v-for="(obstacle, i) in obstacles"
      :key="i"
      v-bind="obstacle"
      class="movable"
      data-part="obstacle"
      fill="#94a3b8"
      fill-opacity="0.8"
      :stroke="i === selected ? theme.palette.accent : 'none'"
      :stroke-width="unit / 3"
      @pointerdown.stop="moveObstacle($event, i)"
    />
    <g fill="none" pointer-events="none">
      <path
        data-part="search"
        :d="lines(faint)"
        :stroke="theme.palette.expected"
        :stroke-width="unit / 8"
        opacity="0.5"
      />
      <path data-part="plan" :d="lines(routes)" :stroke="theme.palette.accent" :stroke-width="unit / 3" />
      <path
        v-for="({ path, width, color, opacity }, i) in bodies"
        :key="i"
        :d="path"
        :fill="color"
        :stroke="color"
        :stroke-width="width"
        :opacity
      />
      <path
        data-part="violations"
        :d="lines(marks.map((mark) => [mark, mark]))"
        :stroke="theme.palette.bad"
        :stroke-width="unit"
      />
    </g>
    <circle
      v-for="{ index, end, position, at } in handles"
      :key="`${end} ${index}`"
      class="movable"
      :data-part="end"
      :cx="at[0]"
      :cy="at[1]"
      :r="unit"
      :fill="theme.palette.panel"
      :stroke="end === 'goal' ? theme.palette.good : theme.palette.accent"
      :stroke-width="unit / 3"
      @pointerdown.stop="moveEnd($event, index, end, position)"
    >
      <title>The {{ end }} of robot {{ index + 1 }}</title>
    </circle>
  </svg>
</template>

<style scoped>
svg {
  width: 100%;
  background: var(--sunken);
  cursor: crosshair;
  outline: none;
  touch-action: none;
}
.movable {
  cursor: move;
}
</style>
