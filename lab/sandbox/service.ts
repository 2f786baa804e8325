import { join } from 'node:path';
import { badInput } from '../../core/errors.ts';
import { listFolderIfAny } from '../../core/io/files.ts';
import { readText } from '../../core/io/text.ts';
import { loadRobot } from '../../core/robot/load.ts';
import { unknownName } from '../../core/robot/model/lookup.ts';
import type { Drag, SandboxCommand } from '../../core/sandbox/commands.ts';
import type { Snapshot } from '../../core/sandbox/picture.ts';
import { Sandbox, type SandboxMakeup } from '../../core/sandbox/sandbox.ts';
import type { SandboxScene } from '../../core/sandbox/scene.ts';
import { evaluateFile } from '../../core/scenario/evaluate.ts';
import { isScenarioFile } from '../../core/scenario/load.ts';
import { SCENES } from '../../scenarios/scenes/index.ts';
import type { RobotPlace } from '../reading/robot-view.ts';
import { robotScene } from './robot-scene.ts';

/** `makeup` is left out if it is as it was. */
export interface SandboxFrame {
  snapshot: Snapshot;
  makeup?: SandboxMakeup | undefined;
}

async function sceneInFile(file: string): Promise<SandboxScene> {
  const { default: scene } = Object(await evaluateFile(file, await readText(file))) as {
    default?: Partial<SandboxScene>;
  };
  if (typeof scene?.start !== 'function')
    throw badInput(file, 'exports no scene', 'End it with `export default defineScene({ … })`.');
  return scene as SandboxScene;
}

/** The lab's one sandbox. Time passes only when a page asks, so nothing runs for a page that has gone. */
export class SandboxService {
  #sandbox: Sandbox | undefined;

  /** The built-in ones by name, then the files in a folder of the workspace. */
  async list({ folder }: { folder: string }): Promise<string[]> {
    return [
      ...SCENES.map(({ name }) => name),
      ...(await listFolderIfAny(folder)).filter(isScenarioFile).sort(),
    ];
  }

  async open({
    folder,
    scene,
    robot,
  }: {
    folder: string;
    scene?: string | undefined;
    robot?: RobotPlace | undefined;
  }): Promise<SandboxFrame> {
    const [known, name] = [await this.list({ folder }), scene ?? SCENES[0].name];
    if (!known.includes(name)) throw unknownName('the sandbox', 'scene', name, known);
    const chosen = robot
      ? robotScene(await loadRobot(robot.file, robot))
      : (SCENES.find((each) => each.name === name) ?? (await sceneInFile(join(folder, name))));
    const sandbox = await Sandbox.start(chosen);
    this.#sandbox?.run.world.close();
    this.#sandbox = sandbox;
    return { snapshot: sandbox.snapshot, makeup: sandbox.makeup };
  }

  advance({ seconds, drag }: { seconds: number; drag?: Drag | undefined }): SandboxFrame {
    const sandbox = this.#opened();
    const { robots } = sandbox.run.world;
    sandbox.advance(seconds, drag);
    return {
      snapshot: sandbox.snapshot,
      makeup: robots === sandbox.run.world.robots ? undefined : sandbox.makeup,
    };
  }

  obey(command: SandboxCommand): SandboxFrame {
    const sandbox = this.#opened();
    sandbox.obey(command);
    return { snapshot: sandbox.snapshot, makeup: sandbox.makeup };
  }

  #opened(): Sandbox {
    if (!this.#sandbox) throw badInput('the sandbox', 'has no scene', 'Reset it, or choose one.');
    return this.#sandbox;
  }
}
