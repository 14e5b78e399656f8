// Whatever happens to an archive, the outcome is right data or a ZipError.
import { equal, match, ok } from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  copyEntry,
  readBatch,
  runSteps,
  salvage,
  validate,
  type ZipEntry,
  ZipError,
  type ZipView,
  ZipWriter,
} from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { collect } from '../../../../test/support/data.js';
import { mutate, ORIGINALS, PASSWORD } from './mutants.js';
import { plugins } from './plugins.js';
import { latin1, open, openStream } from './reading.js';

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
  const batch = await runSteps(readBatch(reader, [...reader.entries()]));
  for (const entry of reader.entries()) {
    reader.find(entry.name);
    JSON.stringify([entry.mtime, entry.mode, entry.comment, entry.extraFields, entry.methodName]);
    const content = await reader.bytes(entry).catch(allowZipError);
    if (content) expectOriginal(content, entry);
    const together = batch[entry.index];
    if (together) equal(latin1(together), content && latin1(content));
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
  equal(count, reader.count);
}

/** Salvage saves at least what the reader can read, and a copy of it holds the same. */
async function rescue(bytes: Uint8Array, readable: number): Promise<void> {
  const { reader } = (await salvage(memory(bytes), options).catch(allowZipError)) ?? {};
  const saved = reader ? await readAll(reader) : 0;
  ok(saved >= readable, `Salvage saves ${saved} entries, and the reader reads ${readable}`);
  if (!reader) return;
  const store = memory();
  const writer = await ZipWriter.create(store);
  for (const entry of reader.entries()) {
    // Not by `bytes`, which refuses a huge declared size before it finds that no plug-in reads the entry.
    await collect(reader.chunks(entry)).catch((error) => match(error.code, /UNSUPPORTED|PASSWORD/));
    await copyEntry(writer, reader, entry, { name: `${entry.index}` });
  }
  await writer.close();
  equal(await readAll(await open(store.bytes(), options)), saved, 'The copy holds other entries');
}

/** Tries `rounds` mutants of an archive, and describes each that fails. */
export async function* failingMutants(
  original: Uint8Array,
  firstSeed: number,
  rounds: number,
): AsyncGenerator<string> {
  const intact = await open(original, options);
  equal(await readAll(intact), intact.count);
  for (let seed = firstSeed; seed < firstSeed + rounds; seed++) {
    const bytes = mutate(original, seed);
    try {
      const readable = await open(bytes, options).then(readAll).catch(allowZipError);
      await readForward(bytes, seed).catch(allowZipError);
      await check(bytes);
      await rescue(bytes, readable ?? 0);
    } catch (error) {
      // Ciphers draw fresh salts, so the seed alone may not bring the same bytes back.
      const path = join(tmpdir(), `zipwright-mutant-${original.length}-${seed}.zip`);
      writeFileSync(path, bytes);
      yield `Seed ${seed} fails; the archive is ${path}: ${error.message}`;
    }
  }
}
