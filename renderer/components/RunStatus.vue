<script setup lang="ts">
import type { RunEntry, SweepEntry } from '../../lab/api/protocol.ts';
import AppBadge from './AppBadge.vue';

defineProps<{ status: (RunEntry | SweepEntry)['status'] }>();

const TONES = {
  running: 'accent',
  finished: undefined,
  stopped: undefined,
  interrupted: 'warn',
  waiting: 'warn',
  failed: 'bad',
  damaged: 'bad',
} as const;
</script>

<template>
  <AppBadge :tone="TONES[status]">{{ status }}</AppBadge>
</template>
