// A signed archive on its way through the other features, with a model of what it must hold.
import { join } from 'node:path';
import { bzip2 } from '@zipwright/codec-bzip2';
import { deflate } from '@zipwright/codec-deflate';
import {
  copyEntry,
  type ExtraField,
  type Storage,
  salvage,
  split,
  ZipEditor,
  ZipError,
  ZipReader,
  ZipStreamReader,
  ZipWriter,
} from '@zipwright/core';
import { aes, zipCrypto } from '@zipwright/encryption';
import { digestOf, sign, signerOf, verifySignatures } from '@zipwright/signing';
import { overlay } from '@zipwright/storage-fs';
import { memory, memoryVolumes, zipBytes } from '@zipwright/storage-memory';
import fc from 'fast-check';
import { expect } from 'vitest';
import { inChunks, noise, prose, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { selfSigned } from './x509.js';

const identity = selfSigned('Ann', 0);
const plugins = { codecs: [deflate(), bzip2()], ciphers: [aes(), zipCrypto()], password: 'pw' };
const signers = { entries: await sign(identity), directory: await sign({ ...identity, scope: 'directory' }) };
const FIELDS: ExtraField[] = [{ id: 0x7777, data: Uint8Array.of(7) }];
const VOLUME = 2000;

const layout = fc.record({
  scope: fc.constantFrom('entries', 'directory'),
  encryption: fc.constantFrom(false, false, 'aes256', 'aes128', 'zipcrypto'),
  aesVersion: fc.constantFrom(1, 2),
  zip64: fc.constantFrom('auto', 'always'),
  descriptor: fc.constantFrom('auto', 'always'),
  align: fc.constantFrom(1, 64),
  prefix: fc.constantFrom(undefined, '#!/bin/sh\n'),
  volumes: fc.constantFrom(undefined, undefined, 'zip', 'binary'),
});
const input = fc.record({
  method: fc.constantFrom('store', 'deflate', 'bzip2'),
  type: fc.constantFrom('file', 'file', 'symlink'),
  size: fc.constantFrom(0, 30, 3000),
  streamed: fc.boolean(),
});
const edit = fc.record({
  change: fc.constantFrom(
    'add',
    'remove',
    'rename',
    'fields',
    'local fields',
    'metadata',
    'comment',
    'compact',
  ),
  target: fc.nat(),
  strategy: fc.constantFrom('rewrite', 'in-place'),
  inOverlay: fc.boolean(),
});
const copy = fc.record({
  copyTo: layout,
  signsAgain: fc.boolean(),
  extraFields: fc.constantFrom(undefined, FIELDS),
});
const damage = fc.record({
  kind: fc.constantFrom('flip', 'rename', 'cut', 'insert', 'forge', 'forge'),
  at: fc.nat(),
});
const journey = fc.record({
  layout,
  inputs: fc.array(input, { minLength: 1, maxLength: 3 }),
  steps: fc.array(fc.oneof(edit, edit, copy), { maxLength: 3 }),
  damages: fc.array(damage, { minLength: 3, maxLength: 3 }),
});

type Drawn<T> = T extends fc.Arbitrary<infer Value> ? Value : never;

interface State {
  storage: Storage;
  /** The volumes, unless the archive has become an overlay. */
  files?: Map<string, Uint8Array>;
  scope: 'entries' | 'directory';
  /** The SHA-256 of each signed entry. */
  readonly model: Map<string, string>;
  /** The same for all that was ever signed, which the dead space of an edit may still hold. */
  readonly signed: Set<string>;
}

function reading({ scope }: State) {
  const required = scope === 'entries' || scope;
  // A forger mends sizes and CRCs, so only signatures may stand in the way here.
  const checks = { crc: false, size: false };
  return { ...plugins, checks, extensions: [verifySignatures({ roots: identity.certificate, required })] };
}

function storageOf(files: Map<string, Uint8Array>): Storage {
  return files.size === 1 ? memory([...files.values()][0]) : memoryVolumes('a.zip', files);
}

async function write(
  { scope, volumes, ...format }: Drawn<typeof layout>,
  signs: boolean,
  fill: (writer: ZipWriter) => Promise<void>,
) {
  const files = new Map<string, Uint8Array>();
  const whole = memory();
  const target = volumes ? split(memoryVolumes('a.zip', files), { size: VOLUME, style: volumes }) : whole;
  const prefix = volumes === 'zip' ? undefined : format.prefix;
  const extensions = signs ? [signers[scope]] : [];
  const writer = await ZipWriter.create(target, { ...plugins, ...format, prefix, extensions });
  await fill(writer);
  await writer.close();
  if (!volumes) files.set('a.zip', whole.bytes());
  return { storage: storageOf(files), files, scope };
}

async function copyAll(state: State, { copyTo, signsAgain, extraFields }: Drawn<typeof copy>): Promise<void> {
  const reader = await ZipReader.open(state.storage, reading(state));
  // Signatures on entries travel with a copy, and one on the directory does not.
  const signs = signsAgain || state.scope === 'directory' || copyTo.scope === 'directory';
  const written = await write(copyTo, signs, async (writer) => {
    for (const entry of reader.entries()) await copyEntry(writer, reader, entry, { extraFields });
  });
  Object.assign(state, written);
  await reader.close();
}

async function change(
  state: State,
  { change, target, strategy, inOverlay }: Drawn<typeof edit>,
): Promise<void> {
  if (state.scope === 'directory') {
    const editor = await ZipEditor.open(state.storage, plugins);
    await expect(editor.add('new', '')).rejects.toMatchObject({ code: 'READ_ONLY' });
    return editor.close();
  }
  if (state.files && (inOverlay || state.files.size > 1))
    Object.assign(state, { storage: overlay(state.storage, join(scratch(), 'mods')), files: undefined });
  const { model, storage } = state;
  const extensions = change === 'add' ? [signers.entries] : [];
  const editor = await ZipEditor.open(storage, { ...plugins, extensions, strategy });
  const name = [...model.keys()][target % model.size];
  if (change === 'add') {
    await editor.add(`added ${target}`, prose(99, target));
    model.set(`added ${target}`, sha256(prose(99, target)));
  } else if (change === 'remove' && model.size > 1) {
    await editor.remove(name);
    model.delete(name);
  } else if (change === 'rename') {
    await editor.rename(name, `${name} é`);
    model.set(`${name} é`, model.get(name) as string).delete(name);
  } else if (change === 'fields') await editor.update(name, { extraFields: target % 2 ? FIELDS : [] });
  else if (change === 'local fields') await editor.update(name, { localExtraFields: FIELDS });
  else if (change === 'metadata')
    await editor.update(name, { mtime: new Date(1e12), mode: 0o600, comment: 'c' });
  else if (change === 'comment') await editor.setComment('changed');
  await (change === 'compact' ? editor.compact() : editor.commit());
  await editor.close();
  state.files &&= new Map([['a.zip', (storage as ReturnType<typeof memory>).bytes()]]);
}

async function expectVerified(state: State): Promise<void> {
  const reader = await ZipReader.open(state.storage, reading(state));
  const found = new Map<string, string>();
  for (const entry of reader.entries(({ type }) => type !== 'directory')) {
    found.set(entry.name, sha256(await reader.bytes(entry)));
    expect(digestOf(entry)?.value).toBe(found.get(entry.name));
    expect(await signerOf(reader, entry)).toMatchObject({ name: 'Ann', scope: state.scope });
  }
  expect(found).toEqual(state.model);
  await reader.close();
}

/** Reading forward cannot verify, so it must refuse to try. Signatures must not get in its way otherwise. */
async function expectForward(state: State, bytes: Uint8Array): Promise<void> {
  await expect(ZipStreamReader.open(inChunks(bytes, 999), reading(state))).rejects.toThrow(TypeError);
  if (state.scope === 'directory' || bytes[0] !== 0x50) return;
  const reader = await ZipStreamReader.open(inChunks(bytes, 999), plugins);
  const found = new Map<string, string>();
  for await (const entry of reader.entries(({ type }) => type !== 'directory'))
    found.set(entry.name, sha256(await reader.bytes(entry)));
  expect(found).toEqual(state.model);
}

/** `forgery` is a local header with another name, and signed content in another method. */
function damaged(original: Uint8Array, { kind, at }: Drawn<typeof damage>, forgery: Uint8Array): Uint8Array {
  const bytes = Buffer.from(original);
  const place = at % bytes.length;
  const next = (text: string) => Math.max(bytes.indexOf(text, place), bytes.indexOf(text), 0);
  if (kind === 'cut') return bytes.subarray(0, -1 - (place % 900));
  if (kind === 'insert') return Buffer.concat([bytes.subarray(0, place), noise(5), bytes.subarray(place)]);
  if (kind === 'flip') bytes[place] ^= 1 << (at % 8);
  if (kind === 'rename') bytes[next('d/file')] ^= 1;
  if (kind === 'forge') Buffer.from(forgery).copy(bytes, Math.max(bytes.indexOf('PK\x03\x04', 40), 0));
  return bytes;
}

const refusal = (error: unknown): undefined => {
  if (!(error instanceof ZipError)) throw error;
};

/** Whatever still reads is what was signed. Gives the number of entries that were refused, and of those that read. */
async function expectNoForgery(state: State, files: Map<string, Uint8Array>): Promise<[number, number]> {
  const readers = [
    await ZipReader.open(storageOf(files), reading(state)).catch(refusal),
    (await salvage(storageOf(files), reading(state)).catch(refusal))?.reader,
  ];
  let read = 0;
  for (const reader of readers) {
    for (const entry of reader?.entries() ?? []) {
      const content = await reader?.bytes(entry).catch(refusal);
      if (!content) continue;
      if (entry.type === 'directory') {
        expect(content).toHaveLength(0);
        if (state.scope === 'directory') expect(entry.name).toBe('d/');
        continue;
      }
      read++;
      if (state.scope === 'directory') expect(sha256(content), entry.name).toBe(state.model.get(entry.name));
      else expect(state.signed).toContain(sha256(content));
    }
    await reader?.close();
  }
  return [2 * state.model.size - read, read];
}

export async function expectSignedMeansSigned(seed: number, numRuns: number): Promise<void> {
  let [refused, read] = [0, 0];
  const travel = async ({ layout, inputs, steps, damages }: Drawn<typeof journey>): Promise<void> => {
    const model = new Map<string, string>();
    const written = await write(layout, true, async (writer) => {
      await writer.add('d/');
      for (const [index, { size, streamed, ...options }] of inputs.entries()) {
        const content = prose(size, index);
        model.set(`d/file ${index}`, sha256(content));
        await writer.add(`d/file ${index}`, streamed ? inChunks(content, 700) : content, options);
      }
    });
    const state: State = { ...written, model, signed: new Set(model.values()) };
    await expectVerified(state);
    if (state.files?.size === 1) await expectForward(state, [...state.files.values()][0]);
    for (const step of steps) {
      await ('copyTo' in step ? copyAll(state, step) : change(state, step));
      for (const digest of model.values()) state.signed.add(digest);
      await expectVerified(state);
    }
    const forged = await zipBytes({ forged: prose(inputs[0].size, 0) }, { codecs: plugins.codecs });
    const forgery = forged.subarray(0, Buffer.from(forged).indexOf('PK\x01\x02'));
    for (const each of state.files ? damages : []) {
      const files = new Map(state.files);
      const [name, bytes] = [...files][each.at % files.size];
      const counts = await expectNoForgery(state, files.set(name, damaged(bytes, each, forgery)));
      refused += counts[0];
      read += counts[1];
    }
  };
  await fc.assert(fc.asyncProperty(journey, travel), { seed, numRuns, unbiased: true, endOnFailure: true });
  // Damage that never tells, or that leaves nothing, would show nothing.
  expect(Math.min(refused, read)).toBeGreaterThan(numRuns / 2);
}
