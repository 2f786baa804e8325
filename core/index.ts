// The `droplab` entry. Whatever is exported here has to keep working in later releases.

export { defineScenario } from './scenario/definition.ts';
export type {
  CustomPolicy,
  LearnedReward,
  ScenarioDefinition,
  StepInfo,
  TunablePrior,
  View,
} from './scenario/definition.ts';
export type {
  Plant,
  PlantContext,
  PlantFactory,
  PlantLog,
  StepReport,
  StepResult,
} from './scenario/plant.ts';
export { withSensors } from './scenario/sensors.ts';
export type { OpenSensor, Sensor, SensorReading, TimedValue } from './scenario/sensors.ts';
export type { Body, Placement, Shape } from './scenario/scene.ts';
export type { Settings } from './scenario/settings.ts';
export { ode } from './sim/ode.ts';
export type { Dynamics, OdeOptions } from './sim/ode.ts';
export { gym } from './gym/plant.ts';
export type { GymOptions } from './gym/options.ts';
export type { Random } from './math/random.ts';
export type { Vector } from './math/vectors.ts';

export { learn, resume } from './runs/learn.ts';
export type { LearnOptions, ResumeOptions, RunEvent } from './runs/learn.ts';
export { createEnvironment } from './learn/environment.ts';
export type { Environment } from './learn/environment.ts';
export type { Choice } from './learn/choice.ts';
export type { Episode } from './learn/episode.ts';
export { openRun } from './runs/open-run.ts';
export type { Run } from './runs/open-run.ts';
export { summariseRun } from './runs/summary.ts';
export type { RunSummary } from './runs/summary.ts';
export { replay } from './runs/replay.ts';
export type { Replay, ReplayOptions } from './runs/replay.ts';
export { predict } from './runs/predict.ts';
export type { Predictions } from './runs/predict.ts';

export { compareRuns } from './compare/compare.ts';
export type { CompareOptions, Comparison } from './compare/compare.ts';
export { exportRuns } from './runs/export/export.ts';
export type { Exported, ExportOptions } from './runs/export/export.ts';

export { loadRobot, loadRobots, parseRobot } from './robot/load.ts';
export type { LoadOptions } from './robot/load.ts';
export type { Actuator, Dof, Geometry, Joint, JointType, Link, Robot } from './robot/model/robot.ts';
export { buildRobot, floor, rigidBody } from './robot/model/build.ts';
export type { JointSpec, LinkSpec, ShapeSpec } from './robot/model/build.ts';
export {
  changeJoint,
  cloneRobot,
  copySubtree,
  extractSubtree,
  mergeRobots,
  moveSubtree,
  removeSubtree,
  restingOn,
  splitRobot,
  withBase,
  withBaseLink,
  withBasePose,
  withFrame,
  withPrefix,
  withStart,
} from './robot/model/edit.ts';
export { chainTo } from './robot/model/lookup.ts';
export type { JointValues } from './robot/model/lookup.ts';
export { reviewRobot } from './robot/model/review.ts';
export { RobotState } from './robot/dynamics/robot-state.ts';
export type { StateOptions, TwistKind } from './robot/dynamics/kinematics.ts';
export { SelfDistances } from './robot/dynamics/distances.ts';
export type { Nearness } from './robot/dynamics/distances.ts';
export { baseVelocity, wheelSpeeds } from './robot/dynamics/mobile-base.ts';
export { compose, invert, transformPoint } from './math/pose.ts';
export type { Pose } from './math/pose.ts';
export type { Quaternion, Vector3 } from './math/rotations.ts';

export { IkSolver } from './control/ik.ts';
export type { IkOptions, IkResult } from './control/ik.ts';
export type { PoseTarget } from './control/pose-error.ts';
export { MoveGroups } from './control/groups/move-groups.ts';
export type { GroupValues } from './control/groups/move-groups.ts';
export { GROUP_DEFINITIONS } from './control/groups/definitions.ts';
export type { GroupsDefinition } from './control/groups/definitions.ts';
export { WholeBodyCommand } from './control/whole-body/command.ts';
export { solveWholeBody, WholeBodyControl } from './control/whole-body/control.ts';
export type { WholeBodyOutcome } from './control/whole-body/control.ts';
export { ankleStrategy, computedTorque, operationalSpace, pd, stablePd } from './control/controllers.ts';
export type { Controller } from './control/controllers.ts';
export { controllerPolicy } from './control/controller-policy.ts';

export { World } from './sim/mujoco/world.ts';
export type { Contact, WorldOptions } from './sim/mujoco/world.ts';
export type { MemberOptions } from './sim/mujoco/members.ts';
export type { SimulatedRobot } from './sim/mujoco/simulated-robot.ts';
export type { Constraint } from './sim/mujoco/mjcf-writer.ts';
export { followCommand } from './sim/follow.ts';
export { softBody } from './sim/soft-body.ts';
export { defineScene } from './sandbox/scene.ts';
export type { SandboxScene, SceneRun } from './sandbox/scene.ts';
export { simulate } from './sim/simulate.ts';
export type { JointState, SimulateOptions } from './sim/simulate.ts';

export { defineSystem } from './plan/systems/definition.ts';
export type { SystemDefinition } from './plan/systems/definition.ts';
export { loadSystem } from './plan/systems/load.ts';
export type { System } from './plan/systems/system.ts';
export { loadProblem } from './plan/files/problem-file.ts';
export { checkTrajectory, readTrajectory, writeTrajectory } from './plan/trajectories.ts';
export type { Motion, PlanningProblem } from './plan/problem.ts';
export type { Verdict } from './plan/check.ts';
export { plan } from './plan/plan.ts';
export type { Planned, PlanOptions, Solution } from './plan/plan.ts';
export { problemScenario } from './plan/learning/problem-scenario.ts';
export { track } from './plan/learning/track.ts';
export type { Tracked, TrackOptions } from './plan/learning/track.ts';

export { DroplabError } from './errors.ts';
export type { Problem } from './errors.ts';
