// The `droplab` entry. Whatever is exported here has to keep working in later releases.

export { defineScenario } from './scenario/definition.ts';
export type {
  CustomPolicy,
  LearnedReward,
  ScenarioDefinition,
  StepInfo,
  View,
} from './scenario/definition.ts';
export type { Plant, PlantContext, PlantFactory, StepResult } from './scenario/plant.ts';
export type { Body, Placement, Shape } from './scenario/scene.ts';
export type { Settings } from './scenario/settings.ts';
export { builtInScenarioNames } from './scenario/load.ts';
export { ode } from './sim/ode.ts';
export type { Dynamics, OdeOptions } from './sim/ode.ts';
export type { Random } from './math/random.ts';
export type { Vector } from './math/vectors.ts';

export { learn, resume } from './runs/learn.ts';
export type { LearnOptions, ResumeOptions, RunEvent } from './runs/learn.ts';
export type { Episode } from './learn/episode.ts';
export { openRun } from './runs/open-run.ts';
export type { Run } from './runs/open-run.ts';
export { summariseRun } from './runs/summary.ts';
export type { RunSummary } from './runs/summary.ts';
export { replay } from './runs/replay.ts';
export type { Replay, ReplayOptions } from './runs/replay.ts';
export { predict } from './runs/predict.ts';
export type { Predictions } from './runs/predict.ts';

export { DroplabError } from './errors.ts';
export type { Problem } from './errors.ts';
