import type { XmlElement } from '../xml.ts';
import type { Value } from './values.ts';

export interface Macro {
  element: XmlElement;
  /** For a macro included under a namespace: the names of its own file. */
  home?: Scope;
}

/** The properties, blocks and macros in force. A macro's scope lies inside that of its caller. */
export class Scope {
  /** A property is worked out when it is first used, so it may refer to one that is defined later. */
  readonly properties = new Map<string, () => Value>();
  readonly blocks = new Map<string, () => XmlElement[]>();
  readonly macros = new Map<string, Macro>();

  constructor(
    readonly parent?: Scope,
    private readonly home?: Scope,
  ) {}

  get top(): Scope {
    return this.parent?.top ?? this;
  }

  /** The nearest entry of that name in one of the three tables. */
  find<Entry>(table: (scope: Scope) => ReadonlyMap<string, Entry>, name: string): Entry | undefined {
    return (
      table(this).get(name) ?? (this.home && table(this.home).get(name)) ?? this.parent?.find(table, name)
    );
  }

  value(name: string): Value | undefined {
    return this.find(({ properties }) => properties, name)?.();
  }

  defineLazily(name: string, compute: () => Value): void {
    let state: { value: Value } | 'computing' | undefined;
    this.properties.set(name, () => {
      if (state === 'computing') throw new Error(`the property "${name}" is defined by itself`);
      if (!state) {
        state = 'computing';
        state = { value: compute() };
      }
      return state.value;
    });
  }
}
