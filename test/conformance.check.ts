import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bzip2 } from '@zipwright/codec-bzip2';
import { implode, reduce, shrink } from '@zipwright/codec-legacy';
import { lzma, xz } from '@zipwright/codec-lzma/write';
import { ppmd } from '@zipwright/codec-ppmd';
import { zstd } from '@zipwright/codec-zstd';
import type { Codec } from '@zipwright/core';
import { file } from '@zipwright/storage-fs';
import { http } from '@zipwright/storage-http';
import { memory, memoryVolumes } from '@zipwright/storage-memory';
import { type CodecSample, testCodec, testStorage } from '@zipwright/testkit';
import { beforeEach, describe, expect, test } from 'vitest';
import { pako, portable64, wasm, wasm64, web, zlib } from '../packages/codec-deflate/test/engines.js';
import { imploded, reduced, shrunk } from '../packages/codec-legacy/test/encoders.js';
import { serve, type TestServer } from '../packages/storage-http/test/server.js';
import { noise, prose } from './support/data.js';
import { scratch } from './support/scratch.js';
import { needTools, run } from './support/tools.js';

const contents = [prose(400), Buffer.concat([prose(90_000), noise(70_000), new Uint8Array(200_000)])];

/** What 7-Zip writes for a codec, cut out of its archives. */
function from7Zip(codec: Codec, ...methods: string[]): () => CodecSample[] {
  const sample = (method: string, content: Uint8Array): CodecSample => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'entry'), content);
    run('7zz', ['a', '-tzip', `-mm=${method}`, 'a.zip', 'entry'], { cwd });
    const zip = readFileSync(join(cwd, 'a.zip'));
    expect(zip.readUint16LE(8)).toBe(codec.method);
    const start = 30 + zip.readUint16LE(26) + zip.readUint16LE(28);
    const compressed = zip.subarray(start, start + zip.readUint32LE(18));
    return { content, compressed, flags: zip.readUint16LE(6), needsSize: method.endsWith('eos=off') };
  };
  return () => methods.flatMap((method) => contents.map((content) => sample(method, content)));
}

describe('codecs', () => {
  beforeEach((context) => needTools(context, '7zz'));

  describe.for<[string, Codec, ...string[]]>([
    ['WebAssembly', wasm, 'Deflate'],
    ['node:zlib', zlib, 'Deflate'],
    ['pako', pako, 'Deflate'],
    ['web', web, 'Deflate'],
    ['deflate64 in WebAssembly', wasm64, 'Deflate64'],
    ['deflate64 in JavaScript', portable64, 'Deflate64'],
    ['bzip2', bzip2(), 'BZip2'],
    ['lzma', lzma(), 'LZMA:eos=on', 'LZMA:lc=8:lp=4:eos=off'],
    ['xz', xz(), 'xz'],
    ['ppmd', ppmd(), 'PPMd:mem=1m:o=4:a=1'],
  ])('%s', ([, codec, ...methods]) => testCodec(test, codec, { samples: from7Zip(codec, ...methods) }));

  describe('zstd', () => testCodec(test, zstd()));

  describe.for<[string, Codec, (content: Uint8Array) => Omit<CodecSample, 'content'>]>([
    ['shrink', shrink(), (content) => ({ compressed: shrunk(content) })],
    ['reduce', reduce(), (content) => ({ compressed: reduced(content, 2), needsSize: true })],
    ['implode', implode(), (content) => ({ compressed: imploded(content, 6), flags: 6 })],
  ])('%s', ([, codec, encode]) =>
    testCodec(test, codec, { samples: () => contents.map((content) => ({ content, ...encode(content) })) }),
  );
});

describe('memory', () => testStorage(test, (bytes) => memory(bytes)));

describe('memory volumes', () =>
  testStorage(test, (bytes) => memoryVolumes('a.zip', new Map(bytes && [['a.zip', bytes]]))));

describe('memory of a Blob', () =>
  testStorage(test, (bytes) => memory(bytes && new Blob([new Uint8Array(bytes)]))));

describe('file', () => {
  let path: string;
  const store = (bytes: Uint8Array): void => {
    writeFileSync(`${path}.new`, bytes);
    renameSync(`${path}.new`, path);
  };
  const create = (bytes?: Uint8Array) => {
    path = join(scratch(), 'a.zip');
    if (bytes) store(bytes);
    return file(path);
  };
  testStorage(test, create, { replace: (_, bytes) => store(bytes) });
});

describe('http', () => {
  let server: TestServer;
  const create = async (bytes?: Uint8Array) => {
    server = await serve(bytes ?? new Uint8Array(), (answer) => {
      if (!bytes) answer.status = 404;
      if (server.content !== bytes) answer.headers.etag = '"two"';
    });
    return http(server.url);
  };
  testStorage(test, create, { readOnly: true, replace: (_, content) => Object.assign(server, { content }) });
});
