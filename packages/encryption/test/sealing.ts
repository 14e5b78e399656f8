// Drives a cipher directly, with no archive around it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Cipher, CipherContext, EncryptionScheme } from '@zipwright/core';
import fc from 'fast-check';
import { noise, sha256 } from '../../../test/support/data.js';
import { scratch } from '../../../test/support/scratch.js';
import { run } from '../../../test/support/tools.js';

export const content = noise(70_001);
export const password = new TextEncoder().encode('secret');
const FRAMES = { aes256: [18, 10], aes192: [14, 10], aes128: [10, 10], zipcrypto: [12, 0] };

/** Has a tool store `content` under the password, and cuts the encrypted bytes out of its archive. */
export function writtenBy(tool: string, scheme: EncryptionScheme) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'data'), content);
  const args = tool === 'zip' ? ['-0', '-P', 'secret'] : ['a', '-mx0', '-psecret', `-mem=${scheme}`];
  run(tool, [...args, 'a.zip', 'data'], { cwd });
  const archive = readFileSync(join(cwd, 'a.zip'));
  const [header, trailer] = FRAMES[scheme];
  const start = 30 + archive.readUInt16LE(26) + archive.readUInt16LE(28);
  const sealed = archive.subarray(start, start + header + content.length + trailer);
  return { sealed, context: { scheme, password, checkByte: archive[archive[6] & 8 ? 11 : 17] } };
}

async function pass(stage: { update(chunk: Uint8Array): unknown }, bytes: Uint8Array, sizes: number[]) {
  const parts: Uint8Array[] = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const chunk = bytes.subarray(at, at + (sizes[turn] ?? bytes.length));
    parts.push((await stage.update(chunk)) as Uint8Array);
    at += chunk.length;
  }
  return Buffer.concat(parts);
}

export async function open(cipher: Cipher, sealed: Uint8Array, context: CipherContext, sizes: number[] = []) {
  const [header, trailer] = FRAMES[context.scheme];
  const decryptor = await cipher.decrypt(sealed.subarray(0, header), context);
  if (!decryptor) return 'wrong password';
  const plain = await pass(decryptor, sealed.subarray(header, sealed.length - trailer), sizes);
  return (await decryptor.finish(sealed.subarray(sealed.length - trailer))) ? sha256(plain) : 'tampered';
}

export async function seal(cipher: Cipher, context: CipherContext, sizes: number[] = []) {
  const encryptor = await cipher.encrypt(context);
  return Buffer.concat([encryptor.header, await pass(encryptor, content, sizes), await encryptor.finish()]);
}

export const chunkSizes = fc.array(fc.oneof(fc.nat(40), fc.nat(40_000)));
