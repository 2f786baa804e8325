import { isDroplabError, messageOf } from '../../../errors.ts';
import { LIMITS } from '../../../limits.ts';
import { count, listed, shown } from '../../../text.ts';
import type { Resources } from '../resources.ts';
import { XmlElement } from '../xml.ts';
import { Unfetched, XacroFiles } from './files.ts';
import { Scope, type Macro } from './scope.ts';
import { substitute, type Surroundings } from './substitution.ts';
import { isTrue, literal, toText, type Value } from './values.ts';

const PREFIX = 'xacro:';
/** name, then := or =, then ^ to take the caller's value, then | and a default. */
const PARAMETER = /([^\s:=]+)(?:\s*:?=\s*(\^\|?)?((?:'[^']*'|"[^"]*"|\$\{[^}]*\}|\$\([^)]*\)|[^\s'"])*))?/g;

type Context = Pick<Surroundings, 'scope' | 'folder'> & { depth: number };

/** Expands a xacro document into plain elements, each still with the file and line that it was written on. */
export async function expandXacro(
  root: XmlElement,
  folder: string,
  resources: Resources,
  args: Readonly<Record<string, string>>,
): Promise<XmlElement> {
  const files = new XacroFiles(resources);
  const budget = { elements: 10 * LIMITS.xmlElements };
  for (;;) {
    try {
      return new Expansion(files, new Map(Object.entries(args)), budget).plain(root, {
        scope: new Scope(),
        folder,
        depth: 0,
      });
    } catch (error) {
      if (!(error instanceof Unfetched)) throw error;
      await error.fetch();
    }
  }
}

class Expansion {
  private elements = 0;
  private characters = 0;

  constructor(
    private readonly files: XacroFiles,
    private readonly args: Map<string, string>,
    /** Shared by all attempts, so that many includes cannot multiply a large expansion. */
    private readonly budget: { elements: number },
  ) {}

  plain(element: XmlElement, context: Context, name = element.name): XmlElement {
    const kept = [...element.attributes].filter(
      ([key]) => !key.startsWith(PREFIX) && !key.startsWith('xmlns'),
    );
    const attributes = new Map(kept.map(([key, text]) => [key, this.text(text, element, context)]));
    const children = this.children(element, context).filter((child) => {
      if (child.name === `${PREFIX}attribute`)
        attributes.set(child.required('name'), child.attribute('value') ?? '');
      return child.name !== `${PREFIX}attribute`;
    });
    return new XmlElement(
      name,
      attributes,
      children,
      this.text(element.text, element, context),
      element.place,
    );
  }

  private children(parent: XmlElement, context: Context): XmlElement[] {
    if (context.depth > LIMITS.xmlDepth)
      throw parent.fault(
        `nests macros or includes more than ${LIMITS.xmlDepth} deep`,
        'Look for one that calls itself without end.',
      );
    return parent.children.flatMap((child) => this.expand(child, { ...context, depth: context.depth + 1 }));
  }

  private expand(element: XmlElement, context: Context): XmlElement[] {
    this.charge(element, 1);
    if (!element.name.startsWith(PREFIX) || element.name === `${PREFIX}attribute`)
      return [this.plain(element, context)];
    const attribute = (name: string): string => this.text(element.required(name), element, context);
    const directive = element.name.slice(PREFIX.length);
    switch (directive) {
      case 'if':
      case 'unless':
        return this.holds(element, context) === (directive === 'if') ? this.children(element, context) : [];
      case 'include':
        return this.include(element, attribute('filename'), context);
      case 'insert_block':
        return this.insertBlock(element, attribute('name'), context);
      case 'element':
        return [this.plain(element, context, attribute(`${PREFIX}name`))];
      case 'call':
        return this.call(element, attribute('macro'), context);
      case 'macro':
        context.scope.macros.set(element.required('name').replace(PREFIX, ''), { element });
        return [];
      case 'arg':
        if (!this.args.has(attribute('name')) && element.attributes.has('default'))
          this.args.set(attribute('name'), this.text(element.attribute('default') ?? '', element, context));
        return [];
      case 'property':
        this.define(element, attribute('name'), context);
        return [];
      default:
        return this.call(element, directive, context);
    }
  }

  private holds(element: XmlElement, context: Context): boolean {
    const value = literal(this.value(element.required('value'), element, context));
    if (typeof value === 'string')
      throw element.fault(`has the condition ${shown(value)}, which is neither true nor false`);
    return isTrue(value);
  }

  private define(element: XmlElement, name: string, context: Context): void {
    const { scope } = context;
    const [reach, text] = [
      element.attribute('scope'),
      element.attribute('value') ?? element.attribute('default'),
    ];
    const target = reach === 'global' ? scope.top : reach === 'parent' ? (scope.parent ?? scope) : scope;
    if (text === undefined)
      target.blocks.set(name, () => this.children(element, { ...context, depth: context.depth + 1 }));
    else if (element.attributes.has('value') || !scope.find(({ properties }) => properties, name)) {
      const compute = (): Value => literal(this.value(text, element, context));
      // One that leaves its scope, or builds on its own earlier value, cannot wait.
      const eager =
        target !== scope || /^false$/i.test(element.attribute('lazy_eval') ?? '')
          ? { value: compute() }
          : undefined;
      target.defineLazily(name, eager ? () => eager.value : compute);
    }
  }

  private include(element: XmlElement, address: string, context: Context): XmlElement[] {
    const file = this.guarded(element, address, () => this.files.included(address, context.folder));
    if (!file && /^true$/i.test(element.attribute('optional') ?? '')) return [];
    if (!file)
      throw element.fault(
        `names ${address}, which was not found`,
        'Correct the path, or give its package with --package name=dir.',
      );
    const namespace = element.attribute('ns');
    const scope = namespace ? new Scope(context.scope) : context.scope;
    const contents = this.children(file.root, { ...context, scope, folder: file.folder });
    if (namespace) {
      for (const [name, macro] of scope.macros)
        context.scope.macros.set(`${namespace}.${name}`, { home: scope, ...macro });
      context.scope.defineLazily(
        namespace,
        () => new Map([...scope.properties].map(([name, value]) => [name, value()])),
      );
    }
    return contents;
  }

  private insertBlock(element: XmlElement, name: string, context: Context): XmlElement[] {
    const block = context.scope.find(({ blocks }) => blocks, name);
    if (!block) throw element.fault(`names the block "${name}", which is not defined`);
    const contents = this.guarded(element, name, block);
    // The same elements may be inserted again and again, and each time they count.
    for (const inserted of contents) this.charge(element, 1 + inserted.descendants().length);
    return contents;
  }

  private call(element: XmlElement, name: string, context: Context): XmlElement[] {
    const macro = context.scope.find(({ macros }) => macros, name);
    if (!macro)
      throw element.fault(
        'is not a macro that has been defined',
        `Those defined here are: ${listed([...context.scope.top.macros.keys()])}.`,
      );
    const inner = { ...context, scope: new Scope(context.scope, macro.home) };
    this.bind(element, macro, context, inner.scope);
    return this.children(macro.element, inner);
  }

  private bind(call: XmlElement, macro: Macro, context: Context, scope: Scope): void {
    const given = new Map(
      [...call.attributes].filter(
        ([key]) => !key.startsWith('xmlns') && !(key === 'macro' && call.name === `${PREFIX}call`),
      ),
    );
    const blocks = this.children(call, context);
    for (const match of (macro.element.attribute('params') ?? '').matchAll(PARAMETER)) {
      const [, name, forward, fallback] = match as (string | undefined)[] as [
        string,
        string,
        string?,
        string?,
      ];
      if (name.startsWith('*')) {
        const block = blocks.shift();
        if (!block) throw call.fault(`gives no block for ${name}`, 'Put an element inside it.');
        scope.blocks.set(name.replace(/^\*+/, ''), () => (name.startsWith('**') ? block.children : [block]));
        continue;
      }
      const inherited =
        forward && !given.has(name) ? this.guarded(call, name, () => context.scope.value(name)) : undefined;
      const text = given.get(name) ?? (forward === '^' ? undefined : fallback?.replace(/^"(.*)"$/, "'$1'"));
      if (inherited === undefined && text === undefined)
        throw call.fault(`gives no value for "${name}"`, `Add ${name}="…".`);
      const value = inherited === undefined ? literal(this.value(text ?? '', call, context)) : inherited;
      scope.defineLazily(name, () => value);
      given.delete(name);
    }
    for (const stranger of given.keys())
      throw call.fault(`has no parameter "${stranger}"`, `It is defined at ${macro.element.place}.`);
  }

  private text(text: string, element: XmlElement, context: Context): string {
    const result = text.includes('$')
      ? this.guarded(element, text, () => toText(this.value(text, element, context)))
      : text;
    if ((this.characters += result.length) > LIMITS.xmlBytes)
      throw element.fault(
        `expands to more than ${LIMITS.xmlBytes / 2 ** 20} MB`,
        'Look for a macro that repeats itself.',
      );
    return result;
  }

  private value(text: string, element: XmlElement, { scope, folder }: Context): Value {
    return this.guarded(element, text, () =>
      substitute(text, { scope, folder, files: this.files, args: this.args }),
    );
  }

  private guarded<Result>(element: XmlElement, text: string, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (error instanceof Unfetched || isDroplabError(error)) throw error;
      throw element.fault(
        `cannot work out ${shown(text)}: ${error instanceof RangeError ? 'it nests too deeply' : messageOf(error)}`,
      );
    }
  }

  private charge(element: XmlElement, elements: number): void {
    if ((this.elements += elements) > LIMITS.xmlElements || (this.budget.elements -= elements) < 0) {
      throw element.fault(
        `expands to more than ${count(LIMITS.xmlElements, 'element')}`,
        'Look for a macro that repeats itself.',
      );
    }
  }
}
