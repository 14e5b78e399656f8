import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import type { Survives } from './volatile-disk.js';

/** Makes any number of folders with the given files, in memory where the system offers that. */
export function folders(): (files?: Record<string, string>) => string {
  const root = existsSync('/dev/shm') ? mkdtempSync('/dev/shm/zipwright-') : scratch();
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  let count = 0;
  return (files = {}) => {
    const folder = join(root, `${count++}`);
    mkdirSync(folder);
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text, 'latin1');
    return folder;
  };
}

/** The two lopsided outcomes of a power cut, the total loss, and a seeded random one. */
export function losses(seed: number): Survives[] {
  const dice = noise(4096, seed);
  let next = 0;
  return [
    (what) => what === 'name',
    (what) => what === 'data',
    () => false,
    () => dice[next++ % dice.length] < 160,
  ];
}
