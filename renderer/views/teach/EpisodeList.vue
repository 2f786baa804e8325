<script setup lang="ts">
import { problemOf } from '../../../core/errors.ts';
import { formatFixed, formatPercent } from '../../../core/text.ts';
import type { BenchView, RecordingEntry } from '../../../lab/api/protocol.ts';
import AppButton from '../../components/AppButton.vue';
import { useArms } from '../../stores/arms.ts';
import { useLab } from '../../stores/lab.ts';

const props = defineProps<{ arm: BenchView; recording: RecordingEntry; canRecord: boolean }>();
const emit = defineEmits<{ redo: [number: number] }>();
/** The episode that is being reviewed. */
const reviewed = defineModel<number | undefined>({ required: true });
const [lab, arms] = [useLab(), useArms()];

function remarkOn({ problem, cutShort, markers }: RecordingEntry['episodes'][number]): string {
  if (problem) return 'damaged';
  if (cutShort !== null) return 'cut short';
  return (
    markers.map(({ id, share }) => `marker ${id} seen ${formatPercent(share)}`).join(', ') || 'no marker'
  );
}

async function remove(number: number): Promise<void> {
  const { folder } = props.recording;
  if (reviewed.value === number) reviewed.value = undefined;
  await lab.call('deleteRecordedEpisode', { folder, number });
  const run = (): Promise<unknown> => lab.call('restoreRecordedEpisode', { folder, number });
  lab.notify({ text: `Episode ${number} is deleted.`, action: { label: 'Undo', run } });
}

function replay(number: number): Promise<void> {
  const request = { name: props.arm.name, folder: props.recording.folder, number, confirmed: true } as const;
  const play = async (): Promise<void> => {
    reviewed.value = undefined;
    await lab.call('replayRecordedEpisode', request).catch((error: unknown) => {
      // Whoever pressed Stop needs no notice of it.
      if (problemOf(error).kind !== 'interrupted') throw error;
    });
  };
  // The dialog closes at once, so that the arm can be watched.
  const run = (): Promise<void> => Promise.resolve(void lab.attempt(play));
  return arms.withWord(request.name, {
    what: `go to the start of episode ${number}, and repeat it`,
    label: 'Replay',
    run,
  });
}
</script>

<template>
  <table aria-label="Episodes">
    <tbody>
      <tr
        v-for="episode in recording.episodes"
        :key="episode.number"
        :class="{ selected: episode.number === reviewed }"
      >
        <th scope="row">
          <button
            type="button"
            class="bare link"
            :aria-label="`Review episode ${episode.number}`"
            :aria-pressed="episode.number === reviewed"
            @click="reviewed = episode.number === reviewed ? undefined : episode.number"
          >
            Episode {{ episode.number }}
          </button>
        </th>
        <td class="number">{{ episode.seconds === null ? '' : `${formatFixed(episode.seconds, 1)} s` }}</td>
        <td class="muted remark" :title="episode.cutShort ?? episode.problem?.cause">
          {{ remarkOn(episode) }}
        </td>
        <td class="buttons">
          <AppButton
            :label="`Replay episode ${episode.number} on the arm`"
            icon="play"
            kind="quiet"
            compact
            :disabled="arm.hasJob"
            :action="() => replay(episode.number)"
          />
          <AppButton
            :label="`Record episode ${episode.number} again`"
            icon="again"
            kind="quiet"
            compact
            :disabled="!canRecord"
            :action="() => emit('redo', episode.number)"
          />
          <AppButton
            :label="`Delete episode ${episode.number}`"
            icon="trash"
            kind="quiet"
            compact
            :action="() => remove(episode.number)"
          />
        </td>
      </tr>
    </tbody>
  </table>
</template>

<style scoped>
th,
td {
  padding: 1px 5px;
}
.link {
  color: var(--accent);
}
.remark {
  width: 100%;
  white-space: normal;
}
.buttons {
  padding-right: 0;
}
</style>
