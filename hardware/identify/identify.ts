import { badInput } from '../../core/errors.ts';
import { range } from '../../core/math/vectors.ts';
import { count } from '../../core/text.ts';
import type { Arm } from '../arms/arm.ts';
import { torqueShare } from '../arms/nominal-servo.ts';
import type { ArmFit } from '../servos/parameters.ts';
import { fedWeightOf, withFit } from './dynamics.ts';
import { afterJump, rowsOf, secondsOf } from './episodes.ts';
import { Estimates } from './estimates.ts';
import { fitUnknowns } from './fit.ts';
import { jointErrors, tipErrors, tracesOf } from './score.ts';
import { simulate } from './simulate.ts';
import { stopsOf, travelOf } from './stops.ts';
import type { Estimate, Identification, IdentifyOptions, JointResult, MotionEpisode } from './types.ts';
import { Unknowns } from './unknowns.ts';

/** Seconds. More motion than `fitted` adds time and no accuracy, so the fit takes an even spread of that much. */
export const LONGEST = { fitted: 240, heldOut: 1_800 };
/** Of the work. */
const FIT_SHARE = 0.9;

type Numbered = MotionEpisode & { index: number };

function checkEpisodes(arm: Arm, episodes: readonly MotionEpisode[], holdOut: number): void {
  if (!Number.isInteger(holdOut) || holdOut < 0 || holdOut >= episodes.length)
    throw badInput(
      '--hold-out',
      `is ${holdOut}, and the logs have ${count(episodes.length, 'episode')}`,
      'Leave at least one episode to fit on, or give more logs.',
    );
  episodes.forEach(({ times, commands, positions }, index) => {
    const place = `episode ${index + 1}`;
    const isWhole = (rows: MotionEpisode['commands']): boolean =>
      rows.length === times.length &&
      rows.every((row) => row.length === arm.joints.length && row.every(Number.isFinite));
    if (
      times.length < 2 ||
      !times.every((time, row) => Number.isFinite(time) && (row === 0 || time > times[row - 1]))
    )
      throw badInput(
        place,
        'does not have two or more rising times',
        'Give each sample its time in seconds.',
      );
    if (!isWhole(commands) || !isWhole(positions))
      throw badInput(
        place,
        'lacks a command or a position',
        `Give ${count(arm.joints.length, 'finite number')} of each for every time.`,
      );
  });
}

/** At most LONGEST.fitted seconds: episodes from all over the list, and of a very long one its beginning. */
function sampleOf(episodes: readonly Numbered[]): Numbered[] {
  const stride = Math.ceil(secondsOf(episodes) / LONGEST.fitted);
  let left = LONGEST.fitted;
  return range(Math.min(stride, episodes.length))
    .flatMap((first) => episodes.filter((_, index) => index % stride === first))
    .flatMap((episode) => {
      const { times } = episode;
      const rows = times.findLastIndex((time) => time - times[0] <= left) + 1;
      if (rows < 2) return [];
      left -= times[rows - 1] - times[0];
      return rowsOf(episode, 0, rows);
    });
}

function fitOf(
  arm: Arm,
  joints: readonly Pick<JointResult, 'name' | 'parameters'>[],
  { payload, masses }: Pick<Identification, 'payload' | 'masses'>,
): ArmFit {
  const byName = (estimates: readonly Estimate[]): Record<string, number> =>
    Object.fromEntries(estimates.map(({ name, after }) => [name, after]));
  const servos = joints.map(({ name, parameters }) => {
    const servo = byName(parameters);
    const share = torqueShare(arm.config, arm.joints[arm.indexOf(name)].config);
    return [name, { ...servo, maxTorque: Number((servo.maxTorque / share).toPrecision(4)) }] as const;
  });
  return { joints: Object.fromEntries(servos), payload: payload.after, masses: byName(masses) };
}

/** Fits an arm's servos, masses and payload to its logged motion, and scores the fit on the last episodes. */
export function identify(
  arm: Arm,
  episodes: readonly MotionEpisode[],
  options: IdentifyOptions,
): Identification {
  const { holdOut, joints: logged, fitZeros = false, onProgress } = options;
  checkEpisodes(arm, episodes, holdOut);
  const listed = logged?.map((name) => arm.indexOf(name));
  const fitted = range(arm.joints.length).filter(
    (i) => arm.joints[i].isKnown && (listed?.includes(i) ?? true),
  );
  if (fitted.length === 0) throw badInput(arm.name, 'has no calibrated joint to fit', 'Calibrate it first.');
  const numbered = episodes.map((episode, index) => ({ ...episode, index }));
  const training = sampleOf(
    numbered.slice(0, episodes.length - holdOut).map((episode) => afterJump(arm, episode)),
  );
  if (training.length === 0)
    throw badInput(
      'the logs',
      `have rows more than ${LONGEST.fitted} s apart`,
      'Give their times in seconds.',
    );
  const scored = holdOut > 0 ? numbered.slice(-holdOut) : training;
  if (secondsOf(scored) > LONGEST.heldOut)
    throw badInput(
      '--hold-out',
      `takes in more than ${LONGEST.heldOut} s of motion`,
      'Hold out fewer episodes, or shorter ones.',
    );

  const unfitted = withFit(arm, undefined);
  const stops = arm.joints.map((_, joint) =>
    fitted.includes(joint) ? stopsOf(arm, joint, training) : undefined,
  );
  const travels = arm.joints.map((joint, i) => stops[i] && travelOf(joint));
  const unknowns = new Unknowns(unfitted, fitted, fitZeros ? fitted : []);
  const found = fitUnknowns({ arm, episodes: training, stops, unknowns }, (share) =>
    onProgress?.(FIT_SHARE * share),
  );
  const estimates = new Estimates(unfitted, unknowns, found);
  const loads = estimates.ofLoads();
  const joints = fitted.map((joint) => ({ name: arm.joints[joint].name, ...estimates.ofJoint(joint) }));
  const fit = fitOf(arm, joints, loads);

  const twin = withFit(arm, fit);
  const zeros = unknowns.zerosAt(found.x);
  const replays = scored.map((episode, i) => {
    onProgress?.(FIT_SHARE + ((1 - FIT_SHARE) * i) / scored.length);
    const fedWeight = fedWeightOf(arm, episode);
    return {
      index: episode.index,
      episode,
      before: simulate(unfitted, episode, { stops: travels, fedWeight }),
      after: simulate(twin, episode, { stops, fedWeight, zeros }),
    };
  });
  return {
    arm: arm.name,
    fit,
    joints: fitted.map((joint, i) => {
      const unit = options.units?.[joint] ?? { name: arm.joints[joint].unit, scale: 1, zero: 0 };
      const { name, ...estimated } = joints[i];
      return {
        name,
        unit: unit.name,
        ...jointErrors(replays, joint, unit),
        ...estimated,
        outliers: found.series.get(joint)?.outlierShare(found.x) ?? 0,
        traces: tracesOf(replays, joint, unit),
      };
    }),
    ...loads,
    tip: tipErrors(replays, arm, fitted, zeros),
    fitted: { episodes: training.length, seconds: secondsOf(training) },
    heldOut: { episodes: holdOut, seconds: holdOut > 0 ? secondsOf(scored) : 0 },
  };
}
