<script setup lang="ts">
import { formatFixed } from '../../../core/text.ts';
import type { BenchView } from '../../../lab/api/protocol.ts';
import AppBadge from '../../components/AppBadge.vue';
import AppButton from '../../components/AppButton.vue';
import { useLab } from '../../stores/lab.ts';

defineProps<{ arm: BenchView; canJog: boolean }>();

const JOG: Partial<Record<string, number>> = { rad: 0.1, m: 0.003 };
const lab = useLab();
const figure = (value: number | null, digits: number, unit: string): string =>
  value === null ? '–' : `${formatFixed(value, digits)} ${unit}`;
</script>

<template>
  <div class="panel">
    <table aria-label="Motors">
      <thead>
        <tr>
          <th>Joint</th>
          <th v-for="title in ['Position', 'Load', 'Heat', 'Supply', 'Lost']" :key="title" class="number">
            {{ title }}
          </th>
          <th>Errors</th>
          <th>Jog</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="joint in arm.joints" :key="joint.name" :class="{ muted: joint.stale }">
          <th class="clip" :title="`${joint.name}: id ${joint.id}, ${joint.model ?? 'unknown model'}`">
            {{ joint.name }}
          </th>
          <td class="number position">
            {{ figure(joint.calibrated ? joint.position : null, 3, joint.unit) }}
          </td>
          <td class="number load">{{ figure(joint.load === null ? null : 100 * joint.load, 0, '%') }}</td>
          <td class="number">{{ figure(joint.temperature, 0, '°C') }}</td>
          <td class="number">{{ figure(joint.voltage, 1, 'V') }}</td>
          <td class="number">{{ joint.lostReplies }}</td>
          <td>
            <AppBadge v-if="joint.stale" tone="warn">stale</AppBadge>
            <AppBadge v-else-if="joint.faults.length > 0" tone="bad">{{ joint.faults.join(', ') }}</AppBadge>
            <span v-else class="muted">none</span>
          </td>
          <td class="jog">
            <AppButton
              v-for="sign in [-1, 1]"
              :key="sign"
              :label="`Jog ${joint.name} ${sign < 0 ? 'down' : 'up'}`"
              :icon="sign < 0 ? 'left' : 'right'"
              kind="quiet"
              compact
              :disabled="!canJog || !joint.calibrated"
              :action="() => lab.call('jogArm', { joint: joint.name, by: sign * (JOG[joint.unit] ?? 0) })"
            />
          </td>
        </tr>
      </tbody>
    </table>
  </div>
</template>

<style scoped>
.panel {
  overflow: auto hidden;
}
th,
td {
  padding-inline: 7px;
}
tbody th {
  max-width: 130px;
}
.position {
  width: 88px;
}
.load {
  width: 56px;
}
.jog {
  padding: 0;
  line-height: 0;
}
</style>
