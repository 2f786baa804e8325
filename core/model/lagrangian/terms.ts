// The equations of motion are d/dt ∂L/∂v − ∂L/∂q = Q with L = T − V, and each of T, V and Q is a weighted sum of
// terms. A coordinate is a joint, or a state outside the joints, which acts as a velocity that has no position.
import * as z from 'zod';

export const MAX_ENTRY = 7;

/** Whole numbers, one per coordinate, that combine positions or velocities: [1, −1] gives q₁ − q₂. */
const formSchema = z.array(z.int().min(-MAX_ENTRY).max(MAX_ENTRY)).readonly();

/** A function of the positions: (linear·q − origin)^power × cos(phase·q), or with the sine. */
const basisSchema = z.object({
  linear: formSchema,
  origin: z.number(),
  power: z.int().min(0).max(4),
  phase: formSchema,
  sine: z.boolean(),
});

const signalSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('constant') }),
  /** A square or a cube describes a propeller, or a motor that saturates or has a dead band. */
  z.object({ kind: z.literal('action'), index: z.int().nonnegative(), power: z.int().min(1).max(3) }),
  /** With s = form·v, these are s, s·|s| and tanh(s/width). */
  z.object({ kind: z.literal('viscous'), form: formSchema }),
  z.object({ kind: z.literal('drag'), form: formSchema }),
  z.object({ kind: z.literal('coulomb'), form: formSchema, width: z.number().positive() }),
]);

export const termSchema = z.discriminatedUnion('kind', [
  /** T = ½·basis·(left·v)(right·v) */
  z.object({ kind: z.literal('kinetic'), basis: basisSchema, left: formSchema, right: formSchema }),
  /** V = basis */
  z.object({ kind: z.literal('potential'), basis: basisSchema }),
  /** Q = direction·basis·signal */
  z.object({ kind: z.literal('force'), basis: basisSchema, direction: formSchema, signal: signalSchema }),
]);

export type Form = z.output<typeof formSchema>;
export type Basis = z.output<typeof basisSchema>;
export type Signal = z.output<typeof signalSchema>;
export type Term = z.output<typeof termSchema>;
export type KineticTerm = Extract<Term, { kind: 'kinetic' }>;
export type ForceTerm = Extract<Term, { kind: 'force' }>;

export interface WeightedTerms {
  terms: readonly Term[];
  weights: readonly number[];
}

export function isZero(form: Form): boolean {
  return form.every((entry) => entry === 0);
}

export function isConstant({ power, phase }: Basis): boolean {
  return power === 0 && isZero(phase);
}

/** The coordinates that a form involves. */
export function supportOf(form: Form): number[] {
  const support: number[] = [];
  for (let i = 0; i < form.length; i++) if (form[i] !== 0) support.push(i);
  return support;
}

/** The constant on the diagonal of the mass matrix, which every coordinate keeps. */
export function isOwnMass(term: Term): boolean {
  if (term.kind !== 'kinetic' || !isConstant(term.basis)) return false;
  return supportOf(term.left).length === 1 && term.left.join() === term.right.join();
}

/** Equal for equal forms. It is exact for eleven coordinates with entries within ±7, and far quicker than a string. */
export function formKey(form: Form): number {
  let key = 0;
  for (let i = form.length - 1; i >= 0; i--) key = 16 * key + form[i];
  return key;
}

/** Whether it is in sums of angles, as suits a chain whose angles are each measured from the link before. */
export function isOfChain(term: Term): boolean {
  const forms = term.kind === 'kinetic' ? [term.left, term.right, term.basis.phase] : [term.basis.phase];
  return forms.some((form) => form.filter((entry) => entry > 0).length > 1);
}

export function basisKey({ linear, origin, power, phase, sine }: Basis): string {
  return `${power > 0 ? `${formKey(linear)} ${origin}^${power}` : ''}${sine ? 's' : 'c'}${formKey(phase)}`;
}

const keys = new WeakMap<Term, string>();

/** Equal for equal terms. */
export function termKey(term: Term): string {
  let key = keys.get(term);
  if (key !== undefined) return key;
  key = basisKey(term.basis);
  if (term.kind === 'kinetic') {
    const left = formKey(term.left);
    const right = formKey(term.right);
    key += ` T ${Math.min(left, right)} ${Math.max(left, right)}`;
  }
  if (term.kind === 'force') key += ` Q ${formKey(term.direction)} ${Object.values(term.signal).join(' ')}`;
  keys.set(term, key);
  return key;
}

/** `argument` is the signal's action, or its combination of velocities. */
export function signalValue(signal: Signal, argument: number): number {
  switch (signal.kind) {
    case 'constant':
      return 1;
    case 'action':
      return integerPower(argument, signal.power);
    case 'viscous':
      return argument;
    case 'drag':
      return argument * Math.abs(argument);
    case 'coulomb':
      return Math.tanh(argument / signal.width);
  }
}

export function signalSlope(signal: Signal, argument: number, value: number): number {
  switch (signal.kind) {
    case 'constant':
      return 0;
    case 'action':
      return signal.power * integerPower(argument, signal.power - 1);
    case 'viscous':
      return 1;
    case 'drag':
      return 2 * Math.abs(argument);
    case 'coulomb':
      return (1 - value * value) / signal.width;
  }
}

/** Far quicker than `**`. It gives 1 for a negative power, which only ever comes with a factor of zero. */
export function integerPower(base: number, power: number): number {
  let result = 1;
  for (let i = 0; i < power; i++) result *= base;
  return result;
}
