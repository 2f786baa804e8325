<script setup lang="ts">
import AppDialog from '../../components/AppDialog.vue';
import { useLab } from '../../stores/lab.ts';

defineProps<{ name: string }>();
const emit = defineEmits<{ close: [] }>();
const lab = useLab();
</script>

<template>
  <AppDialog
    title="Release the arm?"
    confirm="I am supporting it: release"
    :action="() => lab.call('releaseArm', { name, supported: true })"
    @close="emit('close')"
  >
    <p>The torque of {{ name }} goes off, and it has no brakes. Support it, or park it first.</p>
  </AppDialog>
</template>
