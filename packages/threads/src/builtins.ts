// Node's modules are loaded late, since most runs start no worker and would lose some milliseconds to them.
import * as nodeModule from 'node:module';

interface Builtins {
  'node:fs': typeof import('node:fs');
  'node:os': typeof import('node:os');
  'node:worker_threads': typeof import('node:worker_threads');
}

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  // Node before 20.16 needs the second way. webpack would rewrite a `createRequire` that is imported by name.
  return process.getBuiltinModule?.(name) ?? nodeModule.createRequire(process.execPath)(name);
}
