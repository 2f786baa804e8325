<script setup lang="ts">
import { computed, ref } from 'vue';
import { formatFixed } from '../../../core/text.ts';
import type { ArgumentsOf, BenchView } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import AppSelect from '../../components/AppSelect.vue';
import ExportButton from '../../components/ExportButton.vue';
import ProblemNote from '../../components/ProblemNote.vue';
import { armLabel, useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';
import { useTeach } from '../../stores/teach.ts';
import ReleaseDialog from '../hardware/ReleaseDialog.vue';
import TwinScene from '../hardware/TwinScene.vue';
import CameraPicture from './CameraPicture.vue';
import EpisodeList from './EpisodeList.vue';
import EpisodeReview from './EpisodeReview.vue';
import ImportDialog from './ImportDialog.vue';
import VirtualHand from './VirtualHand.vue';

const props = defineProps<{ arm: BenchView }>();
const [lab, arms, teach] = [useLab(), useArms(), useTeach()];
const { name } = props.arm;
const teaching = computed(() => props.arm.teaching);

const leaders = computed(() =>
  (arms.shelf?.arms ?? [])
    .filter((each) => each.name !== name && !each.problem && each.needs !== 'calibration')
    .sort((a, b) => Number(b.leader) - Number(a.leader)),
);
const picked = ref<number>();
/** Undefined is a hand on the limp arm, which is the last choice. */
const way = computed(() => picked.value ?? (leaders.value.at(0)?.leader ? 0 : leaders.value.length));
const leader = computed(() => teaching.value.leader ?? leaders.value.at(way.value)?.name);
const handled = computed(() =>
  leader.value === undefined ? props.arm : lab.arms.find((each) => each.name === teaching.value.leader),
);
const isRecording = computed(() => teaching.value.recording !== null);
const canRecord = computed(
  () =>
    !isRecording.value &&
    (teaching.value.hasCaughtUp ||
      (leader.value === undefined && props.arm.state === 'released' && !props.arm.hasJob)),
);

const isReleasing = ref(false);
const video = ref(false);
const reviewed = ref<number>();

function follow(): Promise<void> {
  const request = { name, leader: leader.value ?? '', confirmed: true } as const;
  return arms.withWord(name, {
    what: `move slowly to where ${request.leader} is, and then follow it`,
    label: 'Follow',
    run: () => lab.call('startTeleoperation', request),
  });
}

function take(replaces?: number): ArgumentsOf<'startRecording'> {
  reviewed.value = undefined;
  const task = teach.task?.description ?? teach.recordingName;
  return { name, recording: teach.recordingName, task, video: video.value, replaces };
}

const record = (replaces?: number): Promise<unknown> => lab.call('startRecording', take(replaces));
const canShowSample = computed(
  () => Boolean(handled.value?.faults && props.arm.faults) && teach.task?.task === 'push',
);

async function recordSample(): Promise<void> {
  if (teach.task) await lab.call('recordSample', { ...take(), push: teach.task });
}
</script>

<template>
  <div class="split step">
    <div v-if="reviewed !== undefined && teach.recording" class="panel stack stage">
      <EpisodeReview :key="reviewed" :folder="teach.recording.folder" :number="reviewed" />
    </div>
    <div v-else class="live">
      <TwinScene :arm :shows-calibration-pose="false" />
      <div v-if="arm.camera.source" class="panel stack stage inset"><CameraPicture :arm /></div>
    </div>
    <div class="stack scroll side">
      <section class="panel padded stack" aria-label="Moving the arm">
        <h2>Move the arm</h2>
        <template v-if="teaching.leader">
          <div class="row">
            <p class="grow" role="status" aria-label="Teleoperation">
              {{
                teaching.hasCaughtUp
                  ? `${name} follows ${teaching.leader}.`
                  : `${name} is easing in to ${teaching.leader}…`
              }}
            </p>
            <AppButton label="End, and hold" :action="() => lab.call('endTeleoperation', { name })" />
          </div>
        </template>
        <template v-else>
          <div class="row">
            <AppSelect
              label="With"
              :options="[...leaders.map(armLabel), 'your hand, on the limp arm']"
              :model-value="way"
              @update:model-value="picked = $event"
            />
            <AppButton
              v-if="leader"
              label="Follow it…"
              kind="primary"
              :disabled="arm.hasJob"
              :action="follow"
            />
            <AppButton
              v-else-if="arm.state !== 'released'"
              label="Release…"
              kind="primary"
              :disabled="arm.hasJob"
              :action="() => (isReleasing = true)"
            />
          </div>
          <p class="muted">
            {{
              leader
                ? 'The arm keeps to all its limits, and holds if the leader is lost.'
                : 'Hold it by the forearm, so that you do not hide the marker.'
            }}
          </p>
        </template>
        <VirtualHand v-if="handled?.faults && handled.state === 'released'" :arm="handled" />
        <ProblemNote v-if="teaching.problem" :problem="teaching.problem" />
      </section>
      <section class="panel padded stack" aria-label="Recording">
        <h2>Record it</h2>
        <div class="row">
          <label class="row grow"
            ><span class="muted">Recording</span
            ><input
              v-model="teach.typedName"
              class="grow"
              list="recordings"
              maxlength="40"
              :placeholder="name"
              :disabled="isRecording"
          /></label>
          <datalist id="recordings">
            <option v-for="each in teach.recordings" :key="each.name" :value="each.name" />
          </datalist>
          <label class="row"
            ><input v-model="video" type="checkbox" :disabled="!arm.camera.source || isRecording" />With
            video</label
          >
        </div>
        <div class="row">
          <AppButton
            v-if="isRecording"
            :label="`End the episode (${formatFixed(teaching.recording ?? 0, 0)} s)`"
            icon="stop"
            kind="danger"
            :action="() => lab.call('endRecording', { name })"
          />
          <AppButton
            v-else
            label="Record an episode"
            icon="record"
            kind="primary"
            :disabled="!canRecord"
            :action="() => record()"
          />
          <AppButton
            v-if="canShowSample"
            label="Let a virtual hand show a push"
            :disabled="!canRecord"
            :action="recordSample"
          />
        </div>
        <p class="muted">
          For a push, point the hand down, close the gripper, and keep the tip low. It need not end on the
          mark.
        </p>
        <p v-if="!arm.camera.isCalibrated" class="muted">
          Without a calibrated camera, only the arm is recorded.
        </p>
        <p v-if="teaching.replaying !== null" role="status">
          Replaying: {{ formatFixed(teaching.replaying, 1) }} s
        </p>
        <ProblemNote v-if="teach.recording?.problem" :problem="teach.recording.problem" />
        <EpisodeList
          v-if="teach.recording"
          v-model="reviewed"
          :arm
          :recording="teach.recording"
          :can-record
          @redo="lab.attempt(() => record($event))"
        />
        <div class="row">
          <ImportDialog :twin="name" />
          <ExportButton
            v-if="teach.recording?.episodes.length"
            :paths="[teach.recording.folder]"
            only="lerobot-arm"
          />
          <RouterLink v-if="teach.recording?.episodes.length" :to="{ name: 'teach', query: { step: 'task' } }"
            >Go on: set the task</RouterLink
          >
        </div>
      </section>
    </div>
    <ReleaseDialog v-if="isReleasing" :name @close="isReleasing = false" />
  </div>
</template>

<style scoped src="./step.css"></style>
<style scoped>
.live {
  position: relative;
  display: grid;
  min-width: 0;
}
.inset {
  position: absolute;
  top: 8px;
  left: 8px;
  width: 38%;
  aspect-ratio: 4 / 3;
}
</style>
