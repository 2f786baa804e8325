import type { Playback } from '../../../core/learn/episode.ts';
import { column, range } from '../../../core/math/vectors.ts';
import type { RunSummary } from '../../../core/runs/summary.ts';
import type { ScenarioDescription } from '../../../core/scenario/description.ts';
import type { Curve, PlotSpec, Values } from '../../plot/spec.ts';

/** An episode or a replay, with what the model expected of it. */
export interface Take {
  /** Differs between any two takes of a run. */
  key: string;
  actual: Playback;
  /** What it is drawn against, and what that is called. */
  expected: Playback | null;
  expectedLabel?: string | undefined;
  samples: readonly Playback[];
}

export function learningCurve({ episodes, solvedAt }: RunSummary, planned: number | null): PlotSpec {
  const numbers = range(Math.max(episodes.length, planned ?? 0, 2));
  const curves: Curve[] = [
    {
      label: 'achieved',
      color: 'accent',
      style: 'marked',
      values: numbers.map((i) => episodes.at(i)?.return ?? null),
    },
    {
      label: 'expected by the model',
      color: 'expected',
      style: 'points',
      values: numbers.map((i) => episodes.at(i)?.predictedReturn ?? null),
    },
    {
      label: 'mean of extra episodes',
      color: 'muted',
      style: 'dashed',
      values: numbers.map((i) => episodes.at(i)?.evaluatedReturn ?? null),
    },
  ];
  return {
    title: 'Learning curve',
    x: { label: 'episode', values: numbers.map((i) => i + 1), whole: true },
    yLabel: 'return',
    curves: curves.filter(({ values }, i) => i === 0 || values.some((value) => value !== null)),
    level: solvedAt === null ? undefined : { label: 'solved', value: solvedAt },
  };
}

/** A plot per state and action, and one of the reward. Without a scenario, time is in steps. */
export function signalPlots(
  { actual, expected, expectedLabel = 'expected by the model', samples }: Take,
  scenario: ScenarioDescription | null,
): PlotSpec[] {
  const steps = range(actual.rewards.length + 1);
  const x = {
    label: scenario ? 'time (s)' : 'step',
    values: steps.map((step) => step * (scenario?.dt ?? 1)),
  };
  const plot = (
    title: string,
    yLabel: string,
    read: (playback: Playback) => Values,
    style?: 'held',
  ): PlotSpec => {
    const padded = (playback: Playback): Values => {
      const values = read(playback);
      return steps.map((step) => values[step] ?? null);
    };
    const curves: Curve[] = [
      { label: 'actual', color: 'accent', style, values: padded(actual) },
      ...(expected
        ? [
            {
              label: expectedLabel,
              color: 'expected',
              style: 'dashed',
              values: padded(expected),
            } as const,
          ]
        : []),
      ...samples.map((sample): Curve => ({
        label: 'sampled rollouts',
        color: 'expected',
        style: 'faint',
        values: padded(sample),
      })),
    ];
    return { title, x, yLabel, curves };
  };
  const variables = (kind: 'state' | 'action', width = 0): { name: string; unit: string }[] =>
    range(width).map(
      (i) =>
        scenario?.[kind === 'state' ? 'state' : 'actions'].at(i) ?? { name: `${kind} ${i + 1}`, unit: '' },
    );
  return [
    ...variables('state', actual.states.at(0)?.length).map(({ name, unit }, i) =>
      plot(name, unit || name, ({ states }) => column(states, i)),
    ),
    // The last action is held until the episode ends.
    ...variables('action', actual.actions.at(0)?.length).map(({ name, unit }, i) =>
      plot(
        `${name} (action)`,
        unit || name,
        ({ actions }) => column([...actions, ...actions.slice(-1)], i),
        'held',
      ),
    ),
    // A reward comes at the end of its step.
    plot('reward', 'reward', ({ rewards }) => [null, ...rewards]),
  ];
}
