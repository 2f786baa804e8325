import { Document, isNode, isScalar, LineCounter, parseDocument, visit } from 'yaml';
import type * as z from 'zod';
import { badInput, messageOf } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { validate } from '../validate.ts';
import { readBytes } from './files.ts';
import { contentsOf, decodeText, isGarbled, lineAt } from './text.ts';

function parseWithLines(text: string): { document: Document; lines: LineCounter } {
  const lines = new LineCounter();
  return { document: parseDocument(text, { lineCounter: lines, prettyErrors: false, merge: true }), lines };
}

/** yaml-cpp and PyYAML let a list in brackets go on at any indentation, and files rely on that. */
function indentOpenLists(text: string): string {
  let [depth, indent] = [0, ''];
  const indented = text.split('\n').map((line) => {
    if (depth === 0) indent = ' '.repeat(line.search(/[^ -]|$/) + 1);
    const [code, before] = [line.replace(/(^|\s)#.*/, ''), depth > 0 ? indent : ''];
    depth = Math.max(0, depth + code.split('[').length - code.split(']').length);
    return before + line;
  });
  return indented.join('\n');
}

/** A parsed YAML file that can say on which line a value stands. */
export class YamlFile {
  private constructor(
    readonly path: string,
    /** It keeps comments, so a file can be changed and written back. */
    readonly document: Document,
    readonly value: unknown,
    private readonly lines: LineCounter,
  ) {}

  static async read(path: string): Promise<YamlFile> {
    const bytes = await readBytes(path);
    const file = YamlFile.parse(decodeText(bytes, path), path);
    visit(file.document, {
      Scalar(_, { value, range }) {
        if (typeof value === 'string' && isGarbled(value, bytes))
          throw badInput(
            `${path}:${file.lines.linePos(range?.[0] ?? 0).line}`,
            'has text in a code page that cannot be told',
            'Save the file as UTF-8.',
          );
      },
    });
    return file;
  }

  static parse(text: string, path: string): YamlFile {
    if (text.length > LIMITS.yamlBytes)
      throw badInput(
        path,
        `is over ${LIMITS.yamlBytes / 2 ** 20} MB, the limit for YAML`,
        'Check that it is the right file.',
      );
    const tooDeep = new RegExp(`([[{]\\s*){${LIMITS.yamlDepth}}|(- ){${LIMITS.yamlDepth}}`).exec(text);
    if (tooDeep)
      throw badInput(
        `${path}:${lineAt(text, tooDeep.index)}`,
        `nests more than ${LIMITS.yamlDepth} deep`,
        'Check that it is the right file.',
      );
    // Text that was copied from a web page is often indented with no-break spaces.
    const plain = contentsOf(text, path).replaceAll('\u00a0', ' ');
    const strict = parseWithLines(plain);
    const lenient = strict.document.errors.length > 0 ? parseWithLines(indentOpenLists(plain)) : strict;
    const { document, lines } = lenient.document.errors.length === 0 ? lenient : strict;
    const remedy =
      'Correct the file at that place. YAML indents with spaces, and has a space after each colon.';
    const error = document.errors.at(0);
    if (error)
      throw badInput(
        `${path}:${lines.linePos(error.pos[0]).line}`,
        `is not valid YAML: ${error.message}`,
        remedy,
      );
    try {
      return new YamlFile(path, document, document.toJS(), lines);
    } catch (reason) {
      throw badInput(path, `is not valid YAML: ${messageOf(reason)}`, remedy);
    }
  }

  /** `file:line: keys`, with the line of the nearest of those keys that is there. */
  place(keys: readonly (string | number)[]): string {
    for (let depth = keys.length; depth > 0; depth--) {
      const node = this.document.getIn(keys.slice(0, depth), true);
      if (isNode(node) && node.range)
        return `${this.path}:${this.lines.linePos(node.range[0]).line}: ${keys.join('.')}`;
    }
    return keys.length > 0 ? `${this.path}: ${keys.join('.')}` : this.path;
  }

  /** The file's value, or one made from it, if it fits the schema. */
  check<Schema extends z.ZodType>(schema: Schema, remedy: string, value = this.value): z.output<Schema> {
    return validate(schema, value, { place: (keys) => this.place(keys), remedy });
  }
}

/** With each list of numbers on one line. */
export function formatYaml(value: unknown): string {
  const document = new Document(value, { aliasDuplicateObjects: false });
  visit(document, { Seq: (_, list) => void (list.flow = list.items.every(isScalar)) });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
