import { defineStore } from 'pinia';
import { reactive, ref, shallowRef, watch } from 'vue';
import type { Problem } from '../../core/errors.ts';
import type { Vector3 } from '../../core/math/rotations.ts';
import type { Solution } from '../../core/plan/plan.ts';
import type { Motion } from '../../core/plan/problem.ts';
import type { ArgumentsOf } from '../../lab/api/protocol.ts';
import { BLANK, type Draft } from '../views/planning/editing.ts';
import { useLab } from './lab.ts';

/** What is played: a motion or a file. A primitive is not judged against the problem. */
export interface Chosen {
  trajectory: Motion | string;
  isPrimitive?: boolean;
}

const UNDO_STEPS = 100;

/** The problem in the editor and its plans, which outlast the view. */
export const usePlanning = defineStore('planning', () => {
  const lab = useLab();
  const draft = shallowRef<Draft>(BLANK);
  /** What it was opened from. */
  const reference = ref<string>();
  const earlier = shallowRef<Draft[]>([]);
  const warnings = shallowRef<readonly Problem[]>([]);
  const settings = reactive<ArgumentsOf<'planProblem'>['settings']>({
    planner: 'auto',
    timeLimit: 10,
    seed: 1,
  });
  const status = ref<'idle' | 'planning' | 'outdated' | 'ended'>('idle');
  const solutions = shallowRef<Solution[]>([]);
  const tree = shallowRef<[Vector3, Vector3][]>([]);
  const chosen = shallowRef<Chosen>();

  watch(
    () => lab.planEvent,
    (event) => {
      if (!event || status.value !== 'planning') return;
      if (event.type === 'tree') tree.value = event.edges;
      else {
        solutions.value = [...solutions.value, event.solution];
        chosen.value = { trajectory: event.solution.motion };
      }
    },
    { flush: 'sync' },
  );

  function stop(): Promise<unknown> {
    return lab.call('stopPlanning', {});
  }

  /** A trajectory on show stays, to be checked against the changed problem, unless the robots are others. */
  function show(next: Draft): void {
    if (next.robots.map(({ type }) => type).join() !== draft.value.robots.map(({ type }) => type).join())
      chosen.value = undefined;
    [draft.value, solutions.value, tree.value] = [next, [], []];
    if (status.value === 'planning') void lab.attempt(stop);
    status.value = status.value === 'planning' || status.value === 'outdated' ? 'outdated' : 'idle';
  }

  /** The moves of one drag are undone together. */
  function change(next: Draft, isContinued = false): void {
    if (!isContinued) earlier.value = [...earlier.value.slice(-UNDO_STEPS), draft.value];
    show(next);
  }

  function undo(): void {
    show(earlier.value.at(-1) ?? draft.value);
    earlier.value = earlier.value.slice(0, -1);
  }

  /** Without a reference, a blank one. */
  async function open(wanted: string | undefined): Promise<void> {
    const opened =
      wanted === undefined
        ? { problem: BLANK, warnings: [] }
        : await lab.call('openProblem', { reference: wanted });
    change(opened.problem);
    [reference.value, warnings.value, chosen.value] = [wanted, opened.warnings, undefined];
  }

  async function plan(): Promise<void> {
    [status.value, solutions.value, tree.value, chosen.value] = ['planning', [], [], undefined];
    await lab.call('planProblem', { problem: draft.value, settings: { ...settings } }).then(
      () => (status.value = status.value === 'planning' ? 'ended' : 'idle'),
      (error: unknown) => {
        status.value = 'idle';
        throw error;
      },
    );
  }

  return {
    draft,
    reference,
    earlier,
    warnings,
    settings,
    status,
    solutions,
    tree,
    chosen,
    change,
    undo,
    open,
    plan,
    stop,
  };
});
