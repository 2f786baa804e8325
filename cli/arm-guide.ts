import { describeProblem, isDroplabError, problemOf } from '../core/errors.ts';
import type { ArmConfig } from '../hardware/arms/config.ts';
import { PRESETS } from '../hardware/arms/presets.ts';
import { isServoProtocol } from '../hardware/protocols/servo-models.ts';
import { assignId } from '../hardware/setup/assign-id.ts';
import { nudgeAt } from '../hardware/setup/twin-check.ts';
import { carry } from '../hardware/teach/virtual-hand.ts';
import { listPorts } from '../hardware/transports/ports.ts';
import { isCanInterface } from '../hardware/transports/socketcan.ts';
import { isMemoryPort } from '../hardware/virtual/ports.ts';
import { scanFor, withPort } from '../lab/arms/scanning.ts';
import { say, warn } from '../lab/terminal/output.ts';
import type { Questions } from '../lab/terminal/questions.ts';
import type { ArmTerminal } from './arm-terminal.ts';
import { formatMotors, formatPorts, kindOf, scanOptions, type KindFlags } from './commands/arm-find.ts';

// The steps of guided set-up in a terminal.

/** Among several, the arm's port is the one that goes when its cable is pulled. */
async function findPort(questions: Questions): Promise<string> {
  const ports = await listPorts();
  say(formatPorts(ports));
  if (ports.length === 1) return ports[0].path;
  if (ports.length > 1) {
    await questions.ask("Pull the arm's USB cable, and press Enter.");
    const left = (await listPorts()).map(({ path }) => path);
    await questions.ask('Plug it in again, and press Enter.');
    const returned = (await listPorts()).filter(({ path }) => !left.includes(path));
    if (returned.length === 1) return returned[0].path;
  }
  return questions.ask("What is the arm's port?");
}

async function assignIds(
  questions: Questions,
  port: string,
  config: ArmConfig,
  joints: readonly string[],
): Promise<void> {
  for (let i = 0; i < joints.length;) {
    await questions.ask(`Support the arm. Connect only the servo of ${joints[i]}, and press Enter.`);
    try {
      await withPort(port, (link) => assignId(link, config, joints[i]));
      say(`${joints[i]} now has id ${config.motors[joints[i++]].id}.`);
    } catch (error) {
      warn(problemOf(error));
    }
  }
  await questions.ask('Connect all the servos, and press Enter.');
}

/** The arm's kind and port, once all its motors answer there. */
export async function findArm(
  questions: Questions,
  flags: KindFlags & { port?: string },
): Promise<KindFlags & { port: string }> {
  const kind =
    (flags.preset ?? flags.file) === undefined
      ? { preset: await questions.choose('Which arm is it?', PRESETS) }
      : flags;
  const { config } = await kindOf(kind);
  const port = flags.port ?? (await findPort(questions));
  if (isMemoryPort(port) || (!isServoProtocol(config.bus.protocol) && isCanInterface(port)))
    return { ...kind, port };
  const { motors, warnings, missing, canAssign } = await scanFor(config, port, scanOptions());
  say(formatMotors(motors));
  warnings.forEach(warn);
  if (
    canAssign &&
    missing.length > 0 &&
    (await questions.choose(`No servo answers for ${missing.join(', ')}. Give them their ids now?`, [
      'yes',
      'no',
    ])) === 'yes'
  )
    await assignIds(questions, port, config, missing);
  return { ...kind, port };
}

export async function calibrateByHand(terminal: ArmTerminal): Promise<void> {
  const { arm, questions } = terminal;
  const { virtual } = arm.connection;
  if (arm.supervisor.state !== 'released') await terminal.release();
  await virtual?.poseByHand();
  const shape = arm.record.config.calibrationPose ?? 'every joint at its zero, as the Robots view shows it';
  await questions.ask(
    `Put the arm in its calibration pose: ${shape}.\nHold it there, and press Enter.`,
    terminal.signal,
  );
  const calibration = await arm.connection.beginCalibration();
  await virtual?.sweepByHand();
  for (;;) {
    const left = calibration.progress.filter(({ isEnough }) => !isEnough).map(({ joint }) => joint);
    await questions.ask(
      `${left.length > 0 ? `Move each of these slowly from one stop to the other: ${left.join(', ')}.\n` : ''}Lay the arm down, and press Enter.`,
      terminal.signal,
    );
    try {
      await arm.saveCalibration(calibration);
      say('The calibration is saved.');
      return;
    } catch (error) {
      if (!isDroplabError(error) || calibration.progress.every(({ isEnough }) => isEnough)) throw error;
      say(describeProblem(error.problem));
    }
  }
}

/** A leader has no torque to be jogged with, so the user moves each joint, and its reading says which way it counts. */
async function checkByHand({ arm, questions, signal }: ArmTerminal): Promise<void> {
  const { supervisor, connection } = arm;
  const poseNow = (): number[] => supervisor.status().joints.map(({ position }) => position ?? 0);
  for (const [i, { name, isKnown }] of supervisor.arm.joints.entries()) {
    for (let isSure = !isKnown; !isSure;) {
      const before = poseNow();
      const { by, twin } = nudgeAt(supervisor.arm, before, name);
      if (connection.virtual) await carry(connection, [before.with(i, before[i] + by)], 2);
      await questions.ask(
        `Turn ${name} by hand, so that you can say: ${twin}. Hold it there, and press Enter.`,
        signal,
      );
      const share = (poseNow()[i] - before[i]) / by;
      isSure = Math.abs(share) > 0.5;
      if (!isSure) say(`${name} has hardly turned.`);
      else if (share < 0) await arm.reverse(name);
    }
  }
  await arm.markChecked();
}

export async function checkAgainstTwin(terminal: ArmTerminal): Promise<void> {
  if (terminal.arm.record.config.leader) return checkByHand(terminal);
  const { arm, questions } = terminal;
  const { supervisor } = arm;
  say('Each joint will now move a little, slowly. The floor and the other guards rest on your answers.');
  await terminal.allowMotion();
  await supervisor.confirm();
  for (const { name } of supervisor.arm.joints.filter(({ isKnown }) => isKnown)) {
    for (let answer = ''; answer !== 'yes';) {
      const { by, twin } = await arm.connection.service.nudge(name);
      answer = await questions.choose(
        `${name}: on the twin, ${twin}. Did the arm do the same?`,
        ['yes', 'opposite', 'again'],
        terminal.signal,
      );
      await supervisor.jog(name, -by);
      if (answer === 'opposite') await arm.reverse(name);
    }
  }
  await arm.markChecked();
}
