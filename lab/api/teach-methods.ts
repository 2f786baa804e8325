import { basename, join } from 'node:path';
import * as z from 'zod';
import { DroplabError, STOPPED } from '../../core/errors.ts';
import { freePath } from '../../core/io/files.ts';
import { LEROBOT_UNITS } from '../../core/scenario/plant.ts';
import { plainName } from '../../core/text.ts';
import { taskSchema } from '../../hardware/tasks/schema.ts';
import { episodesFor } from '../../hardware/teach/demonstrations.ts';
import { Recording } from '../../hardware/teach/recording.ts';
import { preparePush, showPush, virtualOf } from '../../hardware/teach/virtual-hand.ts';
import { startJob } from '../jobs/job.ts';
import { episodeNumber as number, method, path, shortName as name, type Services } from './method.ts';

const confirmed = z.literal(true);
const takeShape = {
  name,
  /** The name of a recording in the workspace, and what a new one shows. */
  recording: name,
  task: z.string().max(2_000),
  video: z.boolean(),
  replaces: number.optional(),
};

/** Returns the function that throws if Stop has been pressed since. */
function wordOf({ bench }: Services): () => void {
  const { stops } = bench;
  return () => {
    if (bench.stops !== stops) throw new DroplabError(STOPPED);
  };
}

async function startRecording(
  { bench, workspace, changed }: Services,
  args: z.output<z.ZodObject<typeof takeShape>>,
): Promise<void> {
  const { arm, teaching } = bench.named(args.name);
  const folder = join(workspace.recordings, plainName(args.recording));
  const recording = await Recording.of(folder, arm.supervisor.arm, args.task);
  await teaching.record(recording, { ...args, onSaved: () => changed('recordings') });
}

async function recordingAt({ access }: Services, folder: string): Promise<Recording> {
  return Recording.open(await access.check(folder));
}

/** Playing the part of the person, for virtual arms. */
const virtualHandMethods = {
  moveVirtualArm: method({ name, pose: z.array(z.number()).max(32) }, ({ bench }, args) => {
    const { connection, supervisor } = bench.named(args.name).arm;
    const pose = supervisor.status().joints.map(({ position }, i) => args.pose.at(i) ?? position ?? 0);
    return virtualOf(connection).guideByHand({ times: [0], poses: [pose] });
  }),

  /** Lays a task's object at its start on the virtual table. */
  putVirtualObject: method({ name, task: taskSchema }, async ({ bench }, { name: arm, task }) => {
    if (task.task !== 'push') return;
    const virtual = virtualOf(bench.named(arm).arm.connection);
    await virtual.setObject(task.object);
    await virtual.putObjectBack();
  }),

  /** Records an imperfect push, which a virtual hand shows on the leader or on the limp arm. */
  recordSample: method({ ...takeShape, push: taskSchema }, async (services, { push, ...take }) => {
    const { arm, teaching } = services.bench.named(take.name);
    const requireWord = wordOf(services);
    const { handled } = teaching;
    const seed = Date.now() % 2 ** 31;
    const sample = (await services.reader.ask('samplePush', { twin: arm.record, task: push, seed })).parse();
    await preparePush(arm.connection, handled, sample);
    requireWord();
    await startRecording(services, take);
    await showPush(handled, sample);
    return teaching.endRecording();
  }),
};

/** Teleoperation and demonstrations. */
export const teachMethods = {
  ...virtualHandMethods,

  startTeleoperation: method({ name, leader: name, confirmed }, async (services, args) => {
    const { bench } = services;
    const requireWord = wordOf(services);
    const follower = await bench.connect(args.name);
    await follower.teaching.follow(await bench.connect(args.leader, { isChosen: false }), requireWord);
  }),
  endTeleoperation: method({ name }, ({ bench }, args) => bench.named(args.name).teaching.endFollowing()),

  startRecording: method(takeShape, startRecording),
  /** Returns the number of the episode. */
  endRecording: method({ name }, ({ bench }, args) => bench.named(args.name).teaching.endRecording()),

  listRecordings: method({}, ({ reader, workspace }) => reader.ask('listRecordings', workspace.recordings)),

  getRecordedEpisode: method({ folder: path, number }, async ({ access, reader }, args) =>
    reader.ask('recordedEpisode', { ...args, folder: await access.check(args.folder) }),
  ),

  /** A JPEG of an episode's video, in base64. */
  getRecordedPicture: method(
    {
      folder: path,
      number,
      start: z.int().min(0),
      length: z
        .int()
        .min(1)
        .max(2 ** 23),
    },
    async (services, args) =>
      Buffer.from(await (await recordingAt(services, args.folder)).picture(args.number, args)).toString(
        'base64',
      ),
  ),

  deleteRecordedEpisode: method({ folder: path, number }, async (services, args) => {
    await (await recordingAt(services, args.folder)).delete(args.number);
    services.changed('recordings');
  }),

  restoreRecordedEpisode: method({ folder: path, number }, async (services, args) => {
    await (await recordingAt(services, args.folder)).restore(args.number);
    services.changed('recordings');
  }),

  replayRecordedEpisode: method({ name, folder: path, number, confirmed }, async (services, args) => {
    const requireWord = wordOf(services);
    const { arm, teaching } = await services.bench.connect(args.name);
    arm.supervisor.requireReady();
    const recording = await recordingAt(services, args.folder);
    const [episode] = (await episodesFor(arm.supervisor.arm, recording, [args.number])).values();
    requireWord();
    return teaching.replay(episode);
  }),

  /** Keeps a LeRobot data set as a recording of that arm or preset. */
  importRecording: method(
    { path, twin: name, units: z.enum(LEROBOT_UNITS).optional() },
    async ({ access, bench, workspace, changed }, args) => {
      const imported = await startJob('importDataset', {
        path: await access.check(args.path),
        out: await freePath(join(workspace.recordings, plainName(basename(args.path)))),
        twin: await bench.shelf.twin(args.twin),
        units: args.units,
      }).result;
      changed('recordings');
      return imported;
    },
  ),
};
