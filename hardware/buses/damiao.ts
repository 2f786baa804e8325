import { failure } from '../../core/errors.ts';
import { clamp } from '../../core/math/vectors.ts';
import type { CanFrame } from '../protocols/can.ts';
import {
  DAMIAO_MODELS,
  damiaoAnswer,
  damiaoFeedback,
  damiaoMit,
  damiaoOrder,
  damiaoPoll,
  damiaoRead,
  damiaoWrite,
  isDamiaoAnswer,
  type DamiaoFeedback,
  type DamiaoRanges,
  type DamiaoRegister,
} from '../protocols/damiao.ts';
import { TURN } from '../protocols/servo-models.ts';
import type { Link } from '../transports/link.ts';
import { askAll } from './can-questions.ts';
import {
  motorName,
  notAnswering,
  notTaken,
  requireMotors,
  UNHURRIED,
  wrongMode,
  type Command,
  type Control,
  type Motor,
  type MotorBus,
  type Patience,
  type Rating,
  type Reading,
} from './motor-bus.ts';
import { DAMIAO_FAULTS } from './motor-faults.ts';
import type { RegisterLedger } from './register-ledger.ts';

export const DAMIAO = { mitMode: 1, disabled: 0, enabled: 1, timeoutCountsPerMs: 20 };
/** 400 ms, as a YAM is shipped. */
const TIMEOUT = 400 * DAMIAO.timeoutCountsPerMs;

/** Damiao motors in MIT mode. Velocity and torque control are that mode with some gains at zero. */
export class DamiaoBus implements MotorBus {
  readonly lost: number[];
  ratings: Rating[] = [];
  private ranges: DamiaoRanges[] = [];
  private feedbackIds: number[] = [];
  private latest: (DamiaoFeedback | undefined)[] = [];
  /** Whole turns, in rad, that are added to each reading: a motor knows only its angle when it starts. */
  private readonly turns: number[];
  private readonly placed = new Set<number>();

  private constructor(
    private readonly link: Link<CanFrame>,
    private readonly motors: readonly Motor[],
    private readonly control: Control,
    private readonly ledger: RegisterLedger,
  ) {
    this.lost = motors.map(() => 0);
    this.turns = motors.map(() => 0);
  }

  static async open(
    link: Link<CanFrame>,
    motors: readonly Motor[],
    control: Control,
    ledger: RegisterLedger,
  ): Promise<MotorBus> {
    const bus = new DamiaoBus(link, motors, control, ledger);
    const found = await bus.service(motors.map(({ id }) => damiaoRead(id, 'torqueRange')));
    // The ranges are settings, so they cannot show that a motor is the wrong model.
    requireMotors(
      motors,
      found.map((answer) => answer && null),
    );
    bus.feedbackIds = found.map((answer) => answer?.from ?? 0);
    await bus.readRanges();
    return bus;
  }

  async exchange(
    commands: readonly (Command | undefined)[],
    patience: Patience,
  ): Promise<(Reading | undefined)[]> {
    const frames = this.motors.map(({ id }, i) => {
      const command = commands.at(i);
      return command ? this.mit(i, command) : damiaoPoll(id);
    });
    return (await this.ask(frames, patience)).map((feedback, i) => feedback && this.readingOf(feedback, i));
  }

  async prepare(): Promise<void> {
    await this.readRanges();
    const states = await this.ask(this.motors.map(({ id }) => damiaoPoll(id)));
    const modes = await this.read('mode');
    const busy = modes.findIndex(
      (mode, i) => mode !== DAMIAO.mitMode && states[i]?.state !== DAMIAO.disabled,
    );
    if (busy >= 0) throw wrongMode(this.motors[busy]);
    const timeouts = await this.read('timeout');
    const shortened = timeouts.map((timeout) => (timeout === 0 || timeout > TIMEOUT ? TIMEOUT : undefined));
    for (const [i, { id }] of this.motors.entries()) {
      this.ledger.note(id, 'mode', modes[i], DAMIAO.mitMode);
      this.ledger.note(id, 'timeout', timeouts[i], shortened[i] ?? timeouts[i]);
    }
    await this.ledger.save();
    await this.set(
      'mode',
      modes.map((mode) => (mode === DAMIAO.mitMode ? undefined : DAMIAO.mitMode)),
    );
    await this.set('timeout', shortened);
    await this.ask(
      this.motors.map(({ id }, i) =>
        (states[i]?.state ?? 0) > DAMIAO.enabled ? damiaoOrder(id, 'clearError') : undefined,
      ),
    );
  }

  async enable(commands: readonly Command[]): Promise<void> {
    const deaf = (await this.exchange(commands, UNHURRIED)).indexOf(undefined);
    if (deaf >= 0) throw notTaken(this.motors[deaf], 'its goal');
    await this.order('enable', (state) => state === DAMIAO.enabled);
  }

  disable(): Promise<void> {
    return this.order('disable', (state) => state !== DAMIAO.enabled);
  }

  async restore(): Promise<void> {
    if (!this.motors.some(({ id }) => this.ledger.knows(id))) return;
    const states = await this.ask(this.motors.map(({ id }) => damiaoPoll(id)));
    const isLimp = states.map((feedback) => feedback !== undefined && feedback.state !== DAMIAO.enabled);
    for (const register of ['timeout', 'mode'] as const) {
      // Only those are asked, so that a silent motor does not keep the others from being put back.
      const originals = (await this.readOf(register, isLimp)).map((present, i) => {
        if (present === undefined) return undefined;
        const original = this.ledger.originalOf(this.motors[i].id, register, present);
        return original === present ? undefined : original;
      });
      await this.set(register, originals);
    }
    for (const [i, { id }] of this.motors.entries()) if (isLimp[i]) this.ledger.forget(id);
    await this.ledger.save();
  }

  /** These motors have no register for a torque cap, so the stiffness is lowered to keep to it. */
  private mit(i: number, { position, velocity, torque }: Command): CanFrame {
    const { id, caps, stiffness = 0, damping = 0 } = this.motors[i];
    const cap = caps.torque * this.ratings[i].peakTorque;
    const forward = clamp(torque, -cap, cap);
    const goal = position - this.turns[i];
    const error = goal - (this.latest[i]?.position ?? goal);
    const others = forward + damping * (velocity - (this.latest[i]?.velocity ?? 0));
    const affordable =
      error === 0 ? Infinity : Math.max(0, cap - Math.sign(error) * others) / Math.abs(error);
    const gains = {
      position: { stiffness: Math.min(stiffness, affordable), damping },
      velocity: { stiffness: 0, damping },
      torque: { stiffness: 0, damping: 0 },
    }[this.control];
    return damiaoMit(id, { position: goal, velocity, torque: forward, ...gains }, this.ranges[i]);
  }

  private readingOf(
    { state, position, velocity, torque, driverCelsius, rotorCelsius }: DamiaoFeedback,
    i: number,
  ): Reading {
    const { centre } = this.motors[i];
    if (centre !== undefined && (state !== DAMIAO.enabled || !this.placed.has(i)))
      this.turns[i] = TURN * Math.round((centre - position) / TURN);
    this.placed.add(i);
    return {
      position: position + this.turns[i],
      velocity,
      torque,
      temperature: Math.max(driverCelsius, rotorCelsius),
      voltage: null,
      enabled: state === DAMIAO.enabled,
      faults: state > DAMIAO.enabled ? [DAMIAO_FAULTS[state] ?? 'other'] : [],
    };
  }

  private async order(order: 'enable' | 'disable', isDone: (state: number) => boolean): Promise<void> {
    const questions = this.motors.map(({ id }, i) => ({
      // An order's own answer may show the state from before it, so a poll follows.
      frames: [damiaoOrder(id, order), damiaoPoll(id)],
      answer: (frame: CanFrame) => {
        const feedback = this.feedbackOf(i, frame);
        return feedback && isDone(feedback.state) ? true : undefined;
      },
    }));
    const deaf = (await askAll(this.link, questions, UNHURRIED, this.lost)).indexOf(undefined);
    if (deaf >= 0) throw notTaken(this.motors[deaf], `the order to ${order}`);
  }

  private async ask(
    frames: readonly (CanFrame | undefined)[],
    patience = UNHURRIED,
  ): Promise<(DamiaoFeedback | undefined)[]> {
    const questions = frames.map(
      (frame, i) => frame && { frames: [frame], answer: (reply: CanFrame) => this.feedbackOf(i, reply) },
    );
    const answers = await askAll(this.link, questions, patience, this.lost);
    this.latest = answers.map((answer, i) => answer ?? this.latest[i]);
    return answers;
  }

  private feedbackOf(i: number, frame: CanFrame): DamiaoFeedback | undefined {
    const { id } = this.motors[i];
    if (frame.extended || frame.id !== this.feedbackIds[i] || isDamiaoAnswer(id, frame)) return undefined;
    const feedback = damiaoFeedback(frame, this.ranges[i]);
    return feedback?.id === (id & 0xf) ? feedback : undefined;
  }

  /** A wrong range would silently rescale every value, so none is taken from a table. */
  private async readRanges(): Promise<void> {
    const [position, velocity, torque] = [
      await this.read('positionRange'),
      await this.read('velocityRange'),
      await this.read('torqueRange'),
    ];
    this.ranges = this.motors.map((motor, i) => {
      const ranges = { position: position[i], velocity: velocity[i], torque: torque[i] };
      if (Object.values(ranges).every((span) => span > 0 && span < Infinity)) return ranges;
      throw failure(
        motorName(motor),
        'has a PMAX, VMAX or TMAX that is not a positive number',
        "Correct it with the maker's tool.",
      );
    });
    this.ratings = this.motors.map(({ model, peakTorque = Infinity }, i) => ({
      model: model ?? DAMIAO_MODELS[torque[i]] ?? null,
      peakTorque: Math.min(peakTorque, torque[i]),
      volts: null,
    }));
  }

  private async read(register: DamiaoRegister): Promise<number[]> {
    const everyMotor = this.motors.map(() => true);
    return (await this.readOf(register, everyMotor)).flatMap((value) => value ?? []);
  }

  /** Of the motors that are asked, each of which must answer. */
  private async readOf(
    register: DamiaoRegister,
    isAsked: readonly boolean[],
  ): Promise<(number | undefined)[]> {
    const requests = this.motors.map(({ id }, i) => (isAsked[i] ? damiaoRead(id, register) : undefined));
    return (await this.service(requests)).map((answer, i) => {
      if (isAsked[i] && !answer) throw notAnswering(this.motors[i]);
      return answer?.value;
    });
  }

  /** Not saved in the motor: it lasts until the power is cut. */
  private async set(register: DamiaoRegister, values: readonly (number | undefined)[]): Promise<void> {
    if (values.every((value) => value === undefined)) return;
    await this.service(
      values.map((value, i) =>
        value === undefined ? undefined : damiaoWrite(this.motors[i].id, register, value),
      ),
    );
    const isWritten = values.map((value) => value !== undefined);
    const deaf = (await this.readOf(register, isWritten)).findIndex((found, i) => found !== values[i]);
    if (deaf >= 0) throw notTaken(this.motors[deaf], `its ${register}`);
  }

  private service(
    requests: readonly (CanFrame | undefined)[],
  ): Promise<({ value: number; from: number } | undefined)[]> {
    const questions = requests.map(
      (request) =>
        request && {
          frames: [request],
          answer: (frame: CanFrame) => {
            const value = damiaoAnswer(request, frame);
            return value === undefined ? undefined : { value, from: frame.id };
          },
        },
    );
    return askAll(this.link, questions, UNHURRIED, this.lost);
  }
}
