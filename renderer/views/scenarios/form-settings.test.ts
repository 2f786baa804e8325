import { expect, test } from 'vitest';
import { resolveSettings } from '../../../core/scenario/settings.ts';
import { POLICY_RULES } from '../../../lab/policy-rules.ts';
import { choicesOfRun, formSettings } from './form-settings.ts';

const basisOf = (named, prior) => ({
  recommended: resolveSettings(named, { seed: 1 }),
  named,
  rules: POLICY_RULES,
  prior: prior && resolveSettings({}, prior),
});

test.each([
  ['starts from auto', {}, undefined, {}, { policy: 'auto' }, 'auto'],
  ["keeps a scenario's policy", { policy: 'neural' }, undefined, {}, {}, 'gp'],
  ["keeps a scenario's model", { model: 'mechanical' }, undefined, {}, { policy: 'auto' }, 'mechanical'],
  [
    'lets the model follow the policy',
    { policy: 'auto' },
    undefined,
    { policy: 'gp' },
    { policy: 'gp' },
    'gp',
  ],
  ['names the gp model under auto', {}, undefined, { model: 'gp' }, { policy: 'auto', model: 'gp' }, 'gp'],
  ["keeps a prior's policy", {}, { policy: 'linear' }, {}, {}, 'gp'],
  ["keeps a prior's model", {}, { policy: 'mpc', model: 'gp' }, {}, {}, 'gp'],
  ['overrides a prior', {}, { policy: 'auto' }, { policy: 'neural' }, { policy: 'neural' }, 'gp'],
  [
    'drops what does not apply',
    {},
    undefined,
    { policy: 'mpc', lambda: 9, hiddenNeurons: 3 },
    { policy: 'mpc' },
    'auto',
  ],
  ['drops a search that does not suit', {}, undefined, { policy: 'neural', search: 'ilqr' }, {}, 'gp'],
])('the form %s', (_name, named, prior, given, changes, model) => {
  const form = formSettings(basisOf(named, prior), given);
  expect(form.changes).toEqual(changes);
  expect(form.choices.model ?? form.defaults.model).toBe(model);
});

test('a trajectory shows the settings of a neural policy only if one explores for it', () => {
  const hiddenUnder = (exploration) =>
    formSettings(basisOf({}), { policy: 'trajectory', exploration }).hidden;
  expect(hiddenUnder('actions')).toContain('hiddenNeurons');
  expect(hiddenUnder('policy')).not.toContain('hiddenNeurons');
});

test.each([
  {},
  { policy: 'auto' },
  { policy: 'mpc', model: 'gp' },
  { model: 'lagrangian', hiddenNeurons: 3 },
])('a run with %j is repeated with the same settings', (choices) => {
  const settings = resolveSettings({}, { ...choices, seed: 7 });
  const { changes } = formSettings(basisOf({}), choicesOfRun(basisOf({}), settings));
  expect(resolveSettings({}, changes)).toEqual(settings);
});
