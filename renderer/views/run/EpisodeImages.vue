<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';

const props = defineProps<{ folder: string; episode: number; /** May be fractional. */ step: number }>();
const emit = defineEmits<{ ready: [] }>();

/** Opening a run never starts Python. Once the user has asked, each episode that they look at is rendered. */
const isWanted = ref(false);
const { value: rendering, problem } = useQuery('renderEpisode', () =>
  isWanted.value ? { folder: props.folder, episode: props.episode } : undefined,
);
watch(
  () => props.episode,
  () => (rendering.value = undefined),
);
watch(rendering, (value) => value && emit('ready'));
const image = computed(() => {
  const { images = [], stride = 1 } = rendering.value ?? {};
  return images.at(Math.min(Math.ceil(props.step / stride - 0.5), images.length - 1));
});
</script>

<template>
  <EmptyState
    v-if="!isWanted"
    title="See it as the environment draws it"
    hint="This starts Python, and runs the episode's actions again."
  >
    <AppButton label="Render" icon="play" kind="primary" :action="() => (isWanted = true)" />
  </EmptyState>
  <div v-else-if="problem" class="grow padded scroll"><ProblemNote :problem /></div>
  <EmptyState
    v-else-if="!rendering"
    :title="`Rendering episode ${episode}…`"
    hint="It takes a few seconds."
  />
  <figure v-else class="grow">
    <img
      v-if="image"
      :src="`data:image/png;base64,${image}`"
      alt="The episode, as its environment draws it"
    />
    <figcaption v-if="rendering.strayedAt !== null" class="panel padded">
      The pictures end at step {{ rendering.strayedAt }}. There the environment went another way than it did
      in the run, so it has changed since, or it draws on something other than its seed.
    </figcaption>
  </figure>
</template>

<style scoped>
figure {
  position: relative;
  margin: 0;
  background: var(--sunken);
}
img {
  position: absolute;
  width: 100%;
  height: 100%;
  object-fit: contain;
}
figcaption {
  position: absolute;
  inset: auto 8px 8px;
}
</style>
