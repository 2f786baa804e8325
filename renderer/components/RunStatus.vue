<script setup lang="ts">
import type { RunEntry } from '../../lab/api/protocol.ts';
import AppBadge from './AppBadge.vue';

defineProps<{ status: RunEntry['status'] }>();

const TONES = {
  running: 'accent',
  finished: undefined,
  stopped: undefined,
  interrupted: 'warn',
  failed: 'bad',
  damaged: 'bad',
} as const;
</script>

<template>
  <AppBadge :tone="TONES[status]">{{ status }}</AppBadge>
</template>
