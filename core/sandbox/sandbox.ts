import { badInput } from '../errors.ts';
import { transformPoint } from '../math/pose.ts';
import { vector3, type Vector3 } from '../math/rotations.ts';
import { sum } from '../math/statistics.ts';
import { clamp, range } from '../math/vectors.ts';
import { rigidBody, type ShapeSpec } from '../robot/model/build.ts';
import { unknownName } from '../robot/model/lookup.ts';
import type { Link } from '../robot/model/robot.ts';
import type { SimulatedRobot } from '../sim/mujoco/simulated-robot.ts';
import type { Drag, SandboxCommand } from './commands.ts';
import { makeupOf, snapshotOf, type Look, type Makeup, type Snapshot } from './picture.ts';
import type { SandboxScene, SceneRun, SceneSetting } from './scene.ts';

export interface SandboxMakeup extends Makeup {
  name: string;
  description: string;
  step: number;
  actions: string[];
  settings: (Omit<SceneSetting, 'onChange'> & { label: string })[];
}

/** kg/m³, of a body that the user adds. */
const DENSITY = 500;
/** A dragged body follows with this frequency, in rad/s. */
const DRAG_FREQUENCY = 7;

function entryOf<Value>(entries: Record<string, Value> = {}, kind: string, label: string): Value {
  if (!Object.hasOwn(entries, label)) throw unknownName('the scene', kind, label, Object.keys(entries));
  return entries[label];
}

/** A scene that a user plays with. */
export class Sandbox {
  private readonly looks = new Map<string, Look[]>();
  private added = 0;
  private pull: Snapshot['pushes'] = [];

  private constructor(
    private readonly scene: SandboxScene,
    readonly run: SceneRun,
  ) {}

  static async start(scene: SandboxScene): Promise<Sandbox> {
    return new Sandbox(scene, await scene.start());
  }

  get makeup(): SandboxMakeup {
    const { world, actions = {}, settings = {} } = this.run;
    const { name, description, camera } = this.scene;
    const makeup = makeupOf(world, this.looks);
    return {
      ...{ ...makeup, name, description, scene: { ...makeup.scene, camera }, step: world.stepSeconds },
      actions: Object.keys(actions),
      settings: Object.entries(settings).map(([label, setting]) => ({
        label,
        range: setting.range,
        value: setting.value,
      })),
    };
  }

  get snapshot(): Snapshot {
    const snapshot = snapshotOf(this.run.world);
    return { ...snapshot, pushes: [...snapshot.pushes, ...this.pull] };
  }

  /** By at least one step. */
  advance(seconds: number, drag?: Drag): void {
    const { world } = this.run;
    const steps = Math.max(1, Math.round(seconds / world.stepSeconds));
    this.pull = [];
    if (drag) this.dragFor(steps, drag);
    else world.step(steps);
  }

  obey(command: SandboxCommand): void {
    const { world, actions, settings } = this.run;
    switch (command.type) {
      case 'action':
        return entryOf(actions, 'action', command.label)();
      case 'setting': {
        const setting = entryOf(settings, 'setting', command.label);
        setting.value = clamp(command.value, ...setting.range);
        return setting.onChange?.(setting.value);
      }
      case 'push':
        return world.applyForce(command.link, command.force, { seconds: command.seconds });
      case 'torque': {
        const { owner, link } = this.find(command.link);
        return owner.applyTorques({ [link.joint.name]: command.torques }, command.seconds);
      }
      case 'springs': {
        const [{ owner, link }, { stiffness, damping, rest }] = [this.find(command.link), command];
        return owner.setSprings({ stiffness, damping, rest }, [link.joint.name]);
      }
      case 'add':
        return this.add(command.kind, command.size, command.position);
      case 'remove':
        if (world.robots.length === 1)
          throw badInput(command.link, 'is all that the scene has', 'Add something else first.');
        return world.remove(this.find(command.link).owner);
      case 'constrain':
        return void world.constrain(command.kind, command.link, { to: command.to });
      case 'release':
        return world.release(world.constraints[command.index]);
      case 'look':
        return this.restyle(command);
    }
  }

  private restyle({ link, shape, color, opacity }: SandboxCommand & { type: 'look' }): void {
    const { visuals, collisions } = this.find(link).link;
    const change = { ...(color !== undefined && { color }), ...(opacity !== undefined && { opacity }) };
    const looks = range((visuals.length > 0 ? visuals : collisions).length).map((i) => ({
      ...this.looks.get(link)?.[i],
      ...((shape ?? i) === i && change),
    }));
    this.looks.set(link, looks);
  }

  private add(kind: 'box' | 'sphere' | 'capsule', size: number, position: Vector3): void {
    const forms: Record<typeof kind, [ShapeSpec, volume: number]> = {
      box: [{ kind: 'box', size: [size, size, size] }, 1],
      sphere: [{ kind: 'sphere', radius: size / 2 }, Math.PI / 6],
      capsule: [{ kind: 'capsule', radius: size / 4, length: size / 2 }, (5 * Math.PI) / 96],
    };
    const [shape, volume] = forms[kind];
    this.run.world.add(
      rigidBody(
        `added ${kind} ${this.added + 1}`,
        { ...shape, color: [0.95, 0.6, 0.1, 1] },
        { position, mass: DENSITY * volume * size ** 3 },
      ),
    );
    this.added++;
  }

  /** A spring for the whole robot's mass, but no stiffer than the link alone can take in one step. */
  private dragFor(steps: number, { link: name, point, target }: Drag): void {
    const { world } = this.run;
    const { owner, link } = this.find(name);
    const [h, whole] = [world.stepSeconds, sum(owner.robot.links.map(({ inertial }) => inertial.mass))];
    const light = link.inertial.mass || 0.01 * whole;
    const [stiffness, damping] = [
      Math.min(whole * DRAG_FREQUENCY ** 2, (0.01 * light) / h ** 2),
      Math.min(whole * DRAG_FREQUENCY, (0.05 * light) / h),
    ];
    let last = transformPoint(world.pose(name), point);
    for (let i = 0; i < steps; i++) {
      const at = transformPoint(world.pose(name), point);
      const force = vector3(
        range(3).map((k) => stiffness * (target[k] - at[k]) - (damping * (at[k] - last[k])) / h),
      );
      world.applyForce(name, force, { at });
      world.step();
      [last, this.pull] = [at, [{ at, force }]];
    }
  }

  private find(name: string): { owner: SimulatedRobot; link: Link } {
    const all = this.run.world.robots.flatMap((owner) => owner.robot.links.map((link) => ({ owner, link })));
    const found = all.find(({ link }) => link.name === name);
    if (!found)
      throw unknownName(
        'the scene',
        'link',
        name,
        all.map(({ link }) => link.name),
      );
    return found;
  }
}
