import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import { decodeText, parseJson } from '../../core/io/text.ts';
import { readPreset } from '../../hardware/arms/arm-file.ts';
import { lerobotCalibration, toLerobotCalibration } from '../../hardware/arms/lerobot.ts';
import { EXCITATION_SECONDS } from '../../hardware/identify/excitation.ts';
import { armMjcf } from '../../hardware/identify/mjcf.ts';
import { assignId } from '../../hardware/setup/assign-id.ts';
import { virtualOf } from '../../hardware/teach/virtual-hand.ts';
import { listPorts } from '../../hardware/transports/ports.ts';
import { faultsSchema } from '../../hardware/virtual/faults.ts';
import { listPresets } from '../arms/arm-shelf.ts';
import { sceneOfTwin } from '../arms/bench-view.ts';
import { lastIdentification } from '../arms/identification.ts';
import { scanFor, withPort } from '../arms/scanning.ts';
import { method, path, shortName as name } from './method.ts';

/** Finding, adding and calibrating an arm. An arm that is connected on the port in question is let go of first. */
const setUpMethods = {
  listArms: method({}, async ({ bench }) => ({
    arms: await bench.shelf.list(),
    presets: await listPresets(),
    folder: bench.shelf.folder,
  })),

  listPorts: method({}, () => listPorts()),

  scanPort: method({ port: path, preset: name }, async ({ bench }, { port, preset }) => {
    await bench.freePort(port);
    return scanFor((await readPreset(preset)).config, port);
  }),

  assignId: method({ port: path, preset: name, joint: name }, async ({ bench }, { port, preset, joint }) => {
    await bench.freePort(port);
    const { config } = await readPreset(preset);
    return withPort(port, (link) => assignId(link, config, joint));
  }),

  addArm: method({ name, preset: name, port: path }, async ({ bench, changed }, args) => {
    await bench.freePort(args.port);
    await bench.shelf.add(args);
    changed('arms');
  }),

  beginCalibration: method({}, ({ bench }) => bench.current.beginCalibration()),

  cancelCalibration: method({}, ({ bench }) => bench.current.cancelCalibration()),

  finishCalibration: method({}, async ({ bench, changed }) => {
    const { calibration } = bench.current;
    if (!calibration) throw badInput('the lab', 'is not calibrating', 'Start the calibration first.');
    await bench.idleArm.saveCalibration(calibration);
    bench.current.cancelCalibration();
    changed('arms');
  }),

  importCalibration: method(
    { file: name, base64: z.string().max(2 ** 18) },
    async ({ bench, changed }, { file, base64 }) => {
      const arm = bench.idleArm;
      const stored = parseJson(decodeText(Buffer.from(base64, 'base64'), file), file);
      await arm.importCalibration(lerobotCalibration(stored, file, arm.record.config));
      changed('arms');
    },
  ),

  exportCalibration: method({}, ({ bench: { arm } }) =>
    toLerobotCalibration(arm.record.config, arm.record.name),
  ),

  nudgeJoint: method({ joint: name }, ({ bench }, { joint }) =>
    bench.idleArm.connection.service.nudge(joint),
  ),

  reverseJoint: method({ joint: name }, ({ bench }, { joint }) => bench.idleArm.reverse(joint)),

  markChecked: method({}, async ({ bench, changed }) => {
    await bench.idleArm.markChecked();
    changed('arms');
  }),

  identifyArm: method(
    {
      confirmed: z.literal(true),
      seconds: z.number().min(EXCITATION_SECONDS.least).max(EXCITATION_SECONDS.most).optional(),
    },
    async ({ bench, changed }, { seconds }) => {
      bench.hear();
      await bench.current.identify(seconds);
      changed('arms');
    },
  ),

  getIdentification: method({ name }, async ({ bench }, args) =>
    lastIdentification(await bench.shelf.read(args.name)),
  ),

  /** As MJCF. */
  exportTwin: method({}, ({ bench }) => armMjcf(bench.arm.supervisor.arm)),
};

/** Playing the part of the world, for a virtual arm. */
const virtualMethods = {
  setArmFaults: method({ faults: faultsSchema.partial() }, ({ bench }, { faults }) =>
    virtualOf(bench.arm.connection).setFaults(faults),
  ),

  moveByHand: method({ how: z.enum(['pose', 'sweep']) }, ({ bench }, { how }) =>
    virtualOf(bench.arm.connection)[how === 'pose' ? 'poseByHand' : 'sweepByHand'](),
  ),
};

export const armMethods = {
  ...setUpMethods,
  ...virtualMethods,

  /** It becomes the arm that the methods without a name act on. Others stay connected. */
  connectArm: method({ name }, async ({ bench }, args) => {
    await bench.connect(args.name);
  }),

  disconnectArm: method({}, ({ bench }) => bench.disconnect()),

  /** A page says that it is there. */
  watchArm: method({}, ({ bench }) => bench.hear()),

  /** Holds every arm, and so ends whatever was being done with them. */
  stopArm: method({}, ({ bench }) => bench.stop()),

  confirmArm: method({}, ({ bench }) => bench.idleArm.supervisor.confirm()),

  jogArm: method({ joint: name, by: z.number() }, ({ bench }, { joint, by }) =>
    bench.idleArm.supervisor.jog(joint, by),
  ),

  /** Gives the word, and goes to a pose of its twin by a checked path. A gripper stays as it is. */
  sendArmTo: method(
    { name, q: z.record(z.string(), z.number()), confirmed: z.literal(true) },
    async ({ bench }, { name: wanted, q }) => {
      const { supervisor } = bench.idleArm;
      const { arm } = supervisor;
      if (arm.name !== wanted) throw badInput(wanted, 'is no longer the connected arm', 'Connect it again.');
      const pose = Object.fromEntries(
        arm.joints.flatMap((joint) => (joint.config.grips ? [] : [[joint.name, q[joint.name]] as const])),
      );
      await supervisor.confirm();
      await supervisor.goTo(pose);
    },
  ),

  homeArm: method({}, ({ bench }) => bench.idleArm.supervisor.goHome()),

  parkArm: method({}, ({ bench }) => bench.idleArm.supervisor.park()),

  releaseArm: method({ name: name.optional(), supported: z.literal(true) }, ({ bench }, args) =>
    (args.name === undefined ? bench.current : bench.named(args.name)).claim().supervisor.release(),
  ),

  answerArm: method({ name: name.optional() }, ({ bench }, args) =>
    (args.name === undefined ? bench.current : bench.named(args.name)).answer(),
  ),

  getTwin: method({ name }, ({ bench }, args) => sceneOfTwin(bench.named(args.name).arm.supervisor.arm)),

  getPackets: method({}, ({ bench }) => bench.arm.connection.service.packets()),
};
