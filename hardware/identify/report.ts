import { count, formatPercent, formatSeconds } from '../../core/text.ts';
import type { Errors, Estimate, Identification, JointResult } from './types.ts';

// The words and tables of a report, for the terminal, the figure and the page alike.

/** A joint with more outliers than this is named. */
const NOTABLE_OUTLIERS = 0.05;

export function formatNumber(value: number, digits = 3): string {
  return String(Number(value.toPrecision(digits)));
}

/** What the errors were measured on. */
export function basisSentence({ fitted, heldOut }: Identification): string {
  const amount = ({ episodes, seconds }: typeof fitted): string =>
    `${count(episodes, 'episode')} (${formatSeconds(seconds)})`;
  return heldOut.episodes > 0
    ? `Fitted on ${amount(fitted)}. The errors are root mean squares on ${amount(heldOut)} that the fit did not see.`
    : `Fitted on ${amount(fitted)}. Nothing was held out, so the errors are root mean squares on those, and may flatter the fit.`;
}

export function errorRows({ joints, tip }: Identification): string[][] {
  const cells = ({ errorIdeal, errorBefore, errorAfter }: Errors, factor = 1): string[] =>
    [errorIdeal, errorBefore, errorAfter].map((error) => (factor * error).toPrecision(3));
  return [
    ['error', 'unit', 'ideal servo', 'before', 'after'],
    ...joints.map((joint) => [joint.name, joint.unit, ...cells(joint)]),
    ['tip', 'mm', ...cells(tip, 1000)],
  ];
}

export function estimatesOf({ parameters, ratios, zero }: JointResult): Estimate[] {
  return [...parameters, ...ratios, ...(zero ? [zero] : [])];
}

/** A column per joint, and a row per parameter. A value that the data did not fix is in brackets. */
export function parameterRows({ joints }: Identification): string[][] {
  const all = joints.flatMap(estimatesOf);
  const cell = (estimate: Estimate | undefined): string => {
    if (!estimate) return '';
    return estimate.fixed ? formatNumber(estimate.after) : `(${formatNumber(estimate.after)})`;
  };
  const rows = [...new Set(all.map(({ label }) => label))].map((label) => {
    const units = new Set(all.filter((each) => each.label === label).map(({ unit }) => unit));
    return [
      label,
      [...units].join(' or '),
      ...joints.map((joint) => cell(estimatesOf(joint).find((each) => each.label === label))),
    ];
  });
  return [['fitted', 'unit', ...joints.map(({ name }) => name)], ...rows];
}

/** The labels of the parameters that the data could not fix. */
export function unfixedOf({ parameters }: JointResult): string[] {
  return parameters.filter(({ fixed }) => !fixed).map(({ label }) => label);
}

export function payloadSentence({ payload }: Identification): string {
  const decimals = payload.uncertainty < 0.01 ? 1 : 0;
  const [amount, doubt] = [payload.after, payload.uncertainty].map((mass) => (1000 * mass).toFixed(decimals));
  const grams = `${amount} ± ${doubt} g`;
  return payload.fixed
    ? `The payload is ${grams}.`
    : `The data could not fix the payload, which is put at ${grams}.`;
}

/** What a reader should not miss, a sentence each. */
export function cautionsOf({ joints }: Identification): string[] {
  const unexplained = joints.filter(({ outliers }) => outliers > NOTABLE_OUTLIERS);
  const shares = unexplained.map(
    ({ name, outliers }) => `${formatPercent(outliers)} of the samples of ${name}`,
  );
  const worse = joints
    .filter(({ errorAfter, errorBefore }) => errorAfter > 1.1 * errorBefore)
    .map(({ name }) => name);
  return [
    ...(shares.length > 0
      ? [`The fit set aside ${shares.join(' and ')}, as it does a grip or a collision.`]
      : []),
    ...(worse.length > 0
      ? [`The fit is worse than no fit for ${worse.join(', ')}. Record more motion, without contact.`]
      : []),
  ];
}

export const UNFIXED_NOTE =
  'Such a value stays as near its nominal one as the lag and the dead band allow. Faster motion, and more weight on a joint, fix more.';
