<script setup lang="ts">
import { computed, watch } from 'vue';
import { useQuery } from '../../api/use-query.ts';
import PlaybackBar from '../../components/PlaybackBar.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useClock } from '../../components/use-clock.ts';
import { framingOf, posesAt } from '../../scene/poses.ts';
import SceneView from '../../scene/SceneView.vue';

const props = defineProps<{ folder: string; number: number }>();
const { value: episode, problem } = useQuery('getRecordedEpisode', () => ({ ...props }));
const duration = computed(() => (episode.value ? (episode.value.frames.length - 1) * episode.value.dt : 0));
const clock = useClock(() => duration.value);
watch(episode, () => clock.restart());

const shown = computed(() => {
  if (!episode.value) return undefined;
  const { scene, frames, dt } = episode.value;
  // A marker that is hidden is far away, so frames are not blended.
  return { poses: posesAt(scene, frames, Math.round(clock.time / dt)) };
});
const framing = computed(() => {
  const { scene, frames } = episode.value ?? {};
  return scene && frames && { ...framingOf(scene, posesAt(scene, frames, 0)), floor: 0 };
});
const { value: picture } = useQuery('getRecordedPicture', () => {
  const { video = [] } = episode.value ?? {};
  const place = video.findLast(({ time }) => time <= clock.time) ?? video.at(0);
  return place && { ...props, start: place.start, length: place.length };
});
</script>

<template>
  <ProblemNote v-if="problem" :problem />
  <template v-else-if="episode && shown && framing">
    <SceneView
      :scene="episode.scene"
      :meshes="episode.meshes"
      :moment="shown"
      :framing
      label="Playback of the demonstration"
    >
      <p class="caption muted">Episode {{ number }}, as it was recorded</p>
      <img v-if="picture" class="inset" :src="`data:image/jpeg;base64,${picture}`" alt="Its video" />
    </SceneView>
    <PlaybackBar :clock :duration :step="episode.dt" @speed="clock.speed = $event" />
  </template>
</template>

<style scoped>
.caption {
  position: absolute;
  bottom: 8px;
  left: 10px;
}
.inset {
  position: absolute;
  top: 8px;
  left: 8px;
  width: 34%;
  border-radius: var(--radius);
}
</style>
