<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { useRouter } from 'vue-router';
import { count } from '../../../core/text.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import AppDialog from '../../components/AppDialog.vue';
import AppSelect from '../../components/AppSelect.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import { useScenarios } from '../../stores/scenarios.ts';
import JointSliders from './JointSliders.vue';
import LinkTree from './LinkTree.vue';
import RobotScene from './RobotScene.vue';
import { usePosture } from './use-posture.ts';

const props = defineProps<{ file: string }>();
const [lab, scenarios, router] = [useLab(), useScenarios(), useRouter()];

const skeleton = ref<string>();
const loads = ref(0);
const choice = (): { file: string; skeleton?: string | undefined } => ({
  file: props.file,
  skeleton: skeleton.value,
});
const { value: detail, problem } = useQuery('getRobot', choice, () => loads.value);
const { q, posture, pull, reset } = usePosture(detail, choice);
const skeletonIndex = computed({
  get: () => detail.value?.summary.skeletons.indexOf(detail.value.summary.name) ?? 0,
  set: (index) => (skeleton.value = detail.value?.summary.skeletons[index]),
});

const selected = ref<string>();
watch(skeleton, () => (selected.value = undefined));
/** The name for a new scenario, while its dialog is open. */
const name = ref<string>();

/** Only the connected arm's own twin shows what that would do. */
const arm = computed(() => (lab.arm?.robotFile === props.file && !lab.arm.needs ? lab.arm : undefined));

function sendToArm(armName: string): Promise<void> {
  const pose = Object.fromEntries(
    (detail.value?.summary.coordinates ?? []).map((coordinate, i) => [coordinate.name, q.value[i]]),
  );
  const run = (): Promise<void> => lab.call('sendArmTo', { name: armName, q: pose, confirmed: true });
  return useArms().withWord(armName, { what: 'go to the pose that is shown', label: 'Move there', run });
}

async function makeScenario(): Promise<void> {
  scenarios.chosen = await lab.call('newScenario', {
    name: name.value?.trim() ?? '',
    template: 'robot',
    robot: { ...choice(), tip: selected.value },
  });
  await router.push({ name: 'scenarios' });
}
</script>

<template>
  <div v-if="problem" class="stack">
    <ProblemNote :problem />
    <EmptyState
      title="This robot does not load"
      hint="Correct the file. If it needs others, open its whole folder."
    >
      <AppButton label="Load again" icon="again" :action="() => loads++" />
    </EmptyState>
  </div>
  <div v-else-if="detail && posture" class="split robot">
    <section class="stack" aria-label="The robot">
      <div class="row">
        <h1 class="clip">{{ detail.summary.name }}</h1>
        <span class="muted clip grow">
          {{ count(detail.summary.links.length, 'link') }},
          {{ Number(detail.summary.mass.toPrecision(3)) }} kg
        </span>
        <AppButton label="Load again" icon="again" compact :action="() => loads++" />
        <AppButton v-if="arm" :label="`Send to ${arm.name}…`" :action="() => arm && sendToArm(arm.name)" />
        <AppButton
          label="Simulate"
          icon="play"
          :action="() => router.push({ name: 'sandbox', query: choice() })"
        />
        <AppButton
          label="Make a scenario from this…"
          kind="primary"
          :action="
            () => (name = `reach-${detail?.summary.name.replace(/[^\p{L}\p{N}]+/gu, '-').slice(0, 40)}`)
          "
        />
      </div>
      <RobotScene :key="detail.summary.name" :detail :posture :selected @pull="pull = $event" />
    </section>
    <aside class="panel padded scroll stack" aria-label="Joints and links">
      <AppSelect
        v-if="detail.summary.skeletons.length > 1"
        v-model="skeletonIndex"
        label="Skeleton"
        :options="detail.summary.skeletons"
      />
      <details v-if="detail.summary.warnings.length > 0">
        <summary class="warnings">{{ count(detail.summary.warnings.length, 'warning') }}</summary>
        <ProblemNote v-for="(warning, i) in detail.summary.warnings" :key="i" :problem="warning" is-warning />
      </details>
      <JointSliders v-model="q" :coordinates="detail.summary.coordinates" :posture @reset="reset" />
      <LinkTree v-model="selected" :links="detail.summary.links" />
    </aside>
    <AppDialog
      v-if="name !== undefined"
      title="New scenario"
      confirm="Create"
      :action="makeScenario"
      @close="name = undefined"
    >
      <p class="muted">
        A task that already learns: bring {{ selected ?? 'the end of the arm' }} to a goal. Select a link
        first to reach with another.
      </p>
      <label class="stack">Name<input v-model="name" required maxlength="80" /></label>
    </AppDialog>
  </div>
  <EmptyState v-else title="Loading the robot…" :hint="file" />
</template>

<style scoped>
.robot {
  grid-template-columns: minmax(0, 1fr) clamp(300px, 26vw, 420px);
}
aside > * {
  flex: none;
}
.warnings {
  color: var(--warn);
  font-weight: 600;
  cursor: pointer;
}
details .problem {
  margin-top: 4px;
}
</style>
