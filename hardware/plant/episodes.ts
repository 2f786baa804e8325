import { badInput, DroplabError, failure, type Problem } from '../../core/errors.ts';
import { maximum, median } from '../../core/math/statistics.ts';
import { subtract, zeros, type Vector } from '../../core/math/vectors.ts';
import type { PlantLog } from '../../core/scenario/plant.ts';
import type { Sample } from '../safety/control-loop.ts';
import type { Supervisor } from '../safety/supervisor.ts';
import { playPath, type TimedPath } from '../safety/tracking.ts';
import { motionOf } from './motion-log.ts';
import { SETTLING, TaskMap, VELOCITY_WINDOW, type ArmTask } from './task.ts';

/** An action outlasts its step by this many seconds, so that the next one follows without a jolt. Then the arm brakes. */
const GRACE = 0.05;
/** A learner that is silent for this long within an episode has hung. */
const DEADLINE = 1;

/** Plays a learner's episodes on an arm. It runs beside the supervisor, so the clock is not the learner's. */
export class ArmEpisodes {
  readonly close: () => void;
  private plan: { map: TaskMap; task: ArmTask; dt: number } | undefined;
  private interruption: Problem | undefined;
  private waiting:
    { notBefore: number; resolve: (sample: Sample) => void; reject: (error: Error) => void } | undefined;
  /** Of the episode under way: one sample per state, the sample of every cycle, and the replies lost before it. */
  private samples: Sample[] = [];
  private cycles: Sample[] | undefined;
  private lostBefore: readonly number[] = [];
  private recent: Sample[] = [];
  private due = 0;
  private deadline: NodeJS.Timeout | undefined;

  /** The user has allowed motion. A stop from now on ends these episodes for good. `ask` waits for the user to do something. */
  constructor(
    private readonly supervisor: Supervisor,
    private readonly ask: (request: string) => Promise<void>,
  ) {
    const unobserve = supervisor.observe({
      onSample: (sample) => {
        this.cycles?.push(sample);
        this.recent = [
          ...this.recent.filter(
            (_, i, all) => (all.at(i + 1)?.time ?? Infinity) > sample.time - 1000 * VELOCITY_WINDOW,
          ),
          sample,
        ];
        if (this.waiting && sample.time >= this.waiting.notBefore) this.waiting.resolve(sample);
      },
      onInterruption: (problem) => {
        this.interruption ??= problem;
        this.waiting?.reject(new DroplabError(problem));
      },
    });
    this.close = () => {
      clearTimeout(this.deadline);
      unobserve();
    };
  }

  /** Turns the torque on, now that the scenario is known to load. */
  async begin({ task, dt }: { task: ArmTask; dt: number }): Promise<null> {
    const { arm, rate } = this.supervisor;
    this.supervisor.requireReady();
    if (dt * rate < 1 - 1e-9)
      throw badInput(
        arm.name,
        `is read ${rate} times a second, and the scenario has a dt of ${dt} s`,
        `Give it a dt of ${1 / rate} s or more, or raise bus.rate in the arm's file.`,
      );
    this.plan = { map: new TaskMap(arm, task), task, dt };
    this.requirePlan();
    await this.supervisor.confirm();
    return null;
  }

  async goal(): Promise<Vector> {
    const { goal, pose } = await this.sampleFrom(0);
    return goal ?? pose;
  }

  moveTo(pose: Vector): Promise<void> {
    this.requirePlan();
    return this.supervisor.moveTo(pose);
  }

  play(path: TimedPath): Promise<void> {
    this.requirePlan();
    return playPath(this.supervisor, path);
  }

  async reset(state: Vector): Promise<Vector> {
    const { map, task } = this.requirePlan();
    this.samples = [];
    const { goal } = await this.sampleFrom(0);
    await this.supervisor.moveTo(map.poseOf(state, goal));
    if (task.manualReset !== undefined) await this.ask(task.manualReset);
    const first = await this.sampleFrom(performance.now() + 1000 * SETTLING);
    [this.samples, this.cycles, this.due, this.lostBefore] = [
      [first],
      [first],
      first.time,
      [...this.supervisor.lostReplies],
    ];
    this.expectCommand();
    return map.stateOf(first.pose, this.velocityAt(first), first.goal);
  }

  async step(action: Vector): Promise<{ state: Vector; action: Vector }> {
    clearTimeout(this.deadline);
    const { map, dt } = this.requirePlan();
    const now = performance.now();
    // Steps end on a fixed grid. After a stall the grid starts anew, or the next steps would have no length.
    this.due = (now - this.due > (1000 * dt) / 2 ? now : this.due) + 1000 * dt;
    const before = this.samples[this.samples.length - 1];
    const { goal = [] } = this.recent[this.recent.length - 1];
    this.supervisor.drive(map.velocitiesOf(action, goal, dt), (this.due - now) / 1000 + GRACE);
    const after = await this.sampleFrom(this.due - 1000 / this.supervisor.rate / 2);
    this.samples.push(after);
    this.expectCommand();
    return {
      state: map.stateOf(after.pose, this.velocityAt(after), after.goal),
      action: map.appliedBetween(before.goal ?? [], after.goal ?? [], dt),
    };
  }

  /** Brakes. The arm then holds while the learner thinks. */
  stop(): PlantLog {
    clearTimeout(this.deadline);
    const { supervisor, samples, cycles = [] } = this;
    const { joints } = supervisor.arm;
    this.cycles = undefined;
    if (!this.interruption) supervisor.drive(zeros(joints.length), 0);
    const periods = cycles.slice(1).map(({ time }, i) => (time - cycles[i].time) / 1000);
    return {
      times: samples.map(({ time }) => (time - samples[0].time) / 1000),
      period: periods.length > 0 ? median(periods) : null,
      longestGap: periods.length > 0 ? maximum(periods) : null,
      lostReplies: Object.fromEntries(
        joints.map(({ name }, i) => [name, supervisor.lostReplies[i] - (this.lostBefore.at(i) ?? 0)]),
      ),
      motion: motionOf(supervisor.arm, cycles),
    };
  }

  /** From the positions, since a servo's own speed reading is coarse, and on some its unit depends on a setting. */
  private velocityAt({ time, pose }: Sample): number[] {
    const [earlier] = this.recent;
    return subtract(pose, earlier.pose).map((change) =>
      time > earlier.time ? (1000 * change) / (time - earlier.time) : 0,
    );
  }

  private expectCommand(): void {
    const hung = failure(
      'the learner',
      `sent no action for ${DEADLINE} s, so the arm holds`,
      "Check that the scenario's functions are quick, and that this computer is not overloaded.",
    );
    this.deadline = setTimeout(() => this.supervisor.hold(hung.problem), 1000 * DEADLINE);
  }

  private async sampleFrom(notBefore: number): Promise<Sample> {
    this.requirePlan();
    try {
      return await new Promise((resolve, reject) => (this.waiting = { notBefore, resolve, reject }));
    } finally {
      this.waiting = undefined;
    }
  }

  private requirePlan(): NonNullable<ArmEpisodes['plan']> {
    if (this.interruption) throw new DroplabError(this.interruption);
    if (!this.plan) throw new Error('an episode was asked for before `begin`');
    return this.plan;
  }
}
