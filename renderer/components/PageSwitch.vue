<script setup lang="ts">
import { watchEffect } from 'vue';
import AppButton from './AppButton.vue';

/** Pages through a long list, so that only a screenful or two is ever in the document. */
const props = defineProps<{ total: number; size: number }>();
const first = defineModel<number>({ required: true });

watchEffect(() => {
  if (first.value > 0 && first.value >= props.total) first.value = 0;
});
</script>

<template>
  <div v-if="total > size" class="row pages muted">
    {{ first + 1 }}–{{ Math.min(total, first + size) }} of {{ total.toLocaleString('en') }}
    <AppButton
      label="Previous page"
      icon="left"
      compact
      :disabled="first === 0"
      :action="() => (first -= size)"
    />
    <AppButton
      label="Next page"
      icon="right"
      compact
      :disabled="first + size >= total"
      :action="() => (first += size)"
    />
  </div>
</template>

<style scoped>
.pages {
  flex: none;
  justify-content: flex-end;
  padding: 5px 8px;
  border-top: 1px solid var(--line);
}
</style>
