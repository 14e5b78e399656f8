import type { Crc32, ZipErrorCode } from '@zipwright/core';

/** The runner's way to declare a test: `test` from Vitest or `node:test`. */
export type TestFunction = (name: string, run: () => Promise<void>) => unknown;

export function check(condition: unknown, complaint: string): asserts condition {
  if (!condition) throw new Error(complaint);
}

export function checkBytes(actual: Uint8Array, expected: Uint8Array, what: string): void {
  check(actual instanceof Uint8Array, `${what}: not a Uint8Array`);
  check(actual.length === expected.length, `${what}: ${actual.length} bytes, not ${expected.length}`);
  for (let at = 0; at < actual.length; at++) {
    if (actual[at] !== expected[at])
      throw new Error(`${what}: byte ${at} is ${actual[at]}, not ${expected[at]}`);
  }
}

/** What `action` throws. It must throw. */
export async function failureOf(action: () => unknown, what: string): Promise<unknown> {
  try {
    await action();
  } catch (error) {
    return error;
  }
  throw new Error(`${what}: succeeded, but must fail`);
}

/** Looks at the name, since a plug-in under test may have its own copy of core. */
export function hasCode(error: unknown, code: ZipErrorCode): boolean {
  return error instanceof Error && error.name === 'ZipError' && 'code' in error && error.code === code;
}

export async function checkFails(action: () => unknown, code: ZipErrorCode, what: string): Promise<void> {
  const error = await failureOf(action, what);
  check(hasCode(error, code), `${what}: must fail with a ZipError of code ${code}, not ${error}`);
}

export function checkCrc32(crc32: Crc32): void {
  const digits = new TextEncoder().encode('123456789');
  const value = crc32(digits.subarray(4), crc32(digits.subarray(0, 4), 0));
  check(value === 0xcbf43926, `crc32 of "123456789" in two parts is ${value}, not ${0xcbf43926}`);
  check(crc32(new Uint8Array(), value) === value, 'crc32 of no bytes must be the previous value');
}
