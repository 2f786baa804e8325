// Teleoperation and recording in a terminal.
import { once } from 'node:events';
import type { Command } from 'commander';
import { badInput, DroplabError, isDroplabError } from '../core/errors.ts';
import { YamlFile } from '../core/io/yaml.ts';
import { Random } from '../core/math/random.ts';
import type { OpenSensor } from '../core/scenario/sensors.ts';
import { formatFixed } from '../core/text.ts';
import type { Arm } from '../hardware/arms/arm.ts';
import type { RemoteConnection } from '../hardware/process/remote-connection.ts';
import { serialSensor } from '../hardware/sensors/serial-sensor.ts';
import { exampleTask } from '../hardware/tasks/examples.ts';
import { taskIn } from '../hardware/tasks/file.ts';
import type { TaskInput } from '../hardware/tasks/schema.ts';
import { Recorder, type RecorderOptions, type Take } from '../hardware/teach/recorder.ts';
import { Recording } from '../hardware/teach/recording.ts';
import { samplePush, type SamplePush } from '../hardware/teach/sample-push.ts';
import { requireLeader, Teleoperation } from '../hardware/teach/teleoperation.ts';
import { preparePush, showPush } from '../hardware/teach/virtual-hand.ts';
import { ConnectedArm } from '../lab/arms/connected-arm.ts';
import { say } from '../lab/terminal/output.ts';
import { isTaskFile } from '../lab/workspace.ts';
import { shelfOf, type ArmTerminal } from './arm-terminal.ts';

export interface RecordFlags {
  leader?: string;
  out?: string;
  task?: string;
  episodes?: number;
  seconds?: number;
  redo?: number;
  video?: boolean;
  camera: boolean;
  sensor?: string[];
}

/** Resolves at a line of input or at Ctrl-C. An input that has ended says nothing, so that a script can run unattended. */
export async function untilEnter(
  { questions, signal: stopped }: ArmTerminal,
  ended: AbortSignal,
): Promise<void> {
  const signal = AbortSignal.any([stopped, ended]);
  const line = await questions.line(signal).catch(() => '');
  if (line === undefined && !signal.aborted) await once(signal, 'abort');
}

/** Lends `work` a follower that has caught up with its leader. Ctrl-C is one of the ways to end that, and no error. */
export async function withLeader(
  command: Command,
  terminal: ArmTerminal,
  name: string,
  work: (led: { leader: RemoteConnection; result: Promise<void> }) => Promise<void>,
): Promise<void> {
  const follower = terminal.arm.connection;
  if (name === terminal.arm.record.name) await requireLeader(follower, follower);
  const leader = await ConnectedArm.open(await shelfOf(command).read(name));
  try {
    if (leader.supervisor.state === 'holding') await terminal.release(leader);
    await requireLeader(leader.connection, follower);
    await terminal.allowMotion();
    say(`${terminal.arm.label} moves slowly to where ${name} is.`);
    const teleoperation = new Teleoperation(leader.connection, follower);
    const result = teleoperation.result.catch((error: unknown) => {
      if (!isDroplabError(error) || error.problem.kind !== 'interrupted') throw error;
    });
    result.catch(() => undefined);
    try {
      await teleoperation.caughtUp;
      await work({ leader: leader.connection, result });
    } finally {
      teleoperation.end();
      await result;
    }
  } finally {
    await leader.connection.close();
  }
}

async function openSensors(given: readonly string[], opened: OpenSensor[]): Promise<void> {
  for (const text of given) {
    const [, port, baud, names] = /^(.+?)(?:@(\d+))?=(.+)$/.exec(text) ?? [];
    if (!port)
      throw badInput(
        '--sensor',
        `"${text}" names no values`,
        'Write it as /dev/ttyUSB0=force,angle, or with a rate as /dev/ttyUSB0@9600=force.',
      );
    opened.push(
      await serialSensor({ port, names: names.split(','), ...(baud && { baud: Number(baud) }) }).open(
        undefined,
      ),
    );
  }
}

/** What is shown, in words, and as a task for the hand of a virtual arm. */
async function taskOf(arm: Arm, given: string | undefined): Promise<{ words: string; task: TaskInput }> {
  if (given === undefined || !isTaskFile(given))
    return { words: given ?? `A demonstration on ${arm.name}.`, task: exampleTask(arm, 'push') };
  const task = taskIn(await YamlFile.read(given));
  return { words: task.description ?? task.name ?? given, task };
}

/** One recording session. `hand` is the arm that is moved by hand. */
class Session {
  readonly recorded: number[] = [];

  constructor(
    private readonly terminal: ArmTerminal,
    private readonly recording: Recording,
    private readonly flags: RecordFlags,
    private readonly options: RecorderOptions,
    private readonly task: TaskInput,
  ) {}

  async run(hand: RemoteConnection): Promise<void> {
    const { terminal, recording, flags, recorded } = this;
    const { questions, signal } = terminal;
    const isAttended = process.stdin.isTTY && !hand.virtual;
    const wanted = flags.redo === undefined ? (flags.episodes ?? (isAttended ? Infinity : 1)) : 1;
    while (recorded.length < wanted && !signal.aborted) {
      if (isAttended) {
        const answer = await questions
          .ask('Go to the start. Press Enter to record, or type q to quit.', signal)
          .catch(() => 'q');
        if (/^q/i.test(answer)) return;
      }
      const { episode, video, problem } = await this.take(hand, isAttended);
      const number = await recording.add(episode, video);
      if (problem)
        throw new DroplabError({
          ...problem,
          cause: `${problem.cause}; episode ${number} is kept as cut short`,
        });
      say(`Episode ${number} has ${formatFixed(episode.times[episode.times.length - 1], 1)} s.`);
      const verdict = isAttended
        ? await questions.choose('Keep it?', ['keep', 'redo'], signal).catch(() => 'keep')
        : 'keep';
      if (verdict === 'redo') await recording.delete(number);
      else recorded.push(number);
    }
    if (flags.redo !== undefined && recorded.length > 0) await recording.delete(flags.redo);
  }

  private async take(hand: RemoteConnection, isAttended: boolean): Promise<Take> {
    const { terminal, options } = this;
    const { connection } = terminal.arm;
    const sample = await this.sampleFor(hand);
    if (sample) await preparePush(connection, hand, sample);
    const { problem } = connection.supervisor.status();
    if (problem) throw new DroplabError(problem);
    const recorder = new Recorder(connection, options);
    const ended = new AbortController();
    say(`Recording.${options.seconds === undefined && !sample ? ' Enter ends the episode.' : ''}`);
    if (sample)
      void showPush(hand, sample).then(
        () => options.seconds ?? recorder.end(),
        () => recorder.end(),
      );
    else if (isAttended || options.seconds === undefined)
      void untilEnter(terminal, ended.signal).then(() => recorder.end());
    return recorder.result.finally(() => ended.abort());
  }

  /** Nobody can touch a virtual arm, so a virtual hand shows a push. */
  private async sampleFor(hand: RemoteConnection): Promise<SamplePush | undefined> {
    const { connection, supervisor } = this.terminal.arm;
    if (!hand.virtual || !connection.virtual || this.task.task !== 'push') return undefined;
    say('A virtual hand shows the push.');
    return samplePush(supervisor.arm, this.task, new Random((await this.recording.numbers()).length + 1));
  }
}

/** Returns the numbers of the episodes that were kept. */
export async function recordEpisodes(
  command: Command,
  terminal: ArmTerminal,
  folder: string,
  flags: RecordFlags,
): Promise<number[]> {
  const { connection, supervisor } = terminal.arm;
  const { camera } = connection;
  supervisor.requireReady();
  const { words, task } = await taskOf(supervisor.arm, flags.task);
  const recording = await Recording.of(folder, supervisor.arm, words);
  if (flags.redo !== undefined) await recording.read(flags.redo);
  const video = flags.video === true;
  const usesCamera = video || (flags.camera && camera.settings?.calibration !== undefined);
  const sensors: OpenSensor[] = [];
  const stopWatching = usesCamera ? camera.watch(() => undefined) : undefined;
  try {
    if (usesCamera) await camera.frames(1);
    await openSensors(flags.sensor ?? [], sensors);
    const session = new Session(
      terminal,
      recording,
      flags,
      { camera: usesCamera, video, sensors, seconds: flags.seconds },
      task,
    );
    if (flags.leader !== undefined)
      await withLeader(command, terminal, flags.leader, ({ leader }) => session.run(leader));
    else {
      await terminal.release();
      await session.run(connection);
    }
    return session.recorded;
  } finally {
    stopWatching?.();
    for (const sensor of sensors) await sensor.close?.();
  }
}
