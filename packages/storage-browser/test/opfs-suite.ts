import { createWriteStream } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { testStorage } from '@zipwright/testkit';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { run } from '../../../test/support/tools.js';

/** Has the browser do one of the jobs in page.ts. */
type Call = (job: string, ...args: unknown[]) => Promise<unknown>;

let uploaded: string;

/** The page's server calls this for a request to `/upload`. */
export const takeUpload = (request: IncomingMessage) => pipeline(request, createWriteStream(uploaded));

/** The names in one of the page's files, once Info-ZIP has found it sound. */
export async function namesIn(call: Call, name: string): Promise<string[]> {
  uploaded = join(scratch(), name);
  await call('upload', name);
  run('unzip', ['-tq', uploaded]);
  return `${run('unzip', ['-Z1', uploaded])}`.trim().split('\n').sort();
}

/** Declares the tests that every browser passes. */
export function opfsSuite(call: Call): void {
  describe("the testkit's suite", () => {
    // Declared here only for the names. Each test runs in the page.
    const declare = (name) => test(name, () => call('conform', name));
    testStorage(declare, () => expect.unreachable(), { replace: () => expect.unreachable() });
  });

  test('an editor starts an archive in the empty file that a picker makes', async () => {
    await call('editEmptyFile', 'empty.zip');
    expect(await namesIn(call, 'empty.zip')).toEqual(['a.txt']);
  });

  test('`replace: false` takes an empty file, and refuses one that holds an archive', async () => {
    expect(await call('writeTwice', 'twice.zip')).toEqual(['ok', 'CONFLICT']);
  });

  test.for(['rewrite', 'in-place'])(
    'of two rival commits (%s) one wins, and the other can retry',
    async (how) => {
      expect(await call('race', 'race.zip', how)).toEqual(['CONFLICT', 'ok']);
      expect(await namesIn(call, 'race.zip')).toEqual(['new0', 'new1', 'old']);
    },
  );

  test('a removed file is not found', async () => {
    expect(await call('openRemoved', 'removed.zip')).toBe('NOT_FOUND');
  });

  test.for(['grown', 'shrunk', 'rewritten', 'removed'])(
    'a reader whose file has been %s says that it has changed',
    async (change) => {
      expect(await call('readStale', 'stale.zip', change)).toBe('SOURCE_CHANGED');
    },
  );
}
