<script setup lang="ts">
import { computed } from 'vue';
import type { Vector } from '../../../core/math/vectors.ts';
import type { ProblemPicture } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import VectorInput from '../../components/VectorInput.vue';
import { useLab } from '../../stores/lab.ts';
import { usePlanning } from '../../stores/planning.ts';
import {
  drawn,
  obstaclesOf,
  withAnotherRobot,
  withEnd,
  withObstacle,
  withType,
  type DraftObstacle,
} from './editing.ts';

const props = defineProps<{ picture: ProblemPicture | undefined; types: readonly string[] }>();
const selected = defineModel<number>();

const [lab, planning] = [useLab(), usePlanning()];
const obstacles = computed(() => obstaclesOf(planning.draft));
const obstacle = computed(() =>
  selected.value === undefined ? undefined : obstacles.value.at(selected.value),
);

async function changeType(robot: number, type: string): Promise<void> {
  const facts = await lab.call('getSystem', { type });
  planning.change(withType(planning.draft, robot, type, props.picture?.robots.at(robot), facts));
}

function changeBound(key: 'min' | 'max', values: Vector): void {
  planning.change({ ...planning.draft, environment: { ...planning.draft.environment, [key]: [...values] } });
}

/** With nothing given, removes it. */
function changeObstacle(changes?: Partial<DraftObstacle>): void {
  if (selected.value === undefined || !obstacle.value) return;
  planning.change(withObstacle(planning.draft, selected.value, changes && { ...obstacle.value, ...changes }));
  if (!changes) selected.value = undefined;
}

function addObstacle(): void {
  const { draft } = planning;
  const [x, y] = draft.environment.min.map((low, axis) => (low + draft.environment.max[axis]) / 2);
  const index = (selected.value = obstacles.value.length);
  planning.change(
    withObstacle(draft, index, drawn(draft, 'box', [0, 1], [x - 0.25, y - 0.25], [x + 0.25, y + 0.25])),
  );
}
</script>

<template>
  <section class="stack" aria-label="The problem's figures">
    <label class="row"
      ><span class="muted">Name</span
      ><input
        class="grow"
        maxlength="80"
        :value="planning.draft.name"
        @change="planning.change({ ...planning.draft, name: ($event.target as HTMLInputElement).value })"
    /></label>
    <div v-for="(robot, i) in planning.draft.robots" :key="i" class="stack group">
      <div class="row">
        <AppSelect
          class="grow"
          :label="`Robot ${i + 1}`"
          :options="types"
          :model-value="types.indexOf(robot.type)"
          @update:model-value="lab.attempt(() => changeType(i, types[$event]))"
        />
        <AppButton
          v-if="planning.draft.robots.length > 1"
          :label="`Remove robot ${i + 1}`"
          icon="trash"
          kind="quiet"
          compact
          :action="
            () => planning.change({ ...planning.draft, robots: planning.draft.robots.toSpliced(i, 1) })
          "
        />
      </div>
      <VectorInput
        v-for="end in ['start', 'goal'] as const"
        :key="end"
        :label="end === 'start' ? 'Start' : 'Goal'"
        :names="picture?.robots[i]?.state"
        :model-value="robot[end]"
        @update:model-value="planning.change(withEnd(planning.draft, i, end, $event))"
      />
    </div>
    <div class="row">
      <AppButton
        label="Add a robot"
        icon="plus"
        :action="() => planning.change(withAnotherRobot(planning.draft))"
      />
      <AppButton label="Add an obstacle" icon="plus" :action="addObstacle" />
    </div>
    <div v-if="obstacles.length > 0" class="stack group">
      <div class="row">
        <AppSelect
          class="grow"
          label="Obstacle"
          :options="obstacles.map(({ type }, i) => `${i + 1}: ${type}`)"
          :model-value="selected ?? -1"
          @update:model-value="selected = $event"
        />
        <AppButton
          v-if="obstacle"
          label="Remove the obstacle"
          icon="trash"
          kind="quiet"
          compact
          :action="() => changeObstacle()"
        />
      </div>
      <template v-if="obstacle">
        <VectorInput
          label="Centre (m)"
          :model-value="obstacle.center"
          @update:model-value="changeObstacle({ center: [...$event] })"
        />
        <VectorInput
          :label="obstacle.type === 'box' ? 'Size (m)' : 'Radius (m)'"
          :min="0.001"
          :model-value="obstacle.size"
          @update:model-value="changeObstacle({ size: [...$event] })"
        />
      </template>
    </div>
    <div class="stack group">
      <VectorInput
        label="From (m)"
        :model-value="planning.draft.environment.min"
        @update:model-value="changeBound('min', $event)"
      />
      <VectorInput
        label="To (m)"
        :model-value="planning.draft.environment.max"
        @update:model-value="changeBound('max', $event)"
      />
    </div>
  </section>
</template>

<style scoped>
.group {
  gap: 4px;
}
</style>
