import type { CompressContext } from '@zipwright/core';

/** zlib's tuning parameters, under zlib's names. */
export interface Settings {
  level: number;
  strategy: number;
  windowBits: number;
  memLevel: number;
}

function checkInteger(name: string, value: unknown, min: number, max: number): number {
  if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) return value as number;
  throw new RangeError(`Deflate ${name} must be an integer from ${min} to ${max}`);
}

export function settingsOf({ level, options }: CompressContext): Settings {
  return {
    level: checkInteger('level', level ?? 6, 0, 9),
    strategy: checkInteger('strategy', options?.strategy ?? 0, 0, 4),
    windowBits: checkInteger('windowBits', options?.windowBits ?? 15, 9, 15),
    memLevel: checkInteger('memLevel', options?.memLevel ?? 8, 1, 9),
  };
}

/** Whether the settings ask for what only zlib, or its port pako, has. */
export function needsZlib({ strategy, windowBits, memLevel }: Settings): boolean {
  return strategy !== 0 || windowBits !== 15 || memLevel !== 8;
}

/** APPNOTE 4.4.4: 6 is "super fast", 4 "fast", 0 "normal" and 2 "maximum". */
export function flags({ level = 6 }: CompressContext): number {
  return level < 2 ? 6 : level < 3 ? 4 : level < 8 ? 0 : 2;
}
