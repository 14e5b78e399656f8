// Node's modules are loaded late, since most runs start no worker and would lose some milliseconds to them.
import { Module } from 'node:module';
import { loadBuiltin } from '@zipwright/core/plugin';

interface Builtins {
  'node:fs': typeof import('node:fs');
  'node:os': typeof import('node:os');
  'node:worker_threads': typeof import('node:worker_threads');
}

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return loadBuiltin(name, Module) as Builtins[Name];
}
