import { ZipEditor, ZipReader } from '@zipwright/core';
import { zipCrypto } from '@zipwright/encryption';
import { memory, zipBytes } from '@zipwright/storage-memory';
import { expect, test } from 'vitest';

const decoder = new TextDecoder('866');
const page = { name: 'CP866', decode: (bytes) => decoder.decode(bytes) };

/** Without the Unicode fields, as old tools write it. */
async function undeclared() {
  const bytes = Buffer.from(await zipBytes({ 'd/AAA': '1', plain: '2', 'd/BBB': '3', é: '4' }));
  const legacy = bytes.toString('latin1').replaceAll('AAA', '\xa4\xae\xac').replaceAll('BBB', '\xaa\xae\xe2');
  return Buffer.from(legacy, 'latin1');
}

test('a guesser gets all undeclared names together, and its choice is told', async () => {
  const [asked, messages] = [[], []];
  const encoding = { guess: (names) => asked.push(names.map(page.decode)) && page };
  const reader = await ZipReader.open(memory(await undeclared()), {
    encoding,
    onWarning: ({ message }) => messages.push(message),
  });
  expect([...reader.entries()].map(({ name }) => name)).toEqual(['d/дом', 'plain', 'd/кот', 'é']);
  expect([asked, messages]).toEqual([[['d/дом', 'd/кот']], [expect.stringContaining('CP866')]]);
  expect(await reader.text('d/кот')).toBe('3');
  await ZipReader.open(memory(await zipBytes({ é: '' })), { encoding });
  expect(asked).toHaveLength(1);
});

test('an editor finds entries by the guess, and writes nothing in it', async () => {
  const editor = await ZipEditor.open(memory(await undeclared()), {
    encoding: { guess: () => page },
    commit: 'auto',
  });
  await editor.remove('d/дом');
  await editor.rename('d', 'moved');
  await editor.add('лес', '5');
  expect(Buffer.from(editor.find('moved/кот').rawName).toString('latin1')).toBe('moved/\xaa\xae\xe2');
  expect(`${Buffer.from(editor.find('лес').rawName)}`).toBe('лес');
});

test('a replaced entry keeps its bytes, so that the next guess has as much to go by', async () => {
  let count = 0;
  const encode = (text) =>
    Uint8Array.from(text, (letter) => (letter > 'z' ? letter.charCodeAt(0) - 0x390 : letter.charCodeAt(0)));
  function guess(names) {
    count = names.length;
    return { ...page, encode };
  }
  const editor = await ZipEditor.open(memory(await undeclared()), { encoding: { guess }, commit: 'auto' });
  await editor.add('d/дом', 'new');
  expect([count, await editor.text('d/дом')]).toEqual([2, 'new']);
});

test('a commit warns when it changes how the remaining names are read', async () => {
  const warnings = [];
  const editor = await ZipEditor.open(memory(await undeclared()), {
    encoding: { guess: (names) => (names.length > 1 ? page : undefined) },
    commit: 'auto',
    onWarning: ({ code, entry }) => code === 'NAME_CHANGED' && warnings.push(entry),
  });
  await editor.remove('plain');
  expect(warnings).toEqual([]);
  await editor.remove('d/дом');
  expect(warnings).toEqual(['d/кот']);
});

test('adding under a password that the others have in a code page warns', async () => {
  const ciphers = [zipCrypto()];
  const options = { ciphers, encryption: 'zipcrypto' };
  const codes = [];
  const editor = await ZipEditor.open(
    memory(await zipBytes({ a: 'A' }, { ...options, password: Uint8Array.of(0x82) })),
    { ...options, password: 'é', commit: 'auto', onWarning: ({ code }) => codes.push(code) },
  );
  await editor.add('b', 'B');
  expect([await editor.text('a'), await editor.text('b'), codes]).toEqual(['A', 'B', ['MIXED_ENCRYPTION']]);
});
