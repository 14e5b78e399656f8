import { Module } from 'node:module';
import { ZipError } from '@zipwright/core';

/** Loads a package for a synchronous call. */
export function requirePackage(name: string): unknown {
  try {
    // The CommonJS build has no `import.meta.url`.
    return Module.createRequire(import.meta.url ?? __filename)(name);
  } catch (cause) {
    const message = `${name} could not be loaded for a synchronous call. If the program is bundled, add "module" to the bundler's export conditions, or pass the plug-in in the options`;
    throw new ZipError('UNSUPPORTED_OPERATION', message, { cause });
  }
}
