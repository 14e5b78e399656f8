// Archives that cross the features, for property tests.
import { readFileSync } from 'node:fs';
import { ZipReader } from '@zipwright/core';
import { digests } from '@zipwright/signing';
import { memory } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { corpus } from '../../../../test/support/corpus.js';
import { noise, prose, sha256 } from '../../../../test/support/data.js';
import { plugins } from './plugins.js';
import { field, join, rawZip, unicodePath } from './raw-zip.js';
import { written } from './reading.js';

/** "Müll", as three systems spell it. */
export const PASSWORD = 'M\u00fcll';
const SPELLINGS = [PASSWORD, Uint8Array.of(0x4d, 0x81, 0x6c, 0x6c), Uint8Array.of(0x4d, 0xfc, 0x6c, 0x6c)];

const NAMES = ['a', 'a.txt', 'b/c', 'b/(d)/e', '[a]', 'caf\u00e9', 'b/*', '{a,b}', 'f/g/h'];
const names = fc.shuffledSubarray(NAMES, { minLength: 2, maxLength: 6 });
const prefix = fc.constantFrom(undefined, '#!/bin/sh\nexit\n');

const own = fc
  .record({
    names,
    prefix,
    formats: fc.infiniteStream(
      fc.record({
        method: fc.constantFrom('store', 'deflate', 'bzip2'),
        encryption: fc.constantFrom(false, false, 'zipcrypto', 'aes128'),
        password: fc.constantFrom(...SPELLINGS),
        aesVersion: fc.constantFrom(1, 2),
        hostSystem: fc.constantFrom(0, 3),
        descriptor: fc.constantFrom('auto', 'always'),
        timestamps: fc.constantFrom('dos', 'unix', 'ntfs'),
        zip64: fc.constantFrom('auto', 'auto', 'always'),
        align: fc.constantFrom(undefined, undefined, 64),
        comment: fc.constantFrom(undefined, 'n\u00f6te'),
      }),
    ),
    signed: fc.boolean(),
  })
  .map(({ names, prefix, formats, signed }) => async () => ({
    options: { password: PASSWORD },
    bytes: await written(
      names.map((name, index) => [name, prose(index * 150, index), formats.next().value]),
      { prefix, extensions: signed ? [digests()] : [] },
    ),
  }));

const foreign = fc
  .record({
    names,
    prefix,
    forms: fc.infiniteStream(
      fc.record({
        spelling: fc.constantFrom('plain', 'dot', 'backslash', 'field'),
        descriptor: fc.constantFrom(undefined, 'signed', 'unsigned', 'signed64'),
        method: fc.constantFrom(0, 8),
        localOnly: fc.boolean(),
      }),
    ),
  })
  .map(({ names, prefix, forms }) => async () => {
    const entries = names.map((name, index) => {
      const { spelling, localOnly, ...form } = forms.next().value;
      const spelled = {
        plain: { name },
        dot: { name: `./${name}` },
        backslash: { name: name.replaceAll('/', '\\'), madeBy: 20 },
        field: { name: `old${index}`, extra: unicodePath(name, `old${index}`) },
      }[spelling];
      const local = localOnly ? { extra: join(spelled.extra ?? '', field(0x7777, 'local')) } : {};
      return { ...form, ...spelled, local, content: noise(40 * index, index) };
    });
    return { bytes: rawZip(entries, { prefix, comment: 'end' }), options: {} };
  });

const real = corpus
  .filter(({ needs }) => !needs.includes('split') && !needs.includes('zipped-cd'))
  .filter(({ entries }) => entries.length > 1 && entries.length < 12)
  .filter(({ entries }) => entries.reduce((sum, { size }) => sum + size, 0) < 50_000)
  .map(({ path, password, encoding }) => async () => ({
    bytes: readFileSync(path),
    options: { password, encoding },
  }));

/** A function that gives an archive's bytes and what opening it takes. */
export const oddArchive = fc.oneof(own, foreign, ...(real.length ? [fc.constantFrom(...real)] : []));

export const openOdd = ({ bytes, options }) => ZipReader.open(memory(bytes), { ...plugins, ...options });

/** All that can be read of an entry, apart from where it lies. */
export async function factsOf(archive, entry) {
  const isLayout = ({ id }) => [0x0001, 0xd935, 0xa220].includes(id);
  const fields = (list) => list.filter((each) => !isLayout(each)).map(({ id, data }) => `${id} ${data}`);
  const { name, type, size, crc32, method, encryption, mode, mtime, comment, hostSystem } = entry;
  return {
    ...{ name, type, size, crc32, method, encryption, mode, mtime, comment, hostSystem },
    central: fields(entry.extraFields),
    local: fields(await archive.localExtraFields(entry)),
    stored: sha256(await archive.bytes(entry, { raw: true })),
    content: sha256(await archive.bytes(entry)),
  };
}

export async function allFacts(archive) {
  const facts = [];
  for (const entry of archive.entries()) facts.push(await factsOf(archive, entry));
  return facts;
}
