<script setup lang="ts">
import { useRouter } from 'vue-router';
import type { Playback } from '../../../lab/api/protocol.ts';
import { formatSeconds } from '../../../core/text.ts';
import { chooseTrajectory } from '../../api/opening.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import VectorInput from '../../components/VectorInput.vue';
import { useLab } from '../../stores/lab.ts';
import { usePlanning } from '../../stores/planning.ts';

const props = defineProps<{ canPlan: boolean; playback: Playback | undefined }>();

const PLANNERS = {
  auto: 'All in turn',
  optimise: 'Optimisation',
  'db-rrt': 'Db-RRT',
  'idb-a-star': 'iDb-A*',
} as const;
const NAMES = Object.keys(PLANNERS) as (keyof typeof PLANNERS)[];
const ORIGINS = { direct: 'the direct route', variation: 'a variation', rrt: 'Db-RRT', 'a-star': 'Db-A*' };
const [lab, planning, router] = [useLab(), usePlanning(), useRouter()];
const { settings } = planning;

async function savePlan(): Promise<void> {
  if (props.playback)
    lab.notify({
      text: `Saved as ${await lab.call('savePlan', { problem: planning.draft, motion: props.playback.motion })}`,
    });
}

async function check(): Promise<void> {
  const trajectory = await chooseTrajectory();
  if (trajectory !== undefined) planning.chosen = { trajectory };
}

async function learn(): Promise<void> {
  const scenario = await lab.call('saveProblem', { problem: planning.draft });
  await router.push({
    name: 'run',
    query: { folder: await lab.call('startRun', { scenario, settings: {} }) },
  });
}
</script>

<template>
  <section class="stack" aria-label="The planner">
    <div class="row">
      <AppButton
        v-if="planning.status === 'planning' || planning.status === 'outdated'"
        label="Stop planning"
        icon="stop"
        kind="danger"
        :action="planning.stop"
      />
      <AppButton
        v-else
        label="Plan"
        icon="play"
        kind="primary"
        :disabled="!canPlan"
        :action="planning.plan"
      />
      <AppSelect
        label="with"
        :options="Object.values(PLANNERS)"
        :model-value="NAMES.indexOf(settings.planner)"
        @update:model-value="settings.planner = NAMES[$event]"
      />
    </div>
    <VectorInput
      label="Settings"
      :names="['seconds', 'seed']"
      :min="0"
      :model-value="[settings.timeLimit, settings.seed]"
      @update:model-value="[settings.timeLimit, settings.seed] = $event"
    />
    <table v-if="planning.solutions.length > 0" aria-label="Solutions">
      <thead>
        <tr>
          <th class="number">Takes</th>
          <th class="number">Found after</th>
          <th>From</th>
        </tr>
      </thead>
      <tbody>
        <tr
          v-for="{ motion, verdict, seconds, kind } in planning.solutions.toReversed()"
          :key="verdict.cost"
          :class="{ selected: motion === planning.chosen?.trajectory }"
        >
          <td class="number">
            <button class="bare link" type="button" @click="planning.chosen = { trajectory: motion }">
              {{ verdict.cost }} s
            </button>
          </td>
          <td class="number">{{ formatSeconds(seconds) }}</td>
          <td>{{ ORIGINS[kind] }}</td>
        </tr>
      </tbody>
    </table>
    <p v-else-if="planning.status === 'planning'" class="muted" role="status">Searching…</p>
    <p v-else-if="planning.status === 'ended'" role="status">
      No plan was found. Give it longer, or check that the goal can be reached.
    </p>
    <div class="row actions">
      <AppButton label="Save plan" icon="save" :disabled="!playback?.verdict.feasible" :action="savePlan" />
      <AppButton label="Check a file…" :action="check" />
      <AppButton label="Learn it" :disabled="!canPlan || planning.draft.robots.length > 1" :action="learn" />
    </div>
  </section>
</template>

<style scoped>
.link {
  color: var(--accent);
}
.actions {
  flex-wrap: wrap;
  gap: 6px;
}
</style>
