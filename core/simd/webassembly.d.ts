// The little of WebAssembly that the kernels need. TypeScript ships these types only with the DOM's.
declare namespace WebAssembly {
  // An interface, since Emscripten's types declare one of this name too.
  interface Module {
    readonly [Symbol.toStringTag]?: string;
  }
  const Module: new (bytes: Uint8Array) => Module;
  const Instance: new (module: Module, imports: object) => { exports: unknown };
  const Memory: new (pages: { initial: number; maximum: number; shared: true }) => Memory;
  interface Memory {
    readonly buffer: SharedArrayBuffer;
    grow(pages: number): number;
  }
}
