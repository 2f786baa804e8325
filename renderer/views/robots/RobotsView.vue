<script setup lang="ts">
import { computed } from 'vue';
import { useRoute } from 'vue-router';
import { openByDialog } from '../../api/opening.ts';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import EmptyState from '../../components/EmptyState.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useLab } from '../../stores/lab.ts';
import RobotPanel from './RobotPanel.vue';

const [lab, route] = [useLab(), useRoute()];
const { value: files, problem } = useQuery(
  'listRobots',
  () => ({}),
  () => lab.versions.robots,
);

/** The address names a file, or a folder, which stands for its first robot. */
const chosen = computed(() => {
  const { path } = route.query;
  if (typeof path !== 'string') return files.value?.at(0);
  return (
    files.value?.find(({ file }) => file === path) ??
    files.value?.find(({ file }) => file.startsWith(path) && /[\\/]/.test(file[path.length]))
  );
});
</script>

<template>
  <div class="split robots">
    <section class="stack" aria-label="Robots">
      <div class="row">
        <AppButton label="Open file…" icon="plus" :action="() => openByDialog('robot')" />
        <AppButton label="Folder…" icon="folder" :action="() => openByDialog('robot-folder')" />
      </div>
      <nav class="panel scroll grow" aria-label="Robot files">
        <div
          v-for="{ file, name, folder, opened } in files"
          :key="file"
          :class="['row', { current: file === chosen?.file }]"
        >
          <RouterLink class="grow" :to="{ query: { path: file } }" :title="file">
            <span class="clip">{{ name }}</span>
            <span class="clip muted">{{ folder }}</span>
          </RouterLink>
          <AppButton
            v-if="opened && file === chosen?.file"
            label="Take off the list"
            icon="close"
            kind="quiet"
            compact
            :action="() => lab.call('closeRobot', { place: opened })"
          />
        </div>
      </nav>
    </section>
    <ProblemNote v-if="problem" :problem />
    <RobotPanel v-else-if="chosen" :key="chosen.file" :file="chosen.file" />
    <EmptyState
      v-else-if="files"
      title="Choose a robot"
      hint="Or drop a URDF, xacro, SKEL, SDF or MJCF file here. Drop its whole folder to bring its meshes."
    />
  </div>
</template>

<style scoped>
.robots {
  grid-template-columns: 228px minmax(0, 1fr);
}
nav {
  padding: 4px;
}
nav .row {
  gap: 0;
  border-radius: var(--radius);
}
nav .row:hover {
  background: var(--page);
}
nav .row.current {
  background: var(--accent-soft);
}
nav a {
  padding: 4px 6px;
  color: inherit;
}
nav span {
  display: block;
}
</style>
