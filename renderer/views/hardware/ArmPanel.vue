<script setup lang="ts">
import { computed, ref } from 'vue';
import type { BenchView } from '../../../lab/api/protocol.ts';
import { useQuery } from '../../api/use-query.ts';
import AppBadge from '../../components/AppBadge.vue';
import AppButton from '../../components/AppButton.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { ARM_TONES } from '../../format.ts';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import ArmDiagnostics from './ArmDiagnostics.vue';
import CalibrationGuide from './CalibrationGuide.vue';
import IdentificationReport from './IdentificationReport.vue';
import IdentifyStep from './IdentifyStep.vue';
import LeaderCheck from './LeaderCheck.vue';
import MotorTable from './MotorTable.vue';
import ReleaseDialog from './ReleaseDialog.vue';
import TwinCheck from './TwinCheck.vue';
import TwinScene from './TwinScene.vue';

const props = defineProps<{ arm: BenchView }>();

const [lab, arms] = [useLab(), useArms()];
const releasing = ref(false);
/** A step of the set-up that the user has asked to do again. */
const redoing = ref<BenchView['needs']>(null);
const step = computed(() => (props.arm.travel ? 'calibration' : (redoing.value ?? props.arm.needs)));
const isIdle = computed(() => !props.arm.hasJob && props.arm.state !== 'disconnected');
const mayTravel = computed(() => isIdle.value && props.arm.confirmed && !props.arm.needs);
const nature = computed(() =>
  props.arm.leader ? 'moved by hand' : `${props.arm.holdsWithoutHost ? 'holds' : 'falls'} without a host`,
);
const showsReport = ref(false);
const { value: report } = useQuery(
  'getIdentification',
  () => ({ name: props.arm.name }),
  () => lab.versions.arms,
);

function allow(): void {
  arms.request = {
    arm: props.arm.name,
    what: 'hold where it is, and move when you tell it to',
    label: 'Turn the torque on',
    run: () => lab.call('confirmArm', {}),
  };
}
</script>

<template>
  <div class="stack">
    <section class="panel row bar" aria-label="The arm">
      <h1 class="clip">{{ arm.name }}</h1>
      <AppBadge v-if="arm.virtual">virtual</AppBadge>
      <span role="status" aria-label="State of the arm"
        ><AppBadge :tone="ARM_TONES[arm.state]">{{ arm.state }}</AppBadge></span
      >
      <span class="muted clip grow">{{ arm.title }} · {{ nature }}{{ arm.use ? ` · ${arm.use}` : '' }}</span>
      <AppButton
        v-if="arm.state === 'disconnected'"
        label="Connect again"
        kind="primary"
        :action="() => lab.call('connectArm', { name: arm.name })"
      />
      <AppButton
        v-else-if="!arm.confirmed && !arm.leader"
        label="Allow motion…"
        kind="primary"
        :disabled="!isIdle || arm.needs === 'calibration'"
        :action="allow"
      />
      <AppButton
        v-if="!arm.leader"
        label="Home"
        :disabled="!mayTravel"
        :action="() => lab.call('homeArm', {})"
      />
      <AppButton
        v-if="!arm.leader"
        label="Park"
        :disabled="!mayTravel"
        :action="() => lab.call('parkArm', {})"
      />
      <AppButton
        label="Release…"
        :disabled="!isIdle || arm.state === 'released'"
        :action="() => (releasing = true)"
      />
      <AppButton
        label="Disconnect"
        icon="close"
        compact
        :disabled="arm.hasJob"
        :action="() => lab.call('disconnectArm', {})"
      />
    </section>
    <ProblemNote v-if="arm.problem" :problem="arm.problem" />
    <ProblemNote
      v-for="warning in arm.warnings"
      :key="`${warning.place} ${warning.cause}`"
      :problem="warning"
      is-warning
    />

    <IdentificationReport v-if="showsReport && report" class="grow" :report @close="showsReport = false" />
    <div v-show="!(showsReport && report)" class="split body">
      <TwinScene :arm :shows-calibration-pose="step === 'calibration' && !arm.travel" />
      <div class="stack scroll">
        <CalibrationGuide
          v-if="step === 'calibration' && isIdle"
          :arm
          @release="releasing = true"
          @done="redoing = null"
        />
        <LeaderCheck v-else-if="arm.leader" :arm :is-idle @done="redoing = null" />
        <TwinCheck v-else-if="step === 'check' && isIdle" :arm @allow="allow" @done="redoing = null" />
        <IdentifyStep v-else-if="step === null" :arm :report :is-idle @show="showsReport = true" />
        <MotorTable :arm :can-jog="isIdle && arm.confirmed && step === null" />
        <ArmDiagnostics :arm :can-redo="isIdle && step === null" @redo="redoing = $event" />
      </div>
    </div>

    <ReleaseDialog v-if="releasing" :name="arm.name" @close="releasing = false" />
  </div>
</template>

<style scoped>
.bar {
  flex: none;
  padding: 6px 8px 6px 12px;
}
.body {
  grid-template-columns: minmax(0, 1fr) 590px;
}
.body .scroll > * {
  flex: none;
}
</style>
