import { DOMParser, type Element } from '@xmldom/xmldom';
import { badInput, isDroplabError, messageOf, type DroplabError } from '../../errors.ts';
import { lineAt } from '../../io/text.ts';
import { LIMITS } from '../../limits.ts';
import { vector3, type Vector3 } from '../../math/rotations.ts';
import { count, shown } from '../../text.ts';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const INFINITY = /^[+-]?inf(inity)?$/i;

/** An element that knows its file and line, and reads its values or says what is wrong with them. */
export class XmlElement {
  constructor(
    readonly name: string,
    readonly attributes: Map<string, string>,
    public children: XmlElement[],
    readonly text: string,
    readonly place: string,
  ) {}

  fault(cause: string, remedy = 'Correct the file at that place.'): DroplabError {
    return badInput(this.place, `<${this.name}> ${cause}`, remedy);
  }

  child(name: string): XmlElement | undefined {
    return this.children.find((child) => child.name === name);
  }

  requireChild(name: string): XmlElement {
    const child = this.child(name);
    if (!child) throw this.fault(`has no <${name}>`, 'Add one.');
    return child;
  }

  all(name: string): XmlElement[] {
    return this.children.filter((child) => child.name === name);
  }

  descendants(found: XmlElement[] = []): XmlElement[] {
    for (const child of this.children) {
      found.push(child);
      child.descendants(found);
    }
    return found;
  }

  attribute(name: string): string | undefined {
    return this.attributes.get(name);
  }

  required(name: string): string {
    const value = this.attribute(name);
    if (value === undefined || value.trim() === '') throw this.fault(`has no ${name}`, `Add ${name}="…".`);
    return value;
  }

  /** An attribute's number. Without a fallback, it must be there. */
  number(name: string, fallback?: number): number {
    return fallback !== undefined && !this.attributes.has(name) ? fallback : this.numbers(name, 1)[0];
  }

  numbers(name: string, length?: number): number[] {
    return this.parse(this.required(name), `${name} `, length);
  }

  vector(name: string, fallback?: Vector3): Vector3 {
    return fallback && !this.attribute(name)?.trim() ? fallback : vector3(this.numbers(name, 3));
  }

  textNumbers(length?: number): number[] {
    return this.parse(this.text, '', length);
  }

  /** The number that a child holds as its text. */
  value(name: string): number | undefined {
    return this.child(name)?.textNumbers(1)[0];
  }

  /** A limit, in an attribute or a child. Unlike other numbers it may be infinite. */
  limit(name: string): number | undefined {
    const text = (this.attribute(name) ?? this.child(name)?.text)?.trim();
    if (text === undefined) return undefined;
    if (INFINITY.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
    return this.attributes.has(name) ? this.number(name) : this.value(name);
  }

  /** Whether a child says true or 1; undefined without that child. */
  flag(name: string): boolean | undefined {
    const child = this.child(name);
    return child && /^(true|1)$/i.test(child.text);
  }

  private parse(text: string, label: string, length: number | undefined): number[] {
    const words = text.split(/\s+/).filter(Boolean);
    const bad = words.find((word) => !NUMBER.test(word) || !(Math.abs(Number(word)) < 1e300));
    if (bad !== undefined) {
      throw this.fault(
        `${label}has ${shown(bad)}, which is not a finite number`,
        'Write numbers with a decimal point, separated by spaces.',
      );
    }
    if (length !== undefined && words.length !== length)
      throw this.fault(`${label}has ${count(words.length, 'number')}, not ${length}`);
    return words.map(Number);
  }
}

/** Parses XML. No entity is defined or fetched, and size and depth are limited. */
export function parseXml(text: string, file: string, maxBytes: number = LIMITS.xmlBytes): XmlElement {
  if (text.length > maxBytes)
    throw badInput(file, `is over ${maxBytes / 2 ** 20} MB of XML`, 'Check that it is the right file.');
  const source = withoutComments(text);
  const entity = source.indexOf('<!ENTITY');
  if (entity >= 0)
    throw badInput(
      `${file}:${lineAt(source, entity)}`,
      'defines an XML entity, which is never expanded',
      "Write the value out, or use xacro's properties.",
    );
  // Robot files often use prefixes such as xacro: and gz: without declaring them.
  const prefixes = new Set(
    Array.from(source.matchAll(/[<\s]([a-z][\w.-]{0,40}):[a-z]/gi), (match) => match[1]),
  );
  const xmlns = Object.fromEntries(
    [...prefixes].filter((prefix) => !prefix.startsWith('xml')).map((prefix) => [prefix, `urn:${prefix}`]),
  );
  let fault: DroplabError | undefined;
  const onError = (
    _level: string,
    message: string,
    context: { locator?: { lineNumber?: number } } | undefined,
  ): void => {
    fault ??= badInput(
      `${file}:${Math.max(1, context?.locator?.lineNumber ?? 1)}`,
      `is not well-formed XML: ${message.split('\n')[0].slice(0, 200)}`,
      'Correct the markup at or just after that line.',
    );
    throw fault;
  };
  try {
    const { documentElement } = new DOMParser({ onError, xmlns }).parseFromString(source, 'text/xml');
    if (!documentElement) throw new Error('it has no element');
    return convert(documentElement, file, 1);
  } catch (error) {
    throw (
      fault ??
      (isDroplabError(error)
        ? error
        : badInput(file, `is not well-formed XML: ${messageOf(error)}`, 'Correct the markup.'))
    );
  }
}

/** Keeps the line ends. Hand-written comments often hold "--", and declarations follow blank lines; XML forbids both. */
function withoutComments(text: string): string {
  const blank = (part: string): string => part.replace(/[^\n]/g, '');
  return text
    .replace(/<!--[^]*?(-->|$)|<\?xml\s[^>]{0,200}>/g, (part) => (part.endsWith('>') ? blank(part) : part))
    .replaceAll('\uFFFD', '?');
}

function convert(element: Element, file: string, depth: number): XmlElement {
  const place = `${file}:${element.lineNumber ?? 1}`;
  if (depth > LIMITS.xmlDepth)
    throw badInput(
      place,
      `nests elements more than ${LIMITS.xmlDepth} deep`,
      'Check that it is the right file.',
    );
  const children: XmlElement[] = [];
  let text = '';
  for (let node = element.firstChild; node; node = node.nextSibling) {
    if (node.nodeType === node.ELEMENT_NODE) children.push(convert(node as Element, file, depth + 1));
    else if (node.nodeType !== node.PROCESSING_INSTRUCTION_NODE) text += node.nodeValue ?? '';
  }
  return new XmlElement(
    element.tagName,
    new Map(Array.from(element.attributes, ({ name, value }) => [name, value])),
    children,
    text.trim(),
    place,
  );
}
