<script setup lang="ts">
defineProps<{ title: string; hint: string }>();
</script>

<template>
  <div class="empty stack grow">
    <h2>{{ title }}</h2>
    <p class="muted">{{ hint }}</p>
    <div v-if="$slots.default" class="row"><slot /></div>
  </div>
</template>

<style scoped>
.empty {
  align-items: center;
  justify-content: center;
  gap: 6px;
  padding: 20px;
  text-align: center;
}
p {
  max-width: 420px;
}
.row {
  margin-top: 6px;
}
</style>
