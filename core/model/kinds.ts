import { contactKind } from './contact/kind.ts';
import { gpKind } from './gp/kind.ts';
import { identifiedKind } from './identified/kind.ts';
import { lagrangianKind } from './lagrangian/kind.ts';
import { mechanicalKind } from './mechanical/kind.ts';
import type { ModelKind } from './model.ts';
import { networkKind } from './network/kind.ts';

/** Every kind of model, by its name in `--model`. To add one, give it a folder and a line here. */
const KINDS = {
  gp: gpKind,
  mechanical: mechanicalKind,
  lagrangian: lagrangianKind,
  contact: contactKind,
  network: networkKind,
  identified: identifiedKind,
};

export type ModelName = keyof typeof KINDS;

export const MODEL_KINDS: Readonly<Record<ModelName, ModelKind>> = KINDS;
export const MODEL_NAMES = Object.keys(KINDS) as [ModelName, ...ModelName[]];

/** The one that works for any scenario, and that the others fall back on. */
export const GENERAL_MODEL: ModelName = 'gp';
