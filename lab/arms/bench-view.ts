import type { Pose } from '../../core/math/pose.ts';
import type { Vector3 } from '../../core/math/rotations.ts';
import { sum } from '../../core/math/statistics.ts';
import { norm } from '../../core/math/vectors.ts';
import { chainTo } from '../../core/robot/model/lookup.ts';
import { SceneBuilder } from '../../core/robot/scene.ts';
import type { Meshes, Scene } from '../../core/scenario/scene.ts';
import type { Arm } from '../../hardware/arms/arm.ts';
import { holdsWithoutHost } from '../../hardware/arms/config.ts';
import { hasLerobotForm } from '../../hardware/arms/lerobot.ts';
import { robotFileOf } from '../../hardware/arms/presets.ts';
import { tipOf } from '../../hardware/plant/tip-kinematics.ts';
import type { ArmStatus } from '../../hardware/safety/status.ts';
import type { TravelSoFar } from '../../hardware/setup/calibration.ts';
import type { Faults } from '../../hardware/virtual/faults.ts';
import { needsOf, type ArmEntry } from './arm-shelf.ts';
import type { CameraView } from './bench-camera.ts';
import type { ConnectedArm } from './connected-arm.ts';
import type { IdentifyProgress } from './identification.ts';
import type { TeachingView } from './teaching.ts';

/** What `arm status` prints with --json. */
export interface ArmReport extends ArmStatus {
  title: string;
  protocol: string;
  port: string;
  virtual: boolean;
  holdsWithoutHost: boolean;
  leader: boolean;
  needs: ArmEntry['needs'];
}

/** All that the pages are told of a connected arm, ten times a second. */
export interface BenchView extends ArmReport {
  /** Of the bodies of the twin's scene. */
  poses: Pose[];
  tip: Vector3;
  /** Its twin's. */
  robotFile: string;
  canCalibrate: boolean;
  calibrationPose: string | null;
  hasLerobotForm: boolean;
  /** Of a virtual arm on the memory port. */
  faults: Faults | null;
  /** Whether its twin has been fitted to it. */
  hasFit: boolean;
  hasJob: boolean;
  /** What that job is, in words. */
  use: string | null;
  identifying: IdentifyProgress | null;
  /** What a run is waiting for the user to do. */
  request: string | null;
  /** While it is being calibrated. */
  travel: TravelSoFar[] | null;
  teaching: TeachingView;
  camera: CameraView;
}

export interface TwinScene {
  scene: Scene;
  meshes: Meshes;
  /** Where the arm is put by hand for calibration. */
  calibrationPose: Pose[];
}

export function posesOf(arm: Arm, pose: readonly number[]): Pose[] {
  const state = arm.posed(pose);
  return arm.robot.links.map(({ name }) => state.pose(name));
}

export function reportOn({ supervisor, connection }: ConnectedArm): ArmReport {
  const { name, config } = supervisor.arm;
  return {
    ...supervisor.status(),
    title: config.title ?? name,
    protocol: config.bus.protocol,
    port: connection.port,
    virtual: connection.isVirtual,
    holdsWithoutHost: holdsWithoutHost(config),
    leader: config.leader === true,
    needs: needsOf(config),
  };
}

export function viewOfArm(
  connected: ConnectedArm,
): Omit<BenchView, 'hasJob' | 'use' | 'identifying' | 'request' | 'travel' | 'teaching' | 'camera'> {
  const [report, { arm }] = [reportOn(connected), connected.supervisor];
  const pose = report.joints.map(({ position }) => position ?? 0);
  return {
    ...report,
    poses: posesOf(arm, pose),
    tip: tipOf(arm, pose),
    robotFile: robotFileOf(arm.config.robot),
    canCalibrate: arm.joints.some(({ config }) => typeof config.zero !== 'number'),
    calibrationPose: arm.config.calibrationPose ?? null,
    hasLerobotForm: hasLerobotForm(arm.config),
    hasFit: arm.config.fit !== undefined,
    faults: connected.connection.faults ?? null,
  };
}

/** All bodies are scenery, since the camera should not follow any of them. */
export function sceneOfTwin(arm: Arm): TwinScene {
  const builder = new SceneBuilder();
  const reach = sum(chainTo(arm.robot, arm.tip).map(({ joint }) => norm(joint.inParent.position))) || 1;
  const bodies = arm.robot.links.map((link) => ({
    name: link.name,
    role: 'scenery' as const,
    shapes: builder.surface(arm.robot, link),
  }));
  return {
    scene: {
      bodies,
      camera: { position: [1.3 * reach, -2.2 * reach, 1.2 * reach], target: [0.2 * reach, 0, 0.35 * reach] },
    },
    meshes: builder.meshes,
    calibrationPose: posesOf(
      arm,
      arm.joints.map(({ calibrationPose }) => calibrationPose),
    ),
  };
}
