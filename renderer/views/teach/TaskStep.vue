<script setup lang="ts">
import { computed, ref, watch } from 'vue';
import { useRouter } from 'vue-router';
import { useQuery } from '../../api/use-query.ts';
import AppButton from '../../components/AppButton.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import { useScenarios } from '../../stores/scenarios.ts';
import { useTeach } from '../../stores/teach.ts';
import DemonstrationChoice from '../scenarios/DemonstrationChoice.vue';
import PlantSwitch from '../scenarios/PlantSwitch.vue';
import TaskForm from './TaskForm.vue';
import TaskScene from './TaskScene.vue';

const [lab, arms, teach, scenarios, router] = [useLab(), useArms(), useTeach(), useScenarios(), useRouter()];

const { value: preview, problem } = useQuery(
  'previewTask',
  () => (teach.task && teach.twin !== undefined ? { twin: teach.twin, task: teach.task } : undefined),
  () => lab.versions.arms,
);
const obstacle = computed(() => problem.value ?? preview.value?.problem);

const demonstrations = ref<string>();
watch(
  () =>
    teach.recording?.episodes.length && teach.task?.task === 'push' ? teach.recording.folder : undefined,
  (folder) => (demonstrations.value = folder),
  { immediate: true },
);

async function save(): Promise<void> {
  lab.notify({ text: `Saved in ${(await teach.save()) ?? ''}` });
}

async function openAsCode(): Promise<void> {
  if (!teach.task) return;
  const file = await lab.call('taskAsCode', { name: teach.taskName, task: teach.task });
  scenarios.chosen = file;
  await router.push({ name: 'scenarios' });
  await lab.call('editScenario', { file });
}

async function practise(): Promise<void> {
  const scenario = await teach.save();
  if (scenario === undefined) return;
  const arm = arms.isReal ? teach.twin : undefined;
  const request = {
    ...{ scenario, settings: {}, arm, twin: arm ? undefined : teach.twin, confirmed: arm !== undefined },
    logs: demonstrations.value === undefined ? undefined : { paths: [demonstrations.value] },
  };
  const run = async (): Promise<unknown> => {
    if (arm && teach.arm?.teaching.leader) await lab.call('endTeleoperation', { name: arm });
    return router.push({ name: 'run', query: { folder: await lab.call('startRun', request) } });
  };
  await arms.withWord(arm, { what: `practise ${teach.taskName}`, label: 'Start practising', run });
}
</script>

<template>
  <div class="split step">
    <div class="panel stack stage">
      <TaskScene v-if="preview && teach.task" v-model="teach.task" :preview />
    </div>
    <section class="panel editor" aria-label="The task editor">
      <div class="stack scroll grow padded fields">
        <TaskForm v-if="preview && teach.task" v-model="teach.task" :preview />
      </div>
      <footer class="stack padded">
        <ProblemNote v-if="obstacle" :problem="obstacle" />
        <p v-else role="status" aria-label="The task in words">{{ preview?.summary?.description }}</p>
        <PlantSwitch />
        <DemonstrationChoice v-model="demonstrations" />
        <div class="row">
          <AppButton label="Save" icon="save" :disabled="!teach.task || teach.isSaved" :action="save" />
          <AppButton
            label="Open as code"
            icon="edit"
            :disabled="!preview || Boolean(obstacle)"
            :action="openAsCode"
          />
          <span class="grow" />
          <AppButton
            label="Practise"
            icon="play"
            kind="primary"
            :disabled="!preview || Boolean(obstacle)"
            :action="practise"
          />
        </div>
      </footer>
    </section>
  </div>
</template>

<style scoped src="./step.css"></style>
<style scoped>
.editor {
  display: flex;
  flex-direction: column;
}
.fields {
  gap: 6px;
}
.fields > :deep(*) {
  flex: none;
}
footer {
  flex: none;
  gap: 7px;
  border-top: 1px solid var(--line);
}
</style>
