// Brings a task's object back to its start between episodes: the arm pushes it there in straight strokes, or asks a
// person. Either way the camera has the last word.
import { failure, isDroplabError } from '../../core/errors.ts';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { addScaled, norm, range, subtract, type Vector } from '../../core/math/vectors.ts';
import type { SensorSet } from '../../core/scenario/sensors.ts';
import type { Arm } from '../arms/arm.ts';
import { isClear } from '../arms/guards.ts';
import type { ArmPort } from './arm-port.ts';
import { contactOf, extentOf, handOf, push, radiusOf, type Hand } from './pushing.ts';
import { tableHeight, type TableObject } from './table.ts';
import { TipKinematics, tipOf } from './tip-kinematics.ts';

export const RESET_KINDS = ['push', 'ask'] as const;

/** Metres from its start within which an object counts as back. */
export const BACK = 0.012;
/** Metres by which the hand passes over the object, and comes down beside it. Its true size may differ from the task's. */
const CLEARANCE = { above: 0.03, beside: 0.012 };
/** M/s of the tip. */
const SPEED = { moving: 0.14, pushing: 0.06 };
/** Metres between the poses of a line. */
const SPACING = 0.004;
/** Metres for which one stroke pushes at most. It is blind, and an object turns away more the further it goes. */
const LONGEST_PUSH = 0.09;
const MOST = { strokes: 7, questions: 3 };
/** Metres of distance that a radian of yaw is worth, in choosing a stroke. */
const YAW_COST = 0.012;
/** Seconds to look for the object, before the hand moves out of the camera's way. */
const GLANCE = 0.5;
/** Metres by which the tip may miss a point that counts as within reach. */
const REACHED = 0.003;

interface Stroke {
  from: Vector;
  to: Vector;
  cost: number;
}

/** The straight strokes that bring the object nearer on the model of pushing, the best first. */
export function strokesFor(object: TableObject, hand: Hand, place: Vector): Stroke[] {
  const contact = contactOf(object);
  const costOf = ([x, y, yaw]: Vector): number =>
    Math.hypot(x - object.at[0], y - object.at[1]) + (contact.isRound ? 0 : YAW_COST * Math.abs(yaw));
  const bearing = Math.atan2(object.at[1] - place[1], object.at[0] - place[0]);
  const standOff = radiusOf(object) + extentOf(hand) + CLEARANCE.beside;
  const strokes = range(15).flatMap((turn) =>
    range(9).map((shift): Stroke => {
      const angle = bearing + (turn - 7) * 0.12;
      const way = [Math.cos(angle), Math.sin(angle)];
      const aside = ((shift - 4) / 8) * Math.min(contact.halfX, contact.halfY);
      const from = addScaled(addScaled(place.slice(0, 2), -standOff, way), aside, [-way[1], way[0]]);
      const moved = [...place];
      let best = { from, to: from, cost: costOf(place) };
      for (let length = 0; length < standOff + LONGEST_PUSH; length += SPACING / 2) {
        const to = addScaled(from, length, way);
        push(moved, hand, contact, to[0], to[1], (way[0] * SPACING) / 2, (way[1] * SPACING) / 2);
        if (norm(subtract(moved, place).slice(0, 2)) > LONGEST_PUSH) break;
        if (costOf(moved) < best.cost) best = { from, to, cost: costOf(moved) };
      }
      return best;
    }),
  );
  return strokes.filter(({ from, to }) => to !== from).sort((a, b) => a.cost - b.cost);
}

export class PutBack {
  private readonly kinematics: TipKinematics;
  private readonly hand: Hand;
  private readonly start: Vector3;
  /** The height of the tip when the hand passes over the object. */
  private readonly above: number;

  /** `pose` is the arm's at the start of an episode. `look` reads the object's place. */
  constructor(
    private readonly arm: Arm,
    joints: readonly string[],
    private readonly pose: Vector,
    private readonly object: TableObject,
    private readonly port: ArmPort,
    private readonly look: (seconds?: number) => ReturnType<SensorSet['next']>,
  ) {
    const top = tableHeight(arm) + object.size[2];
    this.kinematics = TipKinematics.keepingTilt(
      arm,
      joints.map((name) => arm.indexOf(name)),
      pose,
    );
    this.hand = handOf(arm, pose, top);
    this.start = tipOf(arm, pose);
    this.above = Math.max(this.start[2], top + CLEARANCE.above);
  }

  /** It ends with the object and the arm at their starts. */
  async run(how: (typeof RESET_KINDS)[number]): Promise<void> {
    await this.rise();
    let place = await this.find();
    for (let left = how === 'push' ? MOST.strokes : 0; left > 0 && place && !this.isBack(place); left--) {
      const stroke = strokesFor(this.object, this.hand, place).find((each) => this.isWithinReach(each));
      if (!stroke) break;
      await this.perform(stroke);
      place = await this.find();
    }
    for (let asked = 0; !place || !this.isBack(place); asked++) {
      if (asked === MOST.questions) throw this.notBack(place);
      await this.overStart();
      await this.port.putBack({ request: this.requestFor(place), isPlanned: how === 'ask' });
      place = await this.find();
    }
    await this.overStart();
    await this.line([this.start], SPEED.moving);
  }

  private isBack([x, y]: Vector): boolean {
    return Math.hypot(x - this.object.at[0], y - this.object.at[1]) <= BACK;
  }

  /** A hand that is down goes straight up. From any other pose the arm goes over its start, by a checked path. */
  private async rise(): Promise<void> {
    const goal = await this.port.goal();
    const [x, y, z] = tipOf(this.arm, goal);
    const isInTask = norm(subtract(this.kinematics.solve([x, y, z], this.pose), goal)) < 0.1;
    if (isInTask && z < this.above) await this.line([[x, y, this.above]], SPEED.moving);
    else if (!isInTask) await this.port.moveTo(this.kinematics.solve(this.over(this.start), this.pose));
  }

  private overStart(): Promise<void> {
    return this.line([this.over(this.start)], SPEED.moving);
  }

  /** Undefined if the camera does not see the object even with the hand out of the way. */
  private async find(): Promise<Vector | undefined> {
    const unseen = (error: unknown): undefined => {
      if (!isDroplabError(error) || !error.problem.place?.startsWith(this.object.name)) throw error;
      return undefined;
    };
    const glanced = await this.look(GLANCE).catch(unseen);
    if (glanced) return glanced;
    await this.overStart();
    return this.look().catch(unseen);
  }

  private isWithinReach({ from, to }: Stroke): boolean {
    const { arm, kinematics } = this;
    return [this.over(from), this.down(from), this.down(to)].every((point) => {
      const pose = kinematics.solve(point, this.pose);
      return norm(subtract(tipOf(arm, pose), point)) < REACHED && isClear(arm.guards.breachAt(pose));
    });
  }

  private async perform({ from, to }: Stroke): Promise<void> {
    const back = addScaled(to, CLEARANCE.beside / norm(subtract(from, to)), subtract(from, to));
    await this.line([this.over(from), this.down(from)], SPEED.moving);
    await this.line([this.down(to)], SPEED.pushing);
    await this.line([this.down(back), this.over(back)], SPEED.moving);
  }

  /** Takes the tip through some points, on straight lines. */
  private async line(points: readonly Vector3[], speed: number): Promise<void> {
    const { arm, kinematics } = this;
    const poses: Vector[] = [await this.port.goal()];
    const times = [0];
    let from: Vector = tipOf(arm, poses[0]);
    for (const point of points) {
      const way = subtract(point, from);
      const pieces = Math.ceil(norm(way) / SPACING);
      for (let piece = 1; piece <= pieces; piece++) {
        const last = poses[poses.length - 1];
        const pose = kinematics.solve(vector3(addScaled(from, piece / pieces, way)), last);
        poses.push(pose);
        times.push(times[times.length - 1] + norm(way) / pieces / speed);
      }
      from = point;
    }
    if (poses.length > 1) await this.port.play({ times, poses });
  }

  private over([x, y]: Vector): Vector3 {
    return [x, y, this.above];
  }

  private down([x, y]: Vector): Vector3 {
    return [x, y, this.start[2]];
  }

  private requestFor(place: Vector | undefined): string {
    const { name, at } = this.object;
    if (!place)
      return `The camera does not see ${name}. Put it at its start, with its marker up and in view.`;
    const ways = [
      ['away from the arm', 'towards the arm'],
      ["to the arm's left", "to the arm's right"],
    ].flatMap((words, axis) => {
      const centimetres = Math.round(100 * (at[axis] - place[axis]));
      return centimetres === 0 ? [] : `${Math.abs(centimetres)} cm ${words[centimetres > 0 ? 0 : 1]}`;
    });
    return `Put ${name} back at its start: ${ways.join(', and ')}.`;
  }

  private notBack(place: Vector | undefined): Error {
    return failure(
      this.object.name,
      place ? 'is still not at its start' : 'is not seen by the camera',
      `${this.requestFor(place)} If it is there already, check the camera's picture and its calibration.`,
    );
  }
}
