// What the learner found out about a task, in sentences.
import { printFormula, printNumber, variablesOf } from '../formula/formula.ts';
import { namesOf, type ScenarioDescription } from '../scenario/description.ts';
import { plainStructure, taskVariables, type Structure } from '../structure/structure.ts';
import { count, formatPercent } from '../text.ts';
import type { Formulation } from './formulation.ts';
import { printRegion } from './regions.ts';
import type { PlantReward } from './reward.ts';

export function findingsOf(description: ScenarioDescription, formulation: Formulation): string[] {
  const { structure, horizon, reward, endings, endsAreKnown, hold } = formulation;
  const names = namesOf(taskVariables(structure));
  const isShort = horizon * structure.repeat < description.steps;
  return [
    ...observationFindings(description, structure),
    ...timingFindings(structure),
    ...(isShort ? [`The search looks ${count(horizon * structure.repeat, 'step')} ahead.`] : []),
    ...(reward ? rewardFindings(description, structure, reward) : []),
    ...(endsAreKnown ? [] : endings).map(
      ({ region, bonus, isGoal }) =>
        `An episode ends ${isGoal ? 'at a goal' : 'in failure'} where ${printRegion(region, names)}${isGoal && bonus > 0 ? `, which pays ${printNumber(bonus)}` : ''} (seen ${count(region.count, 'time')}).`,
    ),
    ...(hold ? ['To keep clear of failure, the search prefers to stay near where episodes start.'] : []),
  ];
}

function observationFindings(description: ScenarioDescription, structure: Structure): string[] {
  const { coordinates, joints, constants, outputs, contact } = structure;
  const observed = namesOf(description.state);
  const names = namesOf(taskVariables(structure));
  const listed = (indices: readonly number[]): string => `(${indices.map((i) => names[i]).join(', ')})`;
  const angles = coordinates.flatMap((each) => {
    if (each.kind === 'angle')
      return [`${observed[each.cos]} and ${observed[each.sin]} are the cosine and sine of ${each.name}.`];
    return each.kind === 'value' && each.wrapsAt !== undefined
      ? [`${each.name} is an angle that wraps round.`]
      : [];
  });
  const rates = joints.slice(plainStructure(description).joints.length).map(({ position, velocity }) => {
    const rate = coordinates[velocity];
    if (rate.kind === 'rate')
      return `The rate of ${names[position]} is not measured, and is estimated from its last ${rate.weights.length + 1} values.`;
    const factor = rate.kind === 'value' && rate.factor !== 1 ? `, times ${printNumber(rate.factor)},` : '';
    return `${rate.name}${factor} is the rate of ${names[position]}.`;
  });
  return [
    ...angles,
    ...rates,
    ...constants.map(
      ({ name, drives }) =>
        `${name} stays the same through an episode${drives ? ', and changes how the plant moves' : ''}.`,
    ),
    ...outputs.map(({ name, formula }) =>
      formula.terms.length > 0
        ? `${name} = ${printFormula(formula, names)}.`
        : `${name} is nearly always zero, and is left out.`,
    ),
    ...(contact ? [`${listed(contact.object)} moves only when ${listed(contact.pusher)} pushes it.`] : []),
  ];
}

function timingFindings({ repeat, delay, history }: Structure): string[] {
  return [
    ...(delay > 0 ? [`An action takes effect ${count(delay * repeat, 'step')} late.`] : []),
    ...(history > 0 ? [`The model and the policy remember ${count(history, 'earlier observation')}.`] : []),
    ...(repeat > 1 ? [`Each action is held for ${count(repeat, 'step')}.`] : []),
  ];
}

function rewardFindings(
  description: ScenarioDescription,
  structure: Structure,
  reward: PlantReward,
): string[] {
  const { formula, link, zones, remainder, ceiling, error } = reward;
  const names = namesOf(taskVariables(structure));
  const inner = printFormula(formula, [
    ...names,
    ...namesOf(description.actions),
    ...names.map((name) => `next(${name})`),
  ]);
  const text = { identity: inner, exp: `exp(${inner})`, root: `−√(${inner})` }[link];
  const subject = structure.repeat > 1 ? `The reward of ${count(structure.repeat, 'step')}` : 'The reward';
  const rest = remainder ? ', plus a Gaussian process' : '';
  const doubt = ceiling === undefined ? '' : `, which is off by ${formatPercent(error)} of its spread`;
  const used = new Set(formula.terms.flatMap(variablesOf));
  const targets = structure.constants.filter(({ drives }, c) => {
    const at = structure.coordinates.length + c;
    const isInOutput = structure.outputs.some((output) =>
      output.formula.terms.flatMap(variablesOf).includes(at),
    );
    return (
      !drives && (isInOutput || used.has(at) || used.has(at + names.length + description.actions.length))
    );
  });
  return [
    ...(targets.length > 0 ? [`The target is (${namesOf(targets).join(', ')}).`] : []),
    `${subject} is ${text}${rest}${doubt}.`,
    ...zones.map(
      ({ region, bonus, isOnEntry }) =>
        `A step ${isOnEntry ? 'into' : 'that ends in'} the zone ${printRegion(region, names)} pays another ${printNumber(bonus)}.`,
    ),
  ];
}
