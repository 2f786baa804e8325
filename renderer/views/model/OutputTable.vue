<script setup lang="ts">
import type { ModelReport } from '../../../lab/api/protocol.ts';
import AppBadge from '../../components/AppBadge.vue';
import { formatNumber } from '../../format.ts';

defineProps<{ report: ModelReport; chosen: number | undefined }>();
const emit = defineEmits<{ choose: [output: number] }>();

/** Below this, a 95% band is too narrow to be chance in an episode of some dozens of steps. */
const OVERCONFIDENT = 0.8;
const percent = (share: number): string => `${Math.round(100 * share)}%`;
</script>

<template>
  <section class="panel outputs" aria-label="Which inputs matter">
    <div class="padded">
      <h3>Which inputs matter, and how well it predicted</h3>
      <p class="muted">
        Each input's share of the variation, and the one-step error in an episode not yet seen.
      </p>
    </div>
    <div class="scroll grow">
      <table>
        <thead>
          <tr>
            <th>output</th>
            <th v-for="input in report.inputs" :key="input" class="share">{{ input }}</th>
            <th class="number">noise</th>
            <th class="number">error</th>
            <th class="number">in 95% band</th>
          </tr>
        </thead>
        <tbody>
          <tr
            v-for="({ name, relevance, noise, validation }, i) in report.outputs"
            :key="i"
            :class="{ selected: i === chosen }"
          >
            <th scope="row">
              <button type="button" class="bare" :aria-pressed="i === chosen" @click="emit('choose', i)">
                {{ name }}
              </button>
            </th>
            <td
              v-for="(share, input) in relevance"
              :key="input"
              class="share"
              :style="{ background: `color-mix(in srgb, var(--accent) ${60 * share}%, var(--panel))` }"
            >
              {{ percent(share) }}
            </td>
            <td class="number">{{ formatNumber(noise, 2) }}</td>
            <td class="number">{{ formatNumber(validation?.error, 2) }}</td>
            <td class="number">
              <AppBadge
                v-if="validation"
                :tone="validation.coverage < OVERCONFIDENT ? 'warn' : 'good'"
                :title="
                  validation.coverage < OVERCONFIDENT
                    ? 'The model was surer than it had reason to be'
                    : undefined
                "
                >{{ percent(validation.coverage) }}</AppBadge
              >
              <template v-else>–</template>
            </td>
          </tr>
        </tbody>
      </table>
    </div>
  </section>
</template>

<style scoped>
.outputs {
  display: flex;
  flex-direction: column;
  min-height: 0;
  overflow: hidden;
}
.padded {
  padding-block: 6px 4px;
}
p {
  font-size: 12px;
}
th,
td {
  padding: 5px 6px;
  font-size: 12px;
}
th:first-child {
  padding-left: 12px;
}
.share {
  text-align: center;
}
</style>
