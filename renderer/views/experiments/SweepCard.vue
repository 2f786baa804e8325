<script setup lang="ts">
import { computed } from 'vue';
import { count } from '../../../core/text.ts';
import type { RunEntry, SweepEntry } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import RunStatus from '../../components/RunStatus.vue';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';

const props = defineProps<{ sweep: SweepEntry; runs: readonly RunEntry[]; isChosen: boolean }>();
const emit = defineEmits<{ choose: []; toggle: [] }>();

const [lab, arms] = [useLab(), useArms()];
const folder = computed(() => props.sweep.folder);
const finished = computed(() => props.runs.filter(({ status }) => status === 'finished').length);
const failed = computed(() => props.runs.filter(({ problem, status }) => problem && status === 'failed'));
const isOurs = computed(() => lab.sweeps.includes(folder.value));
const isIdle = computed(() => props.sweep.status !== 'running' && !isOurs.value);
const facts = computed(() => {
  const { spec, executor } = props.sweep;
  if (!spec) return '';
  const varied = Object.keys(spec.vary).map((key) =>
    lab.info?.settingFields.find((field) => field.key === key)?.title.toLowerCase(),
  );
  const parts = [
    spec.scenario.split(/[\\/]/).at(-1),
    spec.arm && `on ${spec.arm}`,
    executor === 'slurm' && 'on Slurm',
  ];
  return [...parts, count(spec.seeds.length, 'seed'), ...varied].filter(Boolean).join(' · ');
});

function resume(): Promise<void> {
  const arm = props.sweep.spec?.arm;
  const run = (): Promise<void> =>
    lab.call('resumeSweep', { folder: folder.value, confirmed: arm !== undefined });
  return arms.withWord(arm, { what: 'go on with the sweep, one run after another', label: 'Go on', run });
}
</script>

<template>
  <article :class="['panel padded stack', { isChosen }]" :aria-label="sweep.name">
    <div class="row">
      <input
        type="checkbox"
        :checked="isChosen"
        :aria-label="`Compare ${sweep.name}`"
        @change="emit('toggle')"
      />
      <button type="button" class="bare clip grow" :title="folder" @click="emit('choose')">
        <strong>{{ sweep.name }}</strong>
      </button>
      <RunStatus :status="sweep.status" />
    </div>
    <p class="muted">{{ facts }}</p>
    <ProblemNote v-if="sweep.problem" :problem="sweep.problem" />
    <RouterLink v-if="failed.length > 0" :to="{ name: 'run', query: { folder: failed[0].folder } }"
      >{{ count(failed.length, 'run') }} failed</RouterLink
    >
    <div class="row">
      <progress class="grow" :value="finished" :max="sweep.size" :aria-label="`Progress of ${sweep.name}`" />
      <span class="muted">{{ finished }} of {{ sweep.size }}</span>
      <AppButton
        v-if="isOurs"
        label="Stop"
        icon="stop"
        kind="danger"
        :action="() => lab.call('stopSweep', { folder })"
      />
      <AppButton v-else-if="isIdle && finished < sweep.size" label="Go on" icon="play" :action="resume" />
      <AppButton
        v-if="isIdle"
        :label="`Delete ${sweep.name}`"
        icon="trash"
        kind="quiet"
        compact
        :action="() => lab.discard(folder, `${sweep.name} is gone from the list.`)"
      />
    </div>
  </article>
</template>

<style scoped>
article {
  flex: none;
  gap: 4px;
}
.isChosen {
  border-color: var(--accent);
}
</style>
