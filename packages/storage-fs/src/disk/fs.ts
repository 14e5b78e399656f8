// Electron's `fs` takes every file whose name ends in .asar for a folder, and fails if it is no valid package. Its
// `original-fs` is Node's own.
import * as nodeFs from 'node:fs';
import { Module } from 'node:module';
import { loadBuiltin } from '@zipwright/core/plugin';

type Fs = typeof nodeFs;

/** Whether a path leads to something inside a package, which only Electron's `fs` can reach. */
function isPacked(original: Fs, path: unknown): boolean {
  if (typeof path !== 'string' && !Buffer.isBuffer(path)) return false;
  const text = `${path}`;
  return [...text.matchAll(/\.asar(?=[\\/].)/gi)].some(({ index }) => {
    const start = text.slice(0, index + '.asar'.length);
    return original.existsSync(start) && original.statSync(start).isFile();
  });
}

/** Sends each call to one of the two modules, by its path. */
function routed<T extends object>(original: Fs, real: T, patched: T): T {
  return new Proxy(real, {
    apply: (_, self, args) =>
      Reflect.apply((isPacked(original, args[0]) ? patched : real) as () => unknown, self, args),
    get(_, key) {
      const member = Reflect.get(real, key) as object;
      const isCallOrGroup = typeof member === 'function' || key === 'promises';
      return isCallOrGroup ? routed(original, member, Reflect.get(patched, key) as object) : member;
    },
  });
}

function chooseFs(): Fs {
  if (!process.versions.electron) return nodeFs;
  try {
    const original = loadBuiltin('original-fs', Module) as Fs;
    return routed(original, original, nodeFs);
  } catch {
    // Where Electron has not patched `fs`, it may offer no other.
    return nodeFs;
  }
}

/** `node:fs`, for which a file is a file in Electron too. */
export const fs: Fs = /* @__PURE__ */ chooseFs();
