import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../../test/support/scratch.js';
import { needTools, run } from '../../../test/support/tools.js';
import { join, type RawEntry, rawZip, unicodePath } from './support/raw-zip.js';
import { contents, open, openStream, verdicts, warnings, written } from './support/reading.js';

function python(script: string, ...args: string[]): string {
  return run('python3', ['-c', `import sys, zipfile\n${script}`, ...args])
    .toString()
    .trim();
}

const legacy = Uint8Array.of(0x84);

test.for<[string, Partial<RawEntry>, string | undefined, string]>([
  ['the flag first', { name: 'ä', flags: 0x800, extra: unicodePath('field', 'ä') }, 'cp866', 'ä'],
  ['then the Unicode path', { name: legacy, extra: unicodePath('field', legacy) }, 'cp866', 'field'],
  ['unless it is stale', { name: legacy, extra: unicodePath('field', 'other') }, 'cp866', 'Д'],
  ["then the caller's encoding", { name: 'ä' }, 'windows-1252', 'Ã¤'],
  ['then UTF-8', { name: 'ä\ufffd' }, undefined, 'ä\ufffd'],
  ['then CP437', { name: legacy }, undefined, 'ä'],
  ['windows-1252 is not Latin-1', { name: Uint8Array.of(0x80) }, '1252', '€'],
  [
    'a Shift-JIS trail byte is no separator',
    { name: Uint8Array.of(0x95, 0x5c, 0x5c, 0x61), madeBy: 20 },
    '932',
    '表/a',
  ],
  ['nor is a GBK one', { name: Uint8Array.of(0x81, 0x5c), madeBy: 20 }, 'gbk', '乗'],
])('decoding: %s', async ([, fields, encoding, name]) => {
  const bytes = rawZip([{ name: '', ...fields }]);
  for (const opening of [open, openStream])
    expect(await contents(opening(bytes, { encoding }))).toEqual({ [name]: '' });
  expect((await open(bytes, { encoding })).find(name)?.name).toBe(name);
});

test('the fall back to CP437 is reported once', async () => {
  const { codes, onWarning } = warnings();
  await contents(open(rawZip([{ name: legacy }, { name: join(legacy, 'b') }]), { onWarning }));
  expect(codes).toEqual(['GUESSED_ENCODING']);
});

describe.for([
  ['cp437', 'cp437', 'Ünïcode ░π'],
  ['cp866', 'cp866', 'Привет'],
  ['932', 'cp932', '表示ソ①～ｱ'],
  ['936', 'gbk', '中文乗'],
  ['949', 'cp949', '한글'],
  ['950', 'cp950', '許功蓋十'],
  ['1250', 'cp1250', 'Žluťoučký'],
  ['1251', 'cp1251', 'Привет№'],
  ['1252', 'cp1252', '€œé'],
  ['1253', 'cp1253', 'Ωμέγα'],
  ['1254', 'cp1254', 'ğİş'],
  ['1255', 'cp1255', 'שלום'],
  ['1256', 'cp1256', 'سلام'],
  ['1257', 'cp1257', 'ąčęė'],
  ['koi8-r', 'koi8_r', 'Привет'],
  ['euc-jp', 'euc_jp', '日本語'],
])('code page %s', ([encoding, pythonName, name]) => {
  test('both ways, as Python has it', async (context) => {
    needTools(context, 'python3');
    const path = `${scratch()}/a.zip`;
    const ours = await written([[name, 'x', { comment: name }]], { encoding });
    writeFileSync(path, ours);
    const script = `
info = zipfile.ZipFile(sys.argv[1]).infolist()[0]
print(info.flag_bits & 0x800, info.orig_filename.encode('cp437').hex(), info.comment.hex(), sys.argv[3].encode(sys.argv[2]).hex())`;
    const [flag, stored, comment, expected] = python(script, path, pythonName, name).split(' ');
    expect([flag, stored, comment]).toEqual(['0', expected, expected]);
    // The Unicode fields carry both to a reader that is told no encoding.
    expect((await open(ours)).entryAt(0)).toMatchObject({ name, comment: name });
    const theirs = rawZip([{ name: Buffer.from(expected, 'hex'), madeBy: 20 }]);
    expect((await open(theirs, { encoding })).entryAt(0)?.name).toBe(name);
  });
});

test('CP437 in full, as Python has it', async (context) => {
  needTools(context, 'python3');
  const name = Uint8Array.from({ length: 128 }, (_, at) => 255 - at);
  const expected = python("print('<' + bytes(range(255, 127, -1)).decode('cp437'))").slice(1);
  expect((await open(rawZip([{ name }]))).entryAt(0)?.name).toBe(expected);
});

test('a name that the code page cannot hold is still read back', async () => {
  expect(await contents(open(await written([['日本', 'x']], { encoding: 'cp866' })))).toEqual({ 日本: 'x' });
});

test("the caller's own functions, and an unknown label", async () => {
  const encoding = {
    decode: (bytes: Uint8Array) => String.fromCharCode(...Array.from(bytes, (byte) => byte + 0x300)),
    encode: (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0) - 0x300),
  };
  const rawName = (await open(await written([['αβ', 'x']], { encoding }))).entryAt(0)?.rawName ?? '';
  expect(rawName).toEqual(Uint8Array.of(0xb1, 0xb2));
  expect(await contents(open(rawZip([{ name: rawName }]), { encoding }))).toEqual({ αβ: '' });
  await expect(open(rawZip([]), { encoding: 'klingon' })).rejects.toThrow(RangeError);
});

test('look-up finds either Unicode form, and prefers the exact one', async () => {
  const [composed, decomposed] = ['NFC', 'NFD'].map((form) => 'é/한.txt'.normalize(form));
  for (const [stored, asked] of [
    [composed, decomposed],
    [decomposed, composed],
  ]) {
    const reader = await open(rawZip([{ name: stored, content: 'x' }]));
    expect(await reader.text(asked)).toBe('x');
    expect([...reader.entries(asked.replace('txt', '*'))]).toHaveLength(1);
    expect(reader.children(asked.split('/')[0])).toHaveLength(1);
  }
  const both = await open(
    rawZip([
      { name: composed, content: 'c' },
      { name: decomposed, content: 'd' },
    ]),
  );
  expect([await both.text(composed), await both.text(decomposed)]).toEqual(['c', 'd']);
  expect(await verdicts(both)).toEqual(['ok', 'ok']);
});
