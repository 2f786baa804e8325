// The form starts from `auto`, and a command from the scenario's own settings. So the form sends what it shows, where
// that differs from what a command would do unasked.
import type { SettingChoices, Settings } from '../../../core/scenario/settings.ts';
import type { PolicyRules, ScenarioEntry } from '../../../lab/api/protocol.ts';
import { differences } from './command-line.ts';

export type Recommended = NonNullable<ScenarioEntry['settings']>;

export interface FormBasis {
  recommended: Recommended;
  named: ScenarioEntry['named'];
  rules: PolicyRules;
  /** The settings of the run that it begins from. */
  prior?: Settings | null | undefined;
}

export interface FormSettings {
  /** What each field shows until the user changes it. */
  defaults: Recommended;
  /** The user's choices that apply to the policy. */
  choices: SettingChoices;
  /** What the run, or its command, has to be told. */
  changes: SettingChoices;
  hidden: (keyof Settings)[];
  searches: string[];
}

/** What a command that names no setting but this policy would use. */
function commandDefaults(
  { recommended, named, rules, prior }: FormBasis,
  policy: Settings['policy'],
): Recommended {
  const model = named.model ?? rules[policy].model;
  if (!prior) return { ...recommended, model };
  return {
    ...recommended,
    randomEpisodes: 1,
    policy: prior.policy,
    hiddenNeurons: prior.hiddenNeurons,
    pseudoSamples: prior.pseudoSamples,
    model: prior.model === rules[prior.policy].model ? model : prior.model,
  };
}

export function formSettings(basis: FormBasis, given: SettingChoices): FormSettings {
  const firstPolicy = basis.prior?.policy ?? basis.named.policy ?? 'auto';
  const policy = given.policy ?? firstPolicy;
  const unasked = commandDefaults(basis, policy);
  const { unused, usedToExplore, searches } = basis.rules[policy];
  const exploresByPolicy = (given.exploration ?? unasked.exploration) === 'policy';
  const hidden = unused.filter((key) => !(exploresByPolicy && usedToExplore.includes(key)));
  const choices: SettingChoices = Object.fromEntries(
    Object.entries<unknown>(given).filter(
      ([key, value]) =>
        !hidden.some((each) => each === key) && (key !== 'search' || searches.includes(String(value))),
    ),
  );
  return {
    defaults: { ...unasked, policy: firstPolicy },
    choices,
    changes: differences({ ...choices, policy }, unasked),
    hidden,
    searches,
  };
}

/** The choices that make the form repeat a run. A model that only followed the policy goes on following it. */
export function choicesOfRun(basis: FormBasis, settings: Settings): SettingChoices {
  return differences(settings, formSettings(basis, { policy: settings.policy }).defaults);
}
