<script setup lang="ts">
import { computed, ref, shallowRef, watch } from 'vue';
import { vector3 } from '../../../core/math/rotations.ts';
import type { SandboxCommand } from '../../../core/sandbox/commands.ts';
import type { SandboxMakeup } from '../../../core/sandbox/sandbox.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import { DEFAULT_COLOR } from '../../scene/poses.ts';
import VectorInput from '../../components/VectorInput.vue';

const props = defineProps<{ makeup: SandboxMakeup }>();
const emit = defineEmits<{ command: [command: SandboxCommand]; play: [] }>();
const selected = defineModel<string | undefined>({ required: true });

/** Seconds that a push or a torque lasts. */
const NUDGE = 0.2;
const SPRINGS = { stiffness: 'Stiffness', damping: 'Damping', rest: 'Rest position' } as const;

const links = computed(() => props.makeup.links.filter(({ isSkin }) => !isSkin));
const names = computed(() => links.value.map(({ name }) => name));
const link = computed(
  () =>
    links.value.find(({ name }) => name === selected.value) ??
    links.value.find(({ canMove }) => canMove) ??
    links.value[0],
);
const shapes = computed(
  () => props.makeup.scene.bodies.find(({ name }) => name === link.value.name)?.shapes ?? [],
);
const others = computed(() => names.value.filter((name) => name !== link.value.name));

const [force, torques] = [shallowRef<readonly number[]>([]), shallowRef<readonly number[]>([])];
const [other, shapeChoice] = [ref(0), ref(0)];
const shape = computed(() => shapes.value.at(Math.max(0, shapeChoice.value - 1)));
watch(
  () => link.value.name,
  () => {
    // Enough to be seen, whatever the link weighs.
    const strength = Number((10 * (link.value.mass || 1)).toPrecision(1));
    [force.value, torques.value] = [
      [strength, 0, 0],
      link.value.axes.map((_, i) => (i === 0 ? strength / 5 : 0)),
    ];
    other.value = shapeChoice.value = 0;
  },
  { immediate: true },
);

function nudge(command: SandboxCommand): void {
  emit('command', command);
  emit('play');
}

function constrain(kind: 'ball' | 'weld'): void {
  emit('command', {
    type: 'constrain',
    kind,
    link: link.value.name,
    to: other.value > 0 ? others.value[other.value - 1] : undefined,
  });
}

function restyle(look: { color?: string; opacity?: number }): void {
  emit('command', {
    type: 'look',
    link: link.value.name,
    shape: shapeChoice.value > 0 ? shapeChoice.value - 1 : undefined,
    ...look,
  });
}

const inputOf = ({ target }: Event): HTMLInputElement => target as HTMLInputElement;
</script>

<template>
  <section class="stack tools" aria-label="The chosen link">
    <div class="row">
      <AppSelect
        class="grow"
        label="Link"
        :options="names"
        :model-value="names.indexOf(link.name)"
        @update:model-value="selected = names[$event]"
      />
      <AppButton
        :label="`Remove ${link.owner}`"
        icon="trash"
        kind="quiet"
        compact
        :action="() => emit('command', { type: 'remove', link: link.name })"
      />
    </div>
    <template v-if="link.canMove">
      <VectorInput v-model="force" label="Force (N)" />
      <VectorInput
        v-if="link.axes.length <= 3 && link.axes.length > 0"
        v-model="torques"
        label="Torque (N·m)"
      />
      <div class="row">
        <AppButton
          label="Push"
          :action="() => nudge({ type: 'push', link: link.name, force: vector3(force), seconds: NUDGE })"
        />
        <AppButton
          v-if="link.axes.length <= 3 && link.axes.length > 0"
          label="Twist its joint"
          :action="() => nudge({ type: 'torque', link: link.name, torques: [...torques], seconds: NUDGE })"
        />
      </div>
      <template v-if="link.axes.length <= 3 && link.axes.length > 0">
        <VectorInput
          v-for="(label, key) in SPRINGS"
          :key
          :label
          :min="key === 'rest' ? undefined : 0"
          :model-value="link.axes.map((axis) => axis[key])"
          @update:model-value="emit('command', { type: 'springs', link: link.name, [key]: $event })"
        />
      </template>
      <div class="row">
        <AppSelect v-model="other" class="grow" label="Join to" :options="['the world', ...others]" />
        <AppButton label="Ball" :action="() => constrain('ball')" />
        <AppButton label="Weld" :action="() => constrain('weld')" />
      </div>
    </template>
    <AppSelect
      v-if="shapes.length > 1"
      v-model="shapeChoice"
      label="Shape"
      :options="['all', ...shapes.map(({ kind }, i) => `${i + 1}: ${kind}`)]"
    />
    <div v-if="shape" class="row">
      <input
        type="color"
        aria-label="Colour"
        :value="shape.color ?? DEFAULT_COLOR"
        @change="restyle({ color: inputOf($event).value })"
      />
      <input
        class="grow"
        type="range"
        aria-label="Opacity"
        min="0"
        max="1"
        step="0.05"
        :value="shape.opacity ?? 1"
        @change="restyle({ opacity: inputOf($event).valueAsNumber })"
      />
      <label class="row"
        ><input
          type="checkbox"
          :checked="shape.opacity !== 0"
          @change="restyle({ opacity: Number(inputOf($event).checked) })"
        />Visible</label
      >
    </div>
  </section>
</template>

<style scoped>
.tools {
  gap: 5px;
  padding-top: var(--gap);
  border-top: 1px solid var(--line);
}
</style>
