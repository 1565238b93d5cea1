// Starts a WebAssembly kernel that is embedded as base64, so that the solver reads no file.

/** TypeScript describes WebAssembly only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number }) => { readonly buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { readonly exports: unknown };
};

const PAGE_BYTES = 65_536;
/** A refused memory costs several full collections, so a refusal stands this long, and each further one twice as long. */
const FIRST_REFUSAL_MS = 60_000;

export interface Instance<Exports> {
  /** Its own memory, which never grows and never shrinks. */
  readonly buffer: ArrayBuffer;
  readonly exports: Exports;
}

export function hasWebAssembly(): boolean {
  return typeof WebAssembly !== 'undefined';
}

/** Its result is undefined where the host has no SIMD, forbids WebAssembly, or has no address space for a memory. */
export function instantiator<Exports>(
  base64: string,
): (bytes: number, imports?: object) => Instance<Exports> | undefined {
  let compiled: object | undefined;
  let leastRefusedBytes = Infinity;
  let refusalMs = FIRST_REFUSAL_MS;
  let refusedUntilMs = 0;
  return (bytes, imports = {}) => {
    if (bytes >= leastRefusedBytes && Date.now() < refusedUntilMs) return undefined;
    try {
      compiled ??= new WebAssembly.Module(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)));
      const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
      const { exports } = new WebAssembly.Instance(compiled, { env: { ...imports, memory } });
      return { buffer: memory.buffer, exports: exports as Exports };
    } catch {
      leastRefusedBytes = bytes;
      refusedUntilMs = Date.now() + refusalMs;
      refusalMs *= 2;
      return undefined;
    }
  };
}
