<script setup lang="ts">
import { computed } from 'vue';
import { count } from '../../../core/text.ts';
import AppSelect from '../../components/AppSelect.vue';
import { useTeach } from '../../stores/teach.ts';

/** The folder of a recording. */
const folder = defineModel<string | undefined>({ required: true });
const teach = useTeach();
const recordings = computed(() => teach.recordings?.filter(({ episodes }) => episodes.length > 0) ?? []);
</script>

<template>
  <AppSelect
    v-if="recordings.length > 0"
    label="Demonstrations"
    :options="[
      'none',
      ...recordings.map(({ name, episodes }) => `${name} (${count(episodes.length, 'episode')})`),
    ]"
    :model-value="recordings.findIndex((recording) => recording.folder === folder) + 1"
    @update:model-value="folder = recordings[$event - 1]?.folder"
  />
</template>
