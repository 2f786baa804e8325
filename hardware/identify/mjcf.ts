import { badInput } from '../../core/errors.ts';
import { xmlTag, type Attributes } from '../../core/io/xml-text.ts';
import { compose, invert, rotate, type Pose } from '../../core/math/pose.ts';
import { principalAxes } from '../../core/robot/model/inertia.ts';
import { childPose, slides, startOf } from '../../core/robot/model/joints.ts';
import { positionsOf } from '../../core/robot/model/lookup.ts';
import type { Joint, Link } from '../../core/robot/model/robot.ts';
import { bodyName, geomForm, LEAST } from '../../core/sim/mujoco/mjcf-writer.ts';
import type { Arm } from '../arms/arm.ts';
import { gravityCompensation, mujocoServos, type MujocoServo } from './mujoco-servos.ts';

/** Seconds. */
const TIME_STEP = 0.002;
/** As hard as that step allows. With MuJoCo's defaults a joint creeps under friction, and sinks into its stops. */
const HARD = { reference: [2 * TIME_STEP, 1], impedance: [0.999, 0.999, 0.001] };
/** Of a joint with play: the share of its friction that acts beyond the gears, and the play's share of its rotor and damping. */
const PLAY = { friction: 0.5, rotor: 0.01 };
/** Rad. Less play than this is left out. */
const LEAST_PLAY = 1e-4;

const NOTES = `An arm with its servos, written by Droplab. Each position actuator takes its joint's goal.
- Backlash is a second joint, JOINT_backlash. The link's angle is the sum of the two, which the sensor JOINT gives.
- The servo's delay is approximated by the actuator's kv = kp * delay.
- Friction that grows with the load is approximated, in kp and frictionloss, for the weights near the home pose.
- A motor that is sent its goal's speed has a second actuator, JOINT_speed, which takes that speed.
- Weight that the motors bear by feed-forward is approximated by each body's gravcomp.
- The arm touches other things but not itself, and there is no floor. From the keyframe it sags, as the real one does.`;

/** With short numbers, and its children indented. */
function element(name: string, attributes: Attributes = {}, children: readonly string[] = []): string {
  const short = (value: number): number => (Math.abs(value) < 1e-15 ? 0 : Number(value.toPrecision(6)));
  const shortened = Object.entries(attributes).map(([key, value]): [string, Attributes[string]] => {
    if (typeof value === 'number') return [key, short(value)];
    return [key, typeof value === 'object' ? value.map(short) : value];
  });
  const tag = xmlTag(name, Object.fromEntries(shortened));
  if (children.length === 0) return tag;
  return [`${tag.slice(0, -2)}>`, ...children.map((child) => child.replace(/^/gm, '  ')), `</${name}>`].join(
    '\n',
  );
}

/** What is at its default is left out. */
function placed({ position, rotation }: Pose): Attributes {
  return {
    pos: position.some((value) => value !== 0) ? position : undefined,
    quat: rotation.slice(1).some((value) => Math.abs(value) > 1e-12) ? rotation : undefined,
  };
}

class ArmWriter {
  private readonly sections = { asset: [], equality: [], tendon: [], sensor: [] } as Record<
    'asset' | 'equality' | 'tendon' | 'sensor',
    string[]
  >;
  /** The home pose, in the order in which the joints are written. */
  private readonly qpos: number[] = [];
  private readonly home: number[];
  private readonly servos: MujocoServo[];
  private readonly compensation: Map<string, number>;

  constructor(private readonly arm: Arm) {
    this.home = arm.poseOf(arm.config.home);
    this.servos = mujocoServos(arm);
    this.compensation = gravityCompensation(arm);
  }

  write(): string {
    const { arm, home, sections } = this;
    const bodies = this.contentsOf(null);
    const speeds = arm.joints.flatMap(({ name }, i) => {
      const kv = arm.servos[i].velocityFeed;
      return kv > 0 ? element('velocity', { name: `${name}_speed`, joint: name, kv }) : [];
    });
    const goals = arm.joints.map(({ name, range, config }, i) => {
      const { kp, kv, maxForce } = this.servos[i];
      const ctrlrange = config.endless ? undefined : range;
      return element('position', { name, joint: name, kp, kv, ctrlrange, forcerange: [-maxForce, maxForce] });
    });
    const { reference, impedance } = HARD;
    const friction = { solreffriction: reference, solimpfriction: impedance };
    return element('mujoco', { model: arm.name }, [
      `<!--\n${NOTES.replace(/^/gm, '  ')}\n-->`,
      element('compiler', {
        angle: 'radian',
        autolimits: true,
        inertiafromgeom: false,
        balanceinertia: true,
      }),
      element('option', { timestep: TIME_STEP, gravity: arm.robot.gravity, integrator: 'implicitfast' }),
      element('default', {}, [
        element('default', { class: 'arm' }, [
          element('joint', { solreflimit: reference, solimplimit: impedance, ...friction }),
          element('tendon', friction),
          element('geom', { contype: 1, conaffinity: 0 }),
          element('equality', { solref: reference, solimp: impedance }),
        ]),
      ]),
      element('worldbody', {}, bodies),
      element('actuator', {}, [...goals, ...speeds]),
      ...Object.entries(sections).flatMap(([name, entries]) =>
        entries.length > 0 ? element(name, {}, entries) : [],
      ),
      element('keyframe', {}, [
        element('key', { name: 'home', qpos: this.qpos, ctrl: [...home, ...speeds.map(() => 0)] }),
      ]),
    ]);
  }

  /** The frames and the bodies that stand on a link, or on the world. */
  private contentsOf(parent: string | null): string[] {
    const { arm } = this;
    const { links, frames } = arm.loadedRobot;
    const sitesOn = (base: string | null, under?: Pose): string[] =>
      frames
        .filter((frame) => frame.parent === base)
        .flatMap(({ name, pose }) => {
          const inLink = under ? compose(under, pose) : pose;
          return [element('site', { name, ...placed(inLink) }), ...sitesOn(name, inLink)];
        });
    return [
      ...(parent === arm.tip ? [element('site', { name: parent })] : []),
      ...sitesOn(parent),
      ...links.filter((link) => link.parent === parent).map((link) => this.body(link)),
    ];
  }

  private body({ name, parent, joint, inertial, collisions, visuals }: Link): string {
    const joints = this.jointsOf(joint);
    // A joint without a motor is welded where it starts.
    const pose =
      joints.length > 0 ? compose(joint.inParent, invert(joint.inChild)) : childPose(joint, startOf(joint));
    const { moments, rotation } = principalAxes(inertial.moment);
    const mass = element('inertial', {
      ...placed({ position: inertial.com, rotation }),
      pos: inertial.com,
      mass: Math.max(inertial.mass, LEAST.mass),
      diaginertia: moments.map((moment) => Math.max(moment, LEAST.moment)),
    });
    const geoms = (collisions.length > 0 ? collisions : visuals)
      .filter(({ placeholder }) => !placeholder)
      .map((geometry) =>
        element('geom', {
          ...geomForm(geometry, this.sections.asset),
          ...placed(geometry.pose),
          rgba: geometry.color ?? visuals.at(0)?.color,
          contype: collisions.length > 0 ? undefined : 0,
        }),
      );
    const attributes = {
      name: bodyName(name),
      childclass: parent === null ? 'arm' : undefined,
      ...placed(pose),
      gravcomp: this.compensation.get(name),
    };
    const own = [...(joints.length > 0 || inertial.mass > 0 ? [mass] : []), ...joints, ...geoms];
    return element('body', attributes, [...own, ...this.contentsOf(name)]);
  }

  private jointsOf(joint: Joint): string[] {
    const { arm, sections } = this;
    const { name, type, mimic, inChild, axes } = joint;
    const index = arm.joints.findIndex((each) => each.name === (mimic?.joint ?? name));
    if (index < 0) return [];
    if (type === 'screw')
      throw badInput(
        `${arm.name}: ${name}`,
        'is a screw, which MJCF has no joint for',
        'Make it revolute or prismatic in the robot file.',
      );
    const place = {
      type: slides(type, 0) ? 'slide' : 'hinge',
      pos: placed(inChild).pos,
      axis: rotate(inChild.rotation, axes[0]),
    };
    if (!mimic) return this.drivenJoints(index, place);
    this.qpos.push(positionsOf(arm.robot, joint, { [mimic.joint]: this.home[index] })[0]);
    const polycoef = [mimic.offset, mimic.multiplier, 0, 0, 0];
    sections.equality.push(element('joint', { class: 'arm', joint1: name, joint2: mimic.joint, polycoef }));
    return [element('joint', { name, ...place })];
  }

  private drivenJoints(index: number, place: Attributes): string[] {
    const { arm, sections, qpos } = this;
    const { name, range, config, scale } = arm.joints[index];
    const { armature, backlash } = arm.servos[index];
    const { damping, frictionLoss } = this.servos[index];
    const motor = { name, ...place, range: config.endless ? undefined : range, armature, damping };
    qpos.push(this.home[index]);
    if (backlash < LEAST_PLAY * scale) {
      sections.sensor.push(element('jointpos', { name, joint: name }));
      return [element('joint', { ...motor, frictionloss: frictionLoss })];
    }
    const play = `${name}_backlash`;
    qpos.push(0);
    // Friction on the sum keeps an unloaded link still until the gears take up their play.
    const parts = [name, play].map((joint) => element('joint', { joint, coef: 1 }));
    sections.tendon.push(
      element('fixed', { name, class: 'arm', frictionloss: PLAY.friction * frictionLoss }, parts),
    );
    sections.sensor.push(element('tendonpos', { name, tendon: name }));
    return [
      element('joint', { ...motor, frictionloss: (1 - PLAY.friction) * frictionLoss }),
      element('joint', {
        name: play,
        ...place,
        range: [-backlash / 2, backlash / 2],
        armature: PLAY.rotor * armature,
        damping: PLAY.rotor * damping,
      }),
    ];
  }
}

/** An arm with its fit, if it has one, as an MJCF model that needs no other file. */
export function armMjcf(arm: Arm): string {
  return `${new ArmWriter(arm).write()}\n`;
}
