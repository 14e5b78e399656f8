// Whether the process can afford a worker. This must be known beforehand: Node aborts when it finds no address
// space for one, and a worker that does start may take what the calling thread needs to finish.
import { builtin } from './builtins.js';

/**
 * A worker reserves about 1 GiB, and 10 GiB more if it has a WebAssembly memory. This much for each leaves
 * most of the limit to the program.
 */
const ADDRESS_SPACE_PER_WORKER = 32 * 2 ** 30;
/** This leaves the program about 4 GiB beside Node itself and one memory. */
const ADDRESS_SPACE_FOR_WASM = 15 * 2 ** 30;
/** A worker's event loop takes four or five, and its job may open a file. */
const DESCRIPTORS_PER_WORKER = 8;
const DESCRIPTORS_FOR_THE_PROGRAM = 64;

const LIMITS = '/proc/self/limits';

/** The soft limit in a row of that table. */
function limitOf(table: string, row: string): number {
  return Number(new RegExp(`^${row} +(\\d+)`, 'm').exec(table)?.[1] ?? Infinity);
}

/** The Node form of `canAffordWasm`, whose documentation is in `index.ts`. */
export function canAffordWasm(): boolean {
  try {
    const table = process.platform === 'linux' ? builtin('node:fs').readFileSync(LIMITS, 'latin1') : '';
    return limitOf(table, 'Max address space') >= ADDRESS_SPACE_FOR_WASM;
  } catch {
    return true;
  }
}

/** Whether the limits that `ulimit` sets leave room for `count` workers in all. Only Linux tells them. */
export function canAfford(count: number): boolean {
  if (process.platform !== 'linux') return true;
  const { readdirSync, readFileSync } = builtin('node:fs');
  try {
    const table = readFileSync(LIMITS, 'latin1');
    if (limitOf(table, 'Max address space') < count * ADDRESS_SPACE_PER_WORKER) return false;
    const descriptors = limitOf(table, 'Max open files');
    const most = descriptors - DESCRIPTORS_FOR_THE_PROGRAM - count * DESCRIPTORS_PER_WORKER;
    // A large server has very many open, so they are counted only if the size of their table leaves a doubt.
    const slots = Number(/^FDSize:\s+(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'))?.[1]);
    return slots <= most || readdirSync('/proc/self/fd').length <= most;
  } catch (error) {
    // A sandbox may hide /proc, which says nothing about the limits.
    const { code } = error as NodeJS.ErrnoException;
    return code !== 'EMFILE' && code !== 'ENFILE';
  }
}
