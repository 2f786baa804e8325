import { badInput, failure, problemOf, type Problem } from '../../core/errors.ts';
import { Recorder } from '../../hardware/teach/recorder.ts';
import type { RecordedEpisode, Recording } from '../../hardware/teach/recording.ts';
import { replayOnArm, type Replayed } from '../../hardware/teach/replay.ts';
import { requireLeader, Teleoperation } from '../../hardware/teach/teleoperation.ts';
import type { BenchArm } from './bench-arm.ts';

export interface TeachingView {
  /** The arm that leads this one, and whether this one has eased in to its pose yet. */
  leader: string | null;
  hasCaughtUp: boolean;
  /** Seconds that have been recorded, and that have been replayed. */
  recording: number | null;
  replaying: number | null;
  /** What ended the last teleoperation or recording, unless the user did. */
  problem: Problem | null;
}

export interface TakeOptions {
  video: boolean;
  /** The episode that it takes the place of, once it is whole. */
  replaces?: number | undefined;
  onSaved: () => void;
}

/** Teleoperation, recording and replay on one of the lab's arms. */
export class Teaching {
  private teleoperation: Teleoperation | undefined;
  private recorder: Recorder | undefined;
  /** Resolves to the number of the latest episode, once that is saved. */
  private saving: Promise<number> | undefined;
  private replaying: number | null = null;
  private problem: Problem | null = null;

  constructor(private readonly owner: BenchArm) {}

  get view(): TeachingView {
    const { teleoperation, recorder, replaying, problem } = this;
    return {
      leader: teleoperation?.leader.supervisor.arm.name ?? null,
      hasCaughtUp: teleoperation?.hasCaughtUp ?? false,
      recording: recorder ? (Date.now() - recorder.began) / 1000 : null,
      ...{ replaying, problem },
    };
  }

  /** The arm that a hand moves: the leader, or else this one. */
  get handled(): BenchArm['arm']['connection'] {
    return this.teleoperation?.leader ?? this.owner.arm.connection;
  }

  /** The user has given their word. `requireWord` throws if they have taken it back since. */
  async follow(leader: BenchArm, requireWord: () => void): Promise<void> {
    const { owner } = this;
    await requireLeader(leader.claim().connection, owner.claim().connection);
    requireWord();
    for (const each of [leader, owner]) each.claim();
    const teleoperation = (this.teleoperation = new Teleoperation(
      leader.arm.connection,
      owner.arm.connection,
    ));
    this.problem = null;
    const over = teleoperation.result
      .catch((error: unknown) => this.note(problemOf(error)))
      .then(() => {
        this.teleoperation = undefined;
      });
    void leader.occupy(`is leading ${owner.name}`, () => over);
    void owner.occupy(`is following ${leader.name}`, () => over);
  }

  async endFollowing(): Promise<void> {
    await this.endRecording().catch(() => undefined);
    this.teleoperation?.end();
    await this.teleoperation?.result.catch(() => undefined);
  }

  /** A calibrated camera's markers are recorded too. */
  async record(recording: Recording, { video, replaces, onSaved }: TakeOptions): Promise<void> {
    const { connection, supervisor } = this.owner.arm;
    const { camera } = connection;
    const usesCamera = camera.settings?.calibration !== undefined || (video && camera.settings !== undefined);
    if (replaces !== undefined) await recording.read(replaces);
    const stopWatching = usesCamera ? camera.watch(() => undefined) : undefined;
    try {
      if (usesCamera) await camera.frames(1);
      if (this.recorder)
        throw failure(this.owner.name, 'is being recorded already', 'End that episode first.');
      if (!this.teleoperation && this.owner.claim().supervisor.state !== 'released')
        throw badInput(
          this.owner.name,
          'is neither led nor limp',
          'Start teleoperation, or support the arm and release it.',
        );
      supervisor.requireReady();
      const recorder = (this.recorder = new Recorder(connection, { camera: usesCamera, video }));
      this.problem = null;
      const save = async (): Promise<number> => {
        const {
          episode,
          video: pictures,
          problem,
        } = await recorder.result.finally(() => (this.recorder = undefined));
        if (problem) this.note(problem);
        const number = await recording.add(episode, pictures);
        if (replaces !== undefined && !problem) await recording.delete(replaces);
        onSaved();
        return number;
      };
      this.saving = this.teleoperation ? save() : this.owner.occupy('is being recorded', save);
      this.saving.catch((error: unknown) => this.note(problemOf(error)));
    } finally {
      stopWatching?.();
    }
  }

  /** Returns the number of the latest episode, which may have ended by itself. */
  async endRecording(): Promise<number | null> {
    this.recorder?.end();
    return (await this.saving) ?? null;
  }

  /** The user has given their word. */
  replay(episode: RecordedEpisode): Promise<Replayed> {
    return this.owner.occupy('is replaying an episode', ({ connection }) => {
      this.replaying = 0;
      return replayOnArm(connection, episode, (time) => (this.replaying = time)).finally(
        () => (this.replaying = null),
      );
    });
  }

  private note(problem: Problem): void {
    if (problem.kind !== 'interrupted') this.problem ??= problem;
  }
}
