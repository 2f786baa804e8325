<script setup lang="ts">
/** `names` are of the entries; without them they are numbered. */
defineProps<{ label: string; names?: readonly string[] | undefined; min?: number }>();
const values = defineModel<readonly number[]>({ required: true });

function change(index: number, { target }: Event): void {
  const input = target as HTMLInputElement;
  if (input.reportValidity()) values.value = values.value.with(index, input.valueAsNumber);
}
</script>

<template>
  <div class="vector">
    <span class="muted">{{ label }}</span>
    <div class="entries">
      <!-- Without the memo, each redraw would put the old value over what is being typed. -->
      <label v-for="(value, i) in values" :key="i" v-memo="[value, label, names?.[i], values.length]">
        <small v-if="names" class="muted" aria-hidden="true">{{ names[i] }}</small>
        <input
          type="number"
          step="any"
          required
          :min
          :value
          :aria-label="values.length > 1 ? `${label} ${names?.[i] ?? i + 1}` : label"
          @change="change(i, $event)"
        />
      </label>
    </div>
  </div>
</template>

<style scoped>
.vector {
  display: grid;
  grid-template-columns: 84px minmax(0, 1fr);
  gap: 4px;
  align-items: center;
}
.entries {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(54px, 1fr));
  gap: 0 4px;
}
input {
  width: 100%;
}
</style>
