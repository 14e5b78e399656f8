import { readFileSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { noise, prose } from '../../../../test/support/data.js';
import { run } from '../../../../test/support/tools.js';
import { imploded, reduced, shrunk } from '../../../codec-legacy/test/encoders.js';
import { join, le, rawZip, unicodePath } from './raw-zip.js';
import { written } from './reading.js';

export const PASSWORD = 'secret';
export const SEVEN_ZIP_METHODS = ['Deflate64', 'LZMA', 'XZ', 'PPMd'];

const text = prose(900, 3);
const random = noise(200, 4);
const short = join('short');
/** Just long enough to be read by its seek index. */
const long = join('0123456789abcdef'.repeat(0x10001));
const inner = rawZip([{ name: 'inner.txt', content: short, descriptor: 'signed' }]);

/** All that a seed archive's entry can hold. */
export const ORIGINALS = [long, text, random, short, inner, join()];

/** Archives from our writer in every method and scheme that it has, and forms that only others write. */
export async function ownSeeds(): Promise<Record<string, Uint8Array>> {
  const seeds: Record<string, Uint8Array> = {};
  const mtime = new Date('2024-05-06T07:08:10Z');
  for (const descriptor of ['auto', 'always'] as const) {
    for (const method of ['deflate', 'bzip2', 'zstd']) {
      seeds[`${method}, descriptor ${descriptor}`] = await written(
        [
          ['dir/', '', { mtime }],
          ['dir/tëxt', text, { mtime, comment: 'note' }],
          ['random', random, { mtime, method: 'store', zip64: 'always' }],
          ['inner.zip', inner, { mtime, method: 'store', align: 16 }],
        ],
        { method, descriptor, reproducible: true, zip64: method === 'zstd' ? 'always' : 'auto' },
      );
    }
    seeds[`ciphers, descriptor ${descriptor}`] = await written(
      [
        ['ae2', text, { mtime, encryption: 'aes256' }],
        ['ae1', random, { mtime, encryption: 'aes128', aesVersion: 1, method: 'store' }],
        ['old', text, { mtime, encryption: 'zipcrypto' }],
      ],
      { password: PASSWORD, descriptor },
    );
  }
  seeds['lzma and xz'] = await written(
    [
      ['lzma', text, { mtime, method: 'lzma' }],
      ['xz', text, { mtime, method: 'xz' }],
    ],
    { descriptor: 'always', reproducible: true },
  );
  seeds.seekable = await written([['long', long, { mtime }]], { seekable: 0x40000, reproducible: true });
  seeds.shrink = rawZip([{ name: 'text', content: text, method: 1, data: shrunk(text, 100) }]);
  seeds.reduce = rawZip([{ name: 'text', content: text, method: 5, data: reduced(text, 5) }]);
  seeds.implode = rawZip(
    [0, 6].map((flags) => ({
      name: `${flags}`,
      content: text,
      method: 6,
      flags,
      data: imploded(text, flags),
    })),
  );
  seeds.foreign = rawZip(
    [
      { name: 'a?', content: text, method: 8, descriptor: 'unsigned', extra: unicodePath('aß', 'a?') },
      { name: 'b\\c', content: short, descriptor: 'unsigned64', madeBy: 20 },
      { name: 'empty', method: 8, descriptor: 'signed64' },
    ],
    { prefix: '#!/bin/sh\n', comment: 'the end', zip64Disks: 0 },
  );
  return seeds;
}

/** An archive that 7-Zip writes in one of its methods. */
export function sevenZipSeed(folder: string, method: string): Uint8Array {
  writeFileSync(joinPath(folder, 'text'), text);
  run('7zz', ['a', '-tzip', `-mm=${method}`, '-mtc=off', 'seed.zip', 'text'], { cwd: folder });
  return new Uint8Array(readFileSync(joinPath(folder, 'seed.zip')));
}

const EXTREMES = [0, 1, 0xff, 0x7fff, 0xffff, 0x7fffffff, 0xffffffff, 2 ** 32, 2 ** 53 - 1, 2 ** 63];
const SIGNATURES = ['PK\x03\x04', 'PK\x01\x02', 'PK\x05\x06', 'PK\x06\x06', 'PK\x06\x07', 'PK\x07\x08'];

/** One to three changes to `original`, which follow from `seed` alone. Half of them aim at a record. */
export function mutate(original: Uint8Array, seed: number): Uint8Array {
  const dice = new Uint32Array(noise(256, seed).buffer);
  let rolled = 0;
  const roll = (sides: number): number => dice[rolled++] % Math.max(sides, 1);
  let bytes = original;
  for (let left = roll(4) ? 1 : 2 + roll(2); left > 0; left--) {
    const current = bytes;
    const records = Array.from(Buffer.from(current).toString('latin1').matchAll(/PK/g), ({ index }) => index);
    const at = roll(2) && records.length ? records[roll(records.length)] + roll(60) : roll(current.length);
    const length = 1 + roll(roll(2) ? 8 : 200);
    const splice = (removed: number, added: Uint8Array): Uint8Array =>
      join(current.subarray(0, at), added, current.subarray(at + removed));
    const overwrite = (added: Uint8Array): Uint8Array => splice(added.length, added);
    const changes = [
      () => overwrite(Uint8Array.of(current[at] ^ (1 << roll(8)))),
      () => overwrite(Uint8Array.of(roll(256))),
      () => overwrite(le('248'[roll(3)], EXTREMES[roll(EXTREMES.length)])),
      () => overwrite(join(SIGNATURES[roll(SIGNATURES.length)])),
      () => overwrite(new Uint8Array(length)),
      () => splice(length, join()),
      () => splice(0, noise(length, seed + left)),
      () => splice(0, current.subarray(roll(current.length)).subarray(0, length)),
      () => current.subarray(0, at),
    ];
    bytes = changes[roll(changes.length)]();
  }
  return bytes;
}
