import { defineStore } from 'pinia';
import { computed, ref, shallowRef } from 'vue';
import { plainName } from '../../core/text.ts';
import type { Task } from '../../lab/api/protocol.ts';
import { useQuery } from '../api/use-query.ts';
import { useArms } from './arms.ts';
import { useLab } from './lab.ts';

/** What the steps of teaching share: the arm, its recordings, and the task that is being written. */
export const useTeach = defineStore('teach', () => {
  const lab = useLab();
  const arms = useArms();
  /** The name of the arm or the preset that is being taught, and the arm if it is connected. */
  const twin = computed(() => arms.selected?.name);
  const arm = computed(() => lab.arms.find(({ name }) => name === twin.value));

  const { value: recordings } = useQuery(
    'listRecordings',
    () => ({}),
    () => lab.versions.recordings,
  );
  /** What the user has typed. Without it, a recording is called after its arm. */
  const typedName = ref('');
  const recordingName = computed(() => typedName.value.trim() || (twin.value ?? ''));
  const recording = computed(() =>
    recordings.value?.find(({ name }) => name === plainName(recordingName.value)),
  );

  const task = shallowRef<Task>();
  const taskName = ref('my-task');
  /** The task's file, and the task as that has it. */
  const saved = shallowRef<{ file: string; name: string; text: string }>();
  const textNow = (): string => JSON.stringify([task.value, taskName.value]);
  const isSaved = computed(() => saved.value?.text === textNow());

  async function begin(kind: Task['task']): Promise<void> {
    if (twin.value !== undefined) task.value = await lab.call('exampleTask', { twin: twin.value, kind });
  }

  async function open(file: string): Promise<void> {
    const { name = '', ...rest } = await lab.call('getTask', { file });
    task.value = rest;
    taskName.value = name;
    saved.value = { file, name, text: textNow() };
  }

  /** Under a new name it goes into a new file. Returns the file. */
  async function save(): Promise<string | undefined> {
    if (!task.value || isSaved.value) return saved.value?.file;
    const [name, text] = [taskName.value, textNow()];
    const file = await lab.call('saveTask', {
      name,
      task: task.value,
      file: saved.value?.name === name ? saved.value.file : undefined,
    });
    saved.value = { file, name, text };
    return file;
  }

  return {
    twin,
    arm,
    recordings,
    typedName,
    recordingName,
    recording,
    task,
    taskName,
    saved,
    isSaved,
    begin,
    open,
    save,
  };
});
