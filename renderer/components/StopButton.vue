<script setup lang="ts">
import { useLab } from '../stores/lab.ts';

/** Unlike other buttons it never waits for its last press. */
const lab = useLab();
</script>

<template>
  <button
    v-if="lab.arm"
    type="button"
    class="stop"
    title="Holds every arm where it is (Esc)"
    aria-label="Stop the arm"
    @click="lab.stopArm"
  >
    STOP <kbd>Esc</kbd>
  </button>
</template>

<style scoped>
.stop {
  flex: none;
  height: 30px;
  padding: 0 12px;
  border: 0;
  border-radius: var(--radius);
  background: #c62828;
  color: #fff;
  font: inherit;
  font-weight: 700;
  letter-spacing: 0.04em;
  cursor: pointer;
}
kbd {
  margin-left: 4px;
  font: inherit;
  font-size: 11px;
  font-weight: 400;
}
</style>
