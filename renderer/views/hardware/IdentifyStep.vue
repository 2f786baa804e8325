<script setup lang="ts">
import { computed, ref } from 'vue';
import { problemOf } from '../../../core/errors.ts';
import type { IdentificationView, BenchView } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import { formatNumber } from '../../format.ts';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';

const props = defineProps<{
  arm: BenchView;
  report: IdentificationView | null | undefined;
  isIdle: boolean;
}>();
const emit = defineEmits<{ show: [] }>();

const LENGTHS = [
  { seconds: 16, title: '16 s, for a first look' },
  { seconds: 64, title: '64 s' },
  { seconds: 96, title: '96 s, for the best fit' },
];

const length = ref(1);
const lab = useLab();
const arms = useArms();
const millimetres = (metres: number): string => `${formatNumber(1000 * metres, 2)} mm`;
const outcome = computed(() => {
  const { report, arm } = props;
  if (!arm.hasFit) return undefined;
  if (!report?.stored) return "The arm's file has a fit, which its twin, guards and sag compensation use.";
  const { errorAfter, errorBefore } = report.tip;
  return `The twin predicts the tip to within ${millimetres(errorAfter)}. Without the fit it is off by ${millimetres(errorBefore)}.`;
});

async function identify(): Promise<void> {
  try {
    await lab.call('identifyArm', { confirmed: true, seconds: LENGTHS[length.value].seconds });
    emit('show');
  } catch (error) {
    // Whoever pressed Stop needs no notice of it.
    if (problemOf(error).kind !== 'interrupted') throw error;
  }
}

function ask(): void {
  arms.request = {
    arm: props.arm.name,
    what: `go home, and sway each joint gently about that pose for ${LENGTHS[length.value].seconds} s`,
    label: 'Identify',
    // The dialog closes at once, so that the arm can be watched.
    run: () => Promise.resolve(void lab.attempt(identify)),
  };
}
</script>

<template>
  <section :class="['panel padded stack', { due: !arm.hasFit }]" aria-label="Identification">
    <template v-if="arm.identifying">
      <h2>{{ arm.identifying.phase === 'moving' ? 'Moving the arm…' : 'Fitting the twin…' }}</h2>
      <progress :value="arm.identifying.share" aria-label="Progress of the identification" />
      <p class="muted">
        {{
          arm.identifying.phase === 'moving' ? 'Keep clear of it. Stop holds it.' : 'The arm holds at home.'
        }}
      </p>
    </template>
    <template v-else>
      <h2>{{ arm.hasFit ? 'The twin is fitted to this arm' : 'Fit the twin to this arm' }}</h2>
      <p class="muted">
        {{
          outcome ??
          'Servos lag and sag, and no two arms do so alike. A minute of gentle motion measures yours, so that what is learned on the twin carries over.'
        }}
      </p>
      <div class="row">
        <AppButton
          :label="arm.hasFit ? 'Identify again…' : 'Identify…'"
          :kind="arm.hasFit ? undefined : 'primary'"
          :disabled="!isIdle"
          :action="ask"
        />
        <AppSelect v-model="length" label="Motion" :options="LENGTHS.map(({ title }) => title)" />
        <AppButton v-if="report" label="See the report" :action="() => emit('show')" />
      </div>
    </template>
  </section>
</template>

<style scoped>
.stack {
  gap: 6px;
}
.due {
  border-color: var(--accent);
}
progress {
  width: 100%;
}
</style>
