// It needs nothing from Node, so the lab's form reads arguments as the command line does.
import type { GymOptions } from './options.ts';

type Arguments = NonNullable<GymOptions['args']>;

const PYTHON_WORDS: Record<string, string> = {
  True: 'true',
  False: 'false',
  None: 'null',
  '(': '[',
  ')': ']',
};

/** `KEY=VALUE`, where the value is a literal of JSON or of Python, or else text. Undefined if it has no key. */
export function parseEnvArg(text: string): Arguments | undefined {
  const match = /^\s*([\p{L}_][\p{L}\p{N}_]*)\s*=(.*)$/su.exec(text);
  return match ? { [match[1]]: parseValue(match[2].trim()) } : undefined;
}

function parseValue(text: string): Arguments[string] {
  const asJson = text.replace(
    /"(?:[^"\\]|\\.)*"|'([^']*)'|\b(?:True|False|None)\b|,(?=\s*[)\]}])|[()]|[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/gi,
    (word, singleQuoted: string | undefined) => {
      if (singleQuoted !== undefined) return JSON.stringify(singleQuoted);
      if (word === ',') return '';
      return Object.hasOwn(PYTHON_WORDS, word)
        ? PYTHON_WORDS[word]
        : /^[-+.\d]/.test(word)
          ? String(Number(word))
          : word;
    },
  );
  try {
    return JSON.parse(asJson) as Arguments[string];
  } catch {
    return text;
  }
}
