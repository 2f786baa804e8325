import type { Scene } from '../scenario/scene.ts';
import type { World } from '../sim/mujoco/world.ts';

export interface SceneSetting {
  range: readonly [number, number];
  value: number;
  /** Called after the user has changed `value`. */
  onChange?: (value: number) => void;
}

/** A scene that has been set up. The lab shows a button for each action and a slider for each setting, by their keys. */
export interface SceneRun {
  world: World;
  actions?: Record<string, () => void>;
  settings?: Record<string, SceneSetting>;
}

export interface SandboxScene {
  name: string;
  description: string;
  camera?: Scene['camera'];
  /** Called again at each reset. */
  start(): Promise<SceneRun>;
}

export function defineScene(scene: SandboxScene): SandboxScene {
  return scene;
}
