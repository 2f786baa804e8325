import { evaluate } from './expression.ts';
import type { XacroFiles } from './files.ts';
import type { Scope } from './scope.ts';
import { limited, literal, toText, type Value } from './values.ts';

export interface Surroundings {
  scope: Scope;
  /** Of the file being expanded. */
  folder: string;
  files: XacroFiles;
  args: ReadonlyMap<string, string>;
}

const PIECE = /\$\$+(?=[{(])|\$\{[^}]*\}|\$\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)|\$[{(]/g;

/** Replaces each ${expression} and $(command). Text that is one expression alone keeps that value's type. */
export function substitute(text: string, around: Surroundings): Value {
  const parts: Value[] = [];
  let at = 0;
  for (const { 0: piece, index } of text.matchAll(PIECE)) {
    if (index > at) parts.push(text.slice(at, index));
    at = index + piece.length;
    if (piece.startsWith('$$')) parts.push(piece.slice(1));
    else if (piece.length === 2) throw new Error(`a ${piece} is never closed`);
    else {
      const inner = toText(substitute(piece.slice(2, -1), around));
      parts.push(piece[1] === '{' ? compute(inner, around) : command(inner.trim(), around));
    }
  }
  if (at < text.length) parts.push(text.slice(at));
  return parts.length === 1
    ? parts[0]
    : parts.reduce((joined: string, part) => limited(joined + toText(part)), '');
}

function compute(expression: string, around: Surroundings, withArgs = false): Value {
  return evaluate(expression, (name) => {
    const property = around.scope.value(name);
    if (property !== undefined) return property;
    if (withArgs && around.args.has(name)) return literal(around.args.get(name) ?? '');
    if (name === 'xacro') return xacroFunctions(around);
    return name === 'load_yaml' || name === 'arg' ? xacroFunctions(around).get(name) : undefined;
  });
}

function xacroFunctions(around: Surroundings): Map<Value, Value> {
  const say = (): Value => '';
  const loadYaml = (address: Value): Value => {
    const contents = around.files.yaml(toText(address), around.folder);
    if (contents === undefined) throw new Error(`${toText(address)} was not found`);
    return contents;
  };
  const fatal = (message: Value): Value => {
    throw new Error(toText(message));
  };
  const arg = (name: Value): Value => command(`arg ${toText(name)}`, around);
  return new Map<Value, Value>(
    Object.entries<Value>({
      load_yaml: loadYaml,
      arg,
      fatal,
      dotify: (value) => value,
      warning: say,
      message: say,
      error: say,
    }),
  );
}

function command(text: string, around: Surroundings): Value {
  const [verb, name = '', ...rest] = text.split(/\s+/);
  if (verb === 'find' || verb === 'find-pkg-share') return around.files.packageFolder(name, around.folder);
  if (verb === 'eval') return compute(text.slice(verb.length), around, true);
  if (verb === 'dirname') return around.folder;
  // A robot file has no business with the environment, so it always gets the default.
  if (verb === 'optenv') return rest.join(' ');
  const value = verb === 'arg' ? around.args.get(name) : undefined;
  if (value === undefined)
    throw new Error(
      verb === 'arg'
        ? `the argument "${name}" has no value; give one with --arg ${name}=…`
        : `$(${verb}) is not supported`,
    );
  return value;
}
