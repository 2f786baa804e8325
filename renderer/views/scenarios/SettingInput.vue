<script setup lang="ts">
import { useId } from 'vue';
import type { SettingField, Settings } from '../../../core/scenario/settings.ts';

type Value = Settings[keyof Settings] | undefined;

const props = defineProps<{ field: SettingField; recommended: Value; choices: readonly string[] }>();
/** Undefined leaves the scenario's own. */
const value = defineModel<Value>({ default: undefined });
const id = useId();

function onInput({ target }: Event): void {
  const input = target as HTMLInputElement;
  if (props.field.type === 'boolean') value.value = input.checked;
  else if (props.field.type === 'choice') value.value = input.value as Value;
  else if (!input.validity.badInput) value.value = input.value === '' ? undefined : input.valueAsNumber;
}
</script>

<template>
  <div :class="['setting', { changed: value !== undefined && value !== recommended }]">
    <label :for="id"
      >{{ field.title }}<span v-if="field.unit" class="muted"> ({{ field.unit }})</span></label
    >
    <input
      v-if="field.type === 'boolean'"
      :id
      type="checkbox"
      :checked="Boolean(value ?? recommended)"
      :aria-describedby="`${id}-help`"
      @change="onInput"
    />
    <select
      v-else-if="field.type === 'choice'"
      :id
      :value="value ?? recommended"
      :aria-describedby="`${id}-help`"
      @change="onInput"
    >
      <option v-for="choice in choices" :key="choice">{{ choice }}</option>
    </select>
    <input
      v-else
      :id
      type="number"
      :value
      :placeholder="String(recommended ?? 'automatic')"
      :min="field.min"
      :max="field.max"
      :step="field.type === 'integer' ? 1 : 'any'"
      :aria-describedby="`${id}-help`"
      @input="onInput"
    />
    <p :id="`${id}-help`" class="muted">{{ field.description }}</p>
  </div>
</template>

<style scoped>
.setting {
  display: grid;
  grid-template-columns: 1fr 104px;
  align-items: center;
  gap: 0 10px;
  padding: 5px 0;
}
.changed label {
  color: var(--accent);
  font-weight: 600;
}
input,
select {
  grid-row: span 2;
}
input[type='checkbox'] {
  justify-self: start;
}
p {
  font-size: 11.5px;
  line-height: 1.3;
}
p::first-letter {
  text-transform: uppercase;
}
</style>
