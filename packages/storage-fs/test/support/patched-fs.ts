import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { onTestFinished } from 'vitest';

/** Wraps functions of `node:fs`, for every module, until the test ends or the result is called. */
export function patchFs(names: string[], wrap, owner: object = fs): () => void {
  const originals = Object.fromEntries(names.map((name) => [name, owner[name]]));
  for (const [name, real] of Object.entries(originals)) owner[name] = (...args) => wrap(real, ...args);
  syncBuiltinESMExports();
  const restore = (): void => {
    Object.assign(owner, originals);
    syncBuiltinESMExports();
  };
  onTestFinished(restore);
  return restore;
}

/** Collects warnings, as `CODE` or `CODE entry`. */
export function warningLog() {
  const warnings: string[] = [];
  const onWarning = ({ code, entry }): void => void warnings.push(entry ? `${code} ${entry}` : code);
  return { warnings, onWarning };
}
