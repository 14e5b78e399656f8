/** The exports of assembly/index.ts, where each is described. */
interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly INPUT: WebAssembly.Global;
  readonly OUTPUT: WebAssembly.Global;
  readonly STATE: WebAssembly.Global;
  readonly STATE_SIZE: WebAssembly.Global;
  crc32(length: number, previous: number): number;
  deflate(length: number, history: number, level: number, last: boolean): number;
  inflate(length: number, history: number, room: number, deflate64: boolean): number;
}

/** The compiled kernels, and the places in their memory, which never grows. */
export interface Kernels {
  readonly calls: Exports;
  readonly memory: Uint8Array;
  readonly input: number;
  readonly output: number;
  /** The state of the stream that is being inflated. */
  readonly state: Uint8Array;
  /**
   * Its first fields: the bytes that the last call consumed, and those that it produced. They are
   * little-endian on every processor, as all of WebAssembly's memory is, so no `Uint32Array` can read them.
   */
  readonly progress: DataView;
}

export function kernelsOf({ exports }: WebAssembly.Instance): Kernels {
  const calls = exports as unknown as Exports;
  const { buffer } = calls.memory;
  return {
    calls,
    memory: new Uint8Array(buffer),
    input: calls.INPUT.value,
    output: calls.OUTPUT.value,
    state: new Uint8Array(buffer, calls.STATE.value, calls.STATE_SIZE.value),
    progress: new DataView(buffer, calls.STATE.value, 8),
  };
}
