// Layouts and sets that other tools write.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { copyEntry, measureLayout, salvage, spanned, ZipEditor, ZipReader, ZipWriter } from '@zipwright/core';
import { extractAll } from '@zipwright/storage-fs';
import { memory, memoryVolumes } from '@zipwright/storage-memory';
import { describe, expect, test } from 'vitest';
import { noise } from '../../../../test/support/data.js';
import { scratch } from '../../../../test/support/scratch.js';
import { needTools, run } from '../../../../test/support/tools.js';
import { plugins } from '../support/plugins.js';
import { endRecord, join, rawParts, rawZip, unicodePath } from '../support/raw-zip.js';
import { contents, open, openStream, verdicts, warnings } from '../support/reading.js';

describe('a directory that comes first, as in Firefox', () => {
  const files = { 'a.js': 'one', 'b.js': 'two' };
  const build = (offsetOf = (offset) => offset) => {
    const size = 2 * (46 + 4);
    const parts = Object.entries(files).map(([name, content], index) =>
      rawParts({ name, content }, offsetOf(4 + size + 22 + index * 37)),
    );
    const end = endRecord(2, size, 4);
    return join(
      new Uint8Array(4),
      ...parts.map(({ record }) => record),
      end,
      ...parts.flatMap(({ header, data }) => [header, data]),
      end,
    );
  };

  test('reads alike from a file, a pipe and salvage', async () => {
    expect(await contents(open(build(), { strict: true }))).toEqual(files);
    expect(await contents(openStream(build(), {}, 7))).toEqual(files);
    expect(await contents((await salvage(memory(build()))).reader)).toEqual(files);
    expect(await measureLayout(await open(build()))).toEqual({ prefixSize: 0, deadSpace: 0 });
  });

  test.for(['rewrite', 'in-place'])('becomes an ordinary archive in an edit by %s', async (strategy) => {
    const store = memory(build());
    await (await ZipEditor.open(store, { strategy, commit: 'auto' })).remove('b.js');
    expect(store.bytes()).toEqual(rawZip([{ name: 'a.js', content: 'one' }]));
  });

  test('still refuses entries that share bytes', async () => {
    expect(await verdicts(open(build(() => 126)))).toEqual(['OVERLAP', 'OVERLAP']);
  });
});

describe('a Unicode name in the directory alone', () => {
  const named = (name) =>
    rawZip([{ name: 'caf_.txt', content: 'x', central: { extra: unicodePath(name, 'caf_.txt') } }]);

  test('passes when it fills in letters, and not when it is another name', async () => {
    expect(await verdicts(open(named('caf\u00e9.txt')))).toEqual(['ok']);
    expect(Object.values(await contents(openStream(named('caf\u00e9.txt'))))).toEqual(['x']);
    expect(await verdicts(open(named('caf\u00e9.exe')))).toEqual(['HEADER_MISMATCH']);
  });
});

test.for([
  ['name', { name: 'b' }],
  ['method', { method: 8 }],
  ['CRC', { crc: 1 }],
])('an entry whose local %s fails validation is not read without a warning', async ([, local]) => {
  const { codes, onWarning } = warnings();
  const bytes = rawZip([{ name: 'a', content: 'A', local }]);
  expect(await contents(open(bytes, { onWarning }))).toEqual({ a: 'A' });
  expect([codes, await verdicts(open(bytes))]).toEqual([['HEADER_DIFFERENCE'], ['HEADER_MISMATCH']]);
});

describe("Info-ZIP's volumes", () => {
  function volumesOf(context, sizes: number[], volumeSize: string): Uint8Array[] {
    needTools(context, 'zip');
    const cwd = scratch();
    mkdirSync(joinPath(cwd, 'in'));
    for (const [index, size] of sizes.entries())
      writeFileSync(joinPath(cwd, `in/${index}`), noise(size, index));
    run('zip', ['-qr0', '-s', volumeSize, 'a.zip', 'in'], { cwd });
    const names = readdirSync(cwd).filter((name) => name.startsWith('a.'));
    return names.sort().map((name) => readFileSync(joinPath(cwd, name)));
  }

  const jobs = {
    extract: (reader) => extractAll(reader, scratch()),
    validate: async (reader) => expect(new Set(await verdicts(reader))).toEqual(new Set(['ok'])),
    copy: async (reader) => {
      const store = memory();
      const writer = await ZipWriter.create(store);
      await Promise.all([...reader.entries()].map((entry) => copyEntry(writer, reader, entry)));
      await writer.close();
      await jobs.validate(await open(store.bytes()));
    },
  };

  test.for([
    [Array(30).fill(21_000), '64k'],
    [[3e6, 2e5, 15e5, 5e4, 1e5], '1m'],
  ])('are each asked for once when they are spanned, case %#', async ([sizes, volumeSize], context) => {
    const volumes = volumesOf(context, sizes, volumeSize);
    for (const job of Object.values(jobs)) {
      const asked = [];
      const drive = { open: () => memory(volumes.at(asked.length > 1 ? asked.at(-1) : -1)).open() };
      await job(
        await ZipReader.open(spanned(drive, { onVolume: ({ volume }) => void asked.push(volume) }), plugins),
      );
      expect(asked).toEqual(['last', ...volumes.keys()]);
    }
  });

  test("open under WinZip's names, and a callback may bring each one", async (context) => {
    const volumes = volumesOf(context, [100_000, 50_000], '64k');
    const zipx = new Map(volumes.map((bytes, index) => [['a.zx01', 'a.zx02', 'a.zipx'][index], bytes]));
    await jobs.validate(await ZipReader.open(memoryVolumes('a.zipx', zipx)));

    const present = new Map([['a.zip', volumes[2]]]);
    const asked = [];
    const onMissingVolume = ({ name, volume }) => {
      present.delete(asked.at(-1));
      present.set(name, volumes[volume]);
      asked.push(name);
    };
    await jobs.validate(await ZipReader.open(memoryVolumes('a.zip', present), { onMissingVolume }));
    expect(asked).toEqual(['a.z01', 'a.z02']);
    const refused = await ZipReader.open(memoryVolumes('a.zip', present), { onMissingVolume: () => false });
    await expect(contents(refused)).rejects.toMatchObject({ code: 'MISSING_VOLUME', expected: 'a.z01' });
  });
});

test('salvage does not take a directory whose offsets are all off for that of an inner archive', async () => {
  const inner = rawZip([{ name: 'inner', content: 'I', descriptor: 'signed' }]);
  const whole = rawZip([
    { name: 'a', content: noise(300), descriptor: 'signed' },
    { name: 'b', content: 'B' },
    { name: 'c', content: 'C' },
  ]);
  const damaged = join(whole.subarray(0, 100), inner, whole.subarray(100));
  expect(await contents((await salvage(memory(damaged))).reader)).toMatchObject({ b: 'B', c: 'C' });
});
