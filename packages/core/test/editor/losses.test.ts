import { measureLayout, ZipEditor } from '@zipwright/core';
import { memory } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';
import { join, le, rawZip } from '../support/raw-zip.js';
import { open, warnings } from '../support/reading.js';

const entries = ['a', 'b'].map((name) => ({ name, content: name }));
const block = join(le('8', 124), new Uint8Array(100), le('8', 124), 'APK Sig Block 42');
const apk = rawZip(entries, { beforeDirectory: block });

test("an APK's signing block is no dead space", async () => {
  expect(await measureLayout(await open(apk))).toEqual({
    prefixSize: 0,
    deadSpace: 0,
    signingBlockSize: 132,
  });
});

test.for([
  ['a signing block', apk, ['DATA_DROPPED']],
  ['bytes after the end', join(rawZip(entries), 'signature'), ['DATA_DROPPED']],
  ['dead space alone', rawZip(entries, { beforeDirectory: new Uint8Array(132) }), []],
])('each kind of commit over %s says what it loses', async ([, bytes, expected]) => {
  for (const way of ['compact', 'rewrite', 'in-place']) {
    const { codes, onWarning } = warnings();
    await using editor = await ZipEditor.open(memory(bytes), {
      onWarning,
      strategy: way === 'in-place' ? way : 'rewrite',
    });
    codes.length = 0;
    if (way !== 'compact') await editor.add('c', 'c');
    await (way === 'compact' ? editor.compact() : editor.commit());
    expect(codes).toEqual(expected);
  }
});
