<script setup lang="ts">
import { computed } from 'vue';
import { useQuery } from '../../api/use-query.ts';
import ProblemNote from '../../components/ProblemNote.vue';
import AppPlot from '../../plot/AppPlot.vue';
import { gainPlot, plannedActionPlot } from './plots.ts';

const props = defineProps<{ folder: string; episode: number; output: number }>();
const step = defineModel<number>({ required: true });

const { value: trajectory, problem } = useQuery('getTrajectory', () => ({
  folder: props.folder,
  episode: props.episode,
  output: props.output,
}));
const specs = computed(
  () => trajectory.value && [plannedActionPlot(trajectory.value), gainPlot(trajectory.value)],
);
</script>

<template>
  <template v-if="specs">
    <AppPlot v-for="(spec, i) in specs" :key="i" :spec :marker="step" @pick="step = Math.round($event)" />
  </template>
  <template v-else>
    <div class="panel"><ProblemNote v-if="problem" :problem /></div>
    <div class="panel" />
  </template>
</template>
