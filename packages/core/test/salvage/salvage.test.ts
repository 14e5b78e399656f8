import { readFileSync, writeFileSync } from 'node:fs';
import { deflateRawSync } from 'node:zlib';
import {
  copyEntry,
  type Salvaged,
  type SalvageOptions,
  type Storage,
  salvage,
  ZipWriter,
} from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { memory } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { corpus, needCorpus } from '../../../../test/support/corpus.js';
import { noise, prose, sha256 } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { crossCheck, run } from '../../../../test/support/tools.js';
import { plugins } from '../support/plugins.js';
import { field, flipped, join, positionOf, type RawEntry, rawParts, rawZip } from '../support/raw-zip.js';
import { contents, latin1, open, verdicts, written } from '../support/reading.js';

const LOCAL = 'PK\x03\x04';
const CENTRAL = 'PK\x01\x02';
const END = 'PK\x05\x06';

function rescue(bytes: Uint8Array, options: SalvageOptions = {}): Promise<Salvaged> {
  return salvage(memory(bytes), { ...plugins, ...options });
}

async function repaired({ reader }: Salvaged): Promise<Uint8Array> {
  const store = memory();
  const writer = await ZipWriter.create(store);
  for (const entry of reader.entries()) await copyEntry(writer, reader, entry);
  await writer.close();
  return store.bytes();
}

/** The names that were kept and lost. The copy of what was kept must be sound. */
async function outcome(bytes: Uint8Array): Promise<{ kept: string[]; lost: (string | undefined)[] }> {
  const salvaged = await rescue(bytes);
  const copy = await open(await repaired(salvaged));
  expect(await verdicts(copy)).toEqual(Array(salvaged.reader.count).fill('ok'));
  return { kept: Object.keys(await contents(copy)), lost: salvaged.lost.map(({ name }) => name) };
}

/** Cuts off the outer directory, which has `count` records. */
function withoutDirectory(bytes: Uint8Array, count: number): Uint8Array {
  return bytes.slice(0, positionOf(bytes, CENTRAL, -count));
}

describe.for([undefined, 'signed', 'unsigned64'] as const)('descriptor: %s', (descriptor) => {
  const entries: RawEntry[] = ['a', 'b', 'c'].map((name, at) => ({
    name,
    content: prose(400, at),
    method: at === 1 ? 8 : 0,
    descriptor,
    mode: 0o100750,
    comment: `about ${name}`,
    central: { extra: field(0xcafe, name) },
  }));
  const bytes = rawZip(entries, { comment: 'all' });
  const [, b, c] = [0, 1, 2].map((nth) => positionOf(bytes, LOCAL, nth));
  const record = positionOf(bytes, CENTRAL, 1);
  const headless = withoutDirectory(bytes, 3);

  test.for<[string, Uint8Array, string, (string | undefined)[]]>([
    ['nothing', bytes, 'abc', []],
    ['no end record', bytes.slice(0, -25), 'abc', []],
    ['a zeroed end record', bytes.slice().fill(0, positionOf(bytes, END) + 4), 'abc', []],
    ['no directory', headless, 'abc', []],
    ['a cut in the last entry', bytes.slice(0, c + 99), 'ab', ['c']],
    ['a cut in the last header', bytes.slice(0, c + 20), 'ab', [undefined]],
    ['bad data', flipped(bytes, b + 60), 'ac', ['b']],
    ['bad data and no directory', flipped(headless, 60), 'bc', ['a']],
    ['a wiped header', bytes.slice().fill(0, b, b + 40), 'ac', ['b']],
    ['a wiped header and no directory', headless.slice().fill(0, b, b + 40), 'ac', [undefined]],
    ['a bad local name', flipped(bytes, b + 30), 'abc', []],
    ['a bad local method', flipped(bytes, b + 8), 'abc', []],
    ['a bad central signature', flipped(bytes, record), 'abc', []],
    ['a bad central CRC', flipped(bytes, record + 16), 'abc', []],
    ['a bad central size', flipped(bytes, record + 22), 'abc', []],
    ['a bad central name length', flipped(bytes, record + 28), 'abc', []],
    ['a bad central offset', flipped(bytes, record + 42), 'abc', []],
    ['bytes missing from an entry', join(bytes.slice(0, 50), bytes.slice(350)), 'bc', ['a']],
    ['bytes missing and no directory', join(headless.slice(0, 50), headless.slice(350)), 'bc', ['a']],
    ['bytes inserted between entries', join(bytes.slice(0, b), noise(77), bytes.slice(b)), 'abc', []],
  ])('%s', async ([, damaged, kept, lost]) => {
    expect(await outcome(damaged)).toEqual({ kept: [...kept], lost });
  });

  test('takes modes, comments and extra fields from the records that survive', async () => {
    const { reader } = await rescue(join('stub', flipped(bytes, record)));
    expect([...reader.entries()]).toMatchObject([
      { mode: 0o750, comment: 'about a', extraFields: [{ id: 0xcafe }] },
      { mode: 0o644, comment: '', extraFields: [] },
      { mode: 0o750, comment: 'about c', extraFields: [{ id: 0xcafe }] },
    ]);
    expect(reader.comment).toBe('all');
  });

  test('says where and why', async () => {
    const { lost } = await rescue(flipped(headless, c + 60));
    expect(lost).toMatchObject([{ name: 'c', offset: c, error: { code: 'CRC_MISMATCH', entry: 'c' } }]);
  });

  describe.for([0, 8])('an inner archive under method %i', (method) => {
    const inner = rawZip(['x', 'y'].map((name) => ({ name, content: prose(200), descriptor })));
    const data = method ? deflateRawSync(inner, { level: 0 }) : inner;
    const outer = rawZip([entries[0], { name: 'in', content: inner, data, method, descriptor }, entries[2]]);
    const start = positionOf(outer, LOCAL, 1);

    test('stays inside its entry', async () => {
      expect(await outcome(withoutDirectory(outer, 3))).toEqual({ kept: ['a', 'in', 'c'], lost: [] });
      expect(await outcome(outer.slice(0, positionOf(outer, LOCAL, -1) + 50))).toEqual({
        kept: ['a', 'in'],
        lost: ['c'],
      });
    });

    test('is not taken for the outer one when the file ends in it', async () => {
      for (const end of [
        positionOf(outer, LOCAL, 3) + 50,
        positionOf(outer, END),
        positionOf(outer, END) + 21,
      ]) {
        expect(await outcome(outer.slice(0, end))).toEqual({ kept: ['a'], lost: ['in'] });
      }
    });

    test('nor when the header before it is gone', async () => {
      const wiped = outer.slice().fill(0, start, start + 20);
      expect(await outcome(wiped)).toEqual({ kept: ['a', 'c'], lost: ['in'] });
      expect(await outcome(withoutDirectory(wiped, 3))).toEqual({ kept: ['a', 'c'], lost: [undefined] });
    });
  });
});

describe('entries that an edit in place has left behind', () => {
  const bytes = rawZip([
    { name: 'removed', content: 'secret', central: false },
    { name: 'a', content: 'old', central: false },
    { name: 'a', content: 'new' },
    { name: 'b', content: 'B' },
  ]);

  test('stay dropped while the directory is whole', async () => {
    expect(await outcome(bytes)).toEqual({ kept: ['a', 'b'], lost: [] });
    expect(await outcome(flipped(bytes, positionOf(bytes, 'new')))).toEqual({ kept: ['b'], lost: ['a'] });
    for (const damaged of [flipped(bytes, positionOf(bytes, END) + 4), bytes.slice(0, -9)]) {
      expect(await outcome(damaged)).toEqual({ kept: ['a', 'b'], lost: [] });
    }
  });

  test('come back without it, but never in place of a later version', async () => {
    const { reader, lost } = await rescue(withoutDirectory(bytes, 2));
    expect(await contents(reader)).toEqual({ removed: 'secret', a: 'new', b: 'B' });
    expect(lost).toMatchObject([{ name: 'a', error: { code: 'DUPLICATE_NAME' } }]);
  });
});

test.for(['auto', 'always'] as const)('keeps what it cannot verify, descriptor %s', async (descriptor) => {
  const text = prose(999);
  const bytes = await written(
    [
      ['aes', text, { password: 'pw' }],
      ['old', text, { password: 'pw', encryption: 'zipcrypto' }],
      ['bz', text, { method: 'bzip2' }],
    ],
    { descriptor },
  );
  const salvaged = await rescue(withoutDirectory(bytes, 3), { codecs: [], ciphers: [] });
  expect(salvaged.lost).toEqual([]);
  const all = await contents(open(await repaired(salvaged), { password: 'pw' }));
  expect(all).toEqual({ aes: latin1(text), old: latin1(text), bz: latin1(text) });
});

test('unzip accepts a repaired archive', async () => {
  const bytes = await written(
    [
      ['a', prose(999)],
      ['d/', ''],
      ['b', noise(999)],
    ],
    { descriptor: 'always' },
  );
  const path = `${scratch()}/repaired.zip`;
  writeFileSync(path, await repaired(await rescue(bytes.slice(0, positionOf(bytes, CENTRAL) - 99))));
  expect((await rescue(readFileSync(path))).lost).toEqual([]);
  crossCheck('unzip', () => {
    run('unzip', ['-t', path]);
    expect(`${run('unzip', ['-Z1', path])}`).toBe('a\nd/\n');
  });
});

test('fails on what is no archive, on an I/O error and on an abort, and closes the source', async () => {
  await expect(rescue(noise(999))).rejects.toMatchObject({ code: 'NOT_A_ZIP' });
  const bytes = rawZip([{ name: 'a', content: noise(300_000) }]);
  let open = 0;
  const read = async (offset: number, length: number): Promise<Uint8Array> =>
    offset ? bytes.subarray(offset, offset + length) : Promise.reject(new Error('bad sector'));
  const failing: Storage = {
    async open() {
      open++;
      return { size: bytes.length, read, close: async () => void open-- };
    },
  };
  await expect(salvage(failing)).rejects.toMatchObject({ code: 'IO_ERROR' });
  expect(open).toBe(0);
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort('stop') };
  await expect(rescue(bytes, options)).rejects.toBe('stop');
});

test('headers that lead nowhere cost a bounded number of passes', async () => {
  const { header } = rawParts({ name: 'a', method: 12, descriptor: 'signed' }, 0);
  const bytes = join(...Array(400).fill(join(header, new Uint8Array(2500).fill(1))));
  let total = 0;
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    total += length;
    return bytes.subarray(offset, offset + length);
  };
  const { lost } = await salvage({ open: async () => ({ size: bytes.length, read, close: async () => {} }) });
  expect(lost).toHaveLength(400);
  expect(total).toBeLessThan(60 * bytes.length);
});

test('the corpus, whole and without its directories', async (context) => {
  needCorpus(context);
  for (const archive of corpus) {
    const { path, password, encoding, entries, needs } = archive;
    const whole = await salvage(file(path), { ...plugins, password, encoding });
    expect([whole.reader.count, whole.lost], archive.file).toEqual([entries.length, []]);
    await whole.reader.close();
    const unique = new Set(entries.map(({ name }) => name)).size === entries.length;
    if (!unique || entries.length === 0 || needs.includes('split') || needs.includes('zipped-cd')) continue;
    const { reader, lost } = await rescue(withoutDirectory(readFileSync(path), entries.length), {
      password,
      encoding,
    });
    expect([reader.count, lost.filter(({ name }) => name)], archive.file).toEqual([entries.length, []]);
    for (const { name, sha256: hash } of entries) {
      if (hash) expect(sha256(await reader.bytes(name)), `${archive.file}: ${name}`).toBe(hash);
    }
  }
});

test('a local header whose length is damaged does not cost the sound entries that it reaches into', async () => {
  const bytes = rawZip([
    { name: 'dir/' },
    { name: 'a', content: 'A'.repeat(99) },
    { name: 'b', content: 'B' },
  ]);
  bytes[28] = 140;
  const { reader } = await salvage(memory(bytes));
  expect([...reader.entries()].map(({ name }) => name)).toEqual(['a', 'b']);
});

test('a stray header in the prefix does not make a whole archive pass for an inner one', async () => {
  const archive = rawZip(['x', 'y'].map((name) => ({ name, content: prose(200) })));
  const cutOff = rawZip([{ name: 'long', content: noise(5000) }]).subarray(0, 100);
  expect(await outcome(join(cutOff, archive))).toEqual({ kept: ['x', 'y'], lost: [] });
});
