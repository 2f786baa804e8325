<script setup lang="ts">
import type { LerobotUnits } from '../../core/scenario/plant.ts';

const units = defineModel<LerobotUnits | undefined>({ required: true });
</script>

<template>
  <div class="stack" role="radiogroup" aria-label="Units">
    <p>This data set does not show the units of its joints. Which are they?</p>
    <label class="row"
      ><input v-model="units" type="radio" value="degrees" />Degrees: its robot had use_degrees on</label
    >
    <label class="row"
      ><input v-model="units" type="radio" value="normalised" />Normalised, from −100 to 100</label
    >
  </div>
</template>

<style scoped>
.stack {
  gap: 2px;
}
</style>
