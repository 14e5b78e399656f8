// Whatever happens to an archive, the outcome is right data or a ZipError. scripts/mutate.mjs runs this for longer.
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  copyEntry,
  salvage,
  validate,
  type ZipEntry,
  ZipError,
  type ZipView,
  ZipWriter,
} from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { needTools } from '../../../test/support/tools.js';
import { mutate, ORIGINALS, ownSeeds, PASSWORD, sevenZipSeed } from './support/mutants.js';
import { plugins } from './support/plugins.js';
import { latin1, open, openStream } from './support/reading.js';

const ROUNDS = Number(process.env.ZIPWRIGHT_MUTATIONS ?? 25);
const FIRST_SEED = Number(process.env.ZIPWRIGHT_MUTATION_SEED ?? 1);
const TIMEOUT = 60_000 + ROUNDS * 200;

const options = { ...plugins, password: PASSWORD };
const originals = new Set(ORIGINALS.map(latin1));

function expectOriginal(content: Uint8Array, entry: ZipEntry): void {
  if (!originals.has(latin1(content))) throw new Error(`Wrong content for ${entry.name}`);
}

function allowZipError(error: unknown): undefined {
  if (!(error instanceof ZipError)) throw error;
  // A fault of our own must not pass for damage by being wrapped. seek-bzip's errors are TypeErrors with a code.
  const { cause } = error;
  if ((cause instanceof TypeError || cause instanceof RangeError) && !('errorCode' in cause)) throw cause;
}

/** Reads every entry, and counts those that are right. Metadata must not throw either. */
async function readAll(reader: ZipView): Promise<number> {
  let right = 0;
  for (const entry of reader.entries()) {
    reader.find(entry.name);
    JSON.stringify([entry.mtime, entry.mode, entry.comment, entry.extraFields, entry.methodName]);
    const content = await reader.bytes(entry).catch(allowZipError);
    if (content) expectOriginal(content, entry);
    right += content ? 1 : 0;
  }
  return right;
}

async function readForward(bytes: Uint8Array, seed: number): Promise<void> {
  const reader = await openStream(bytes, options, [61, 500, 65536][seed % 3]);
  for await (const entry of reader.entries(({ index }) => (seed + index) % 5 > 0)) {
    const content = await reader.bytes(entry).catch(allowZipError);
    if (content) expectOriginal(content, entry);
  }
  for await (const entry of reader.directory()) JSON.stringify([entry.mtime, entry.comment]);
}

async function check(bytes: Uint8Array): Promise<void> {
  const reader = await open(bytes, options).catch(allowZipError);
  if (!reader) return;
  let parts: Uint8Array[] = [];
  let count = 0;
  for await (const { entry, error } of validate(reader, { onContent: (_, chunk) => parts.push(chunk) })) {
    if (error) allowZipError(error);
    else expectOriginal(Buffer.concat(parts), entry);
    parts = [];
    count++;
  }
  expect(count).toBe(reader.count);
}

/** Salvage saves at least what the reader can read, and a copy of it holds the same. */
async function rescue(bytes: Uint8Array, readable: number): Promise<void> {
  const { reader } = (await salvage(memory(bytes), options).catch(allowZipError)) ?? {};
  const saved = reader ? await readAll(reader) : 0;
  expect(saved).toBeGreaterThanOrEqual(readable);
  if (!reader) return;
  const store = memory();
  const writer = await ZipWriter.create(store);
  for (const entry of reader.entries()) {
    await reader.bytes(entry).catch((error) => expect(error.code).toMatch(/UNSUPPORTED|PASSWORD/));
    await copyEntry(writer, reader, entry, { name: `${entry.index}` });
  }
  await writer.close();
  expect(await readAll(await open(store.bytes(), options))).toBe(saved);
}

async function survive(original: Uint8Array): Promise<void> {
  const intact = await open(original, options);
  expect(await readAll(intact)).toBe(intact.count);
  const failures: string[] = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + ROUNDS; seed++) {
    const bytes = mutate(original, seed);
    try {
      const readable = await open(bytes, options).then(readAll).catch(allowZipError);
      await readForward(bytes, seed).catch(allowZipError);
      await check(bytes);
      await rescue(bytes, readable ?? 0);
    } catch (cause) {
      // Ciphers draw fresh salts, so the seed alone may not bring the same bytes back.
      const path = join(tmpdir(), `zipwright-mutant-${original.length}-${seed}.zip`);
      writeFileSync(path, bytes);
      failures.push(`Seed ${seed} fails; the archive is ${path}: ${cause.message}`);
    }
  }
  expect(failures.join('\n')).toBe('');
}

for (const [name, bytes] of Object.entries(await ownSeeds())) test(name, () => survive(bytes), TIMEOUT);

test.for(['Deflate64', 'LZMA', 'XZ', 'PPMd'])(
  '%s from 7-Zip',
  { timeout: TIMEOUT },
  async (method, context) => {
    needTools(context, '7zz');
    await survive(sevenZipSeed(scratch(), method));
  },
);
