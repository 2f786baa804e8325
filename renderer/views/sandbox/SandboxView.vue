<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { useRoute, useRouter } from 'vue-router';
import { vector3 } from '../../../core/math/rotations.ts';
import { addScaled, norm, subtract } from '../../../core/math/vectors.ts';
import type { Snapshot } from '../../../core/sandbox/picture.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { framingOf, type Arrow, type Framing, type Grip } from '../../scene/poses.ts';
import SceneView from '../../scene/SceneView.vue';
import { useTheme } from '../../stores/theme.ts';
import LinkTools from './LinkTools.vue';
import SceneTools from './SceneTools.vue';
import { useSandbox } from './use-sandbox.ts';

const [route, router, theme] = [useRoute(), useRouter(), useTheme()];
const textOf = (key: string): string | undefined =>
  [route.query[key]].flat().find((value) => typeof value === 'string');
const choice = computed(() => {
  const file = textOf('file');
  return {
    scene: textOf('scene'),
    robot: file === undefined ? undefined : { file, skeleton: textOf('skeleton') },
  };
});
const { value: scenes } = useQuery('listScenes', () => ({}));
const { clock, frame, problem, drag, reset, step, obey } = useSandbox(() => choice.value);
const options = computed(() => [...(scenes.value ?? []), ...(choice.value.robot ? ['The robot'] : [])]);

const selected = ref<string>();
const showsContacts = ref(false);
const title = computed(() => frame.value?.makeup.name);
watch(title, () => (selected.value = undefined));

/** Taken once for a scene, from all that can move. */
const framing = computed<(Framing & { title: string | undefined }) | undefined>((last) => {
  if (!frame.value || last?.title === title.value) return last;
  const { makeup, snapshot } = frame.value;
  const bodies = makeup.scene.bodies.map((body, i) =>
    makeup.links[i].canMove ? { ...body, role: undefined } : body,
  );
  return { ...framingOf({ ...makeup.scene, bodies }, snapshot.poses), title: title.value };
});
/** The same object while no mesh comes or goes, so that nothing is built again. */
const meshes = computed<NonNullable<typeof frame.value>['makeup']['meshes'] | undefined>((last) => {
  const now = frame.value?.makeup.meshes;
  return last && Object.keys(last).join() === Object.keys(now ?? {}).join() ? last : now;
});
const makeup = computed(() => frame.value?.makeup);

/** Lengths grow with the logarithm of the force, so that a touch and a blow both show. */
function arrowsOf(forces: Snapshot['pushes'], color: string, share: number): Arrow[] {
  const size = framing.value ? share * norm(subtract(framing.value.position, framing.value.target)) : 0;
  return forces.map(({ at, force }) => ({
    from: at,
    to: vector3(addScaled(at, (size * Math.log1p(norm(force))) / (norm(force) || 1), force)),
    color,
  }));
}

const moment = computed(() => {
  const { poses = [], pushes = [], contacts = [] } = frame.value?.snapshot ?? {};
  return {
    poses,
    arrows: [
      ...arrowsOf(pushes, theme.palette.bad, 0.025),
      ...arrowsOf(showsContacts.value ? contacts.slice(0, 200) : [], theme.palette.good, 0.012),
    ],
  };
});

function onGrip(grip: Grip | undefined): void {
  const link = grip && makeup.value?.links[grip.body].name;
  drag.value = grip && link !== undefined ? { link, point: grip.point, target: grip.target } : undefined;
  selected.value = link ?? selected.value;
  if (grip && norm(subtract(grip.target, grip.start)) > 1e-3) clock.isPlaying = true;
}

async function act(label: string): Promise<void> {
  await obey({ type: 'action', label });
  clock.isPlaying = true;
}
</script>

<template>
  <div class="split sandbox">
    <section class="stack" aria-label="The scene">
      <div class="row">
        <AppSelect
          label="Scene"
          :options
          :model-value="choice.robot ? options.length - 1 : Math.max(0, options.indexOf(choice.scene ?? ''))"
          @update:model-value="router.push({ query: { scene: scenes?.[$event] } })"
        />
        <p class="muted clip grow" :title="makeup?.description">{{ makeup?.description }}</p>
      </div>
      <ProblemNote v-if="problem" :problem />
      <div class="panel stack grow stage">
        <SceneView
          v-if="makeup && framing"
          :key="title"
          :scene="makeup.scene"
          :meshes
          :moment
          :framing
          :label="`${title} in 3D`"
          :can-grab="(body) => makeup?.links[body].canMove ?? false"
          @grip="onGrip"
        />
        <EmptyState v-else-if="!problem" title="Setting the scene…" hint="" />
        <div class="row padded">
          <AppButton
            :label="clock.isPlaying ? 'Pause' : 'Play'"
            :icon="clock.isPlaying ? 'pause' : 'play'"
            kind="primary"
            :disabled="!frame"
            :action="() => (clock.isPlaying = !clock.isPlaying)"
          />
          <AppButton label="Step" icon="right" :disabled="!frame || clock.isPlaying" :action="step" />
          <AppButton label="Reset" icon="again" :action="reset" />
          <AppButton
            label="Replay"
            :disabled="clock.frames < 2"
            :action="() => Object.assign(clock, { at: 0, isPlaying: true })"
          />
          <input
            v-model.number="clock.at"
            class="grow"
            type="range"
            aria-label="Recorded frame"
            min="0"
            :max="clock.frames - 1"
            @pointerdown="clock.isPlaying = false"
          />
          <span class="number time" role="timer">{{ frame?.snapshot.time.toFixed(2) }} s</span>
          <label class="row"><input v-model="showsContacts" type="checkbox" />Contacts</label>
        </div>
      </div>
    </section>
    <aside v-if="makeup" :key="title" class="panel padded scroll stack" aria-label="Tools">
      <SceneTools :makeup @act="act" @command="obey" />
      <LinkTools v-model="selected" :makeup @command="obey" @play="clock.isPlaying = true" />
    </aside>
  </div>
</template>

<style scoped>
.sandbox {
  grid-template-columns: minmax(0, 1fr) 330px;
}
.stage {
  gap: 0;
  overflow: hidden;
}
.time {
  width: 56px;
}
aside > :deep(*) {
  flex: none;
}
</style>
