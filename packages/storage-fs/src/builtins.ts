// Node's modules that are slow to load, and that most runs never need.
import { Module } from 'node:module';
import { type Crc32, crc32 as portableCrc32 } from '@zipwright/core';
import { loadBuiltin } from '@zipwright/core/plugin';

interface Builtins {
  'node:crypto': typeof import('node:crypto');
  'node:os': typeof import('node:os');
  'node:zlib': typeof import('node:zlib');
}

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return loadBuiltin(name, Module) as Builtins[Name];
}

let fastest: Crc32 | undefined;

/** The CRC-32 of zlib, which early releases of Node 20 lack. */
export function crc32(bytes: Uint8Array, previous: number): number {
  fastest ??= builtin('node:zlib').crc32 ?? portableCrc32;
  // For an empty buffer, zlib may answer 0 instead of the running value.
  return bytes.length > 0 ? fastest(bytes, previous) : previous;
}
