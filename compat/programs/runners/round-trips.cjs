// What a user's own tests do. Each runner's file loads the packages in its own way, and hands them in.
// `Blob`, `File` and `Uint8Array` are the environment's, which under jsdom are not Node's.
const { mkdtempSync, readFileSync, statSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');

const SHORT = 'Hello, 世界. '.repeat(20);
// Long enough for the paths that stream, and for those that use threads.
const LONG = 'A line of text that shrinks well.\n'.repeat(70_000);

function expectText(bytes, text) {
  if (Buffer.from(bytes).toString() !== text) throw new Error('The content has changed');
}

/** Declares the tests with a runner's `test` function. */
module.exports = function roundTrips(test, [zipwright, ...parts]) {
  const zip = Object.assign({}, ...parts);
  const codecs = [zip.deflate()];

  async function roundTrip(input, text, options = { codecs }) {
    const archive = await zip.zipBytes({ 'grüße.txt': input }, options);
    expectText((await zip.unzipBytes(archive, options))['grüße.txt'], text);
  }

  for (const [size, text] of Object.entries({ short: SHORT, long: LONG })) {
    const bytes = () => new Uint8Array(Buffer.from(text));
    test(`${size} text`, () => roundTrip(text, text));
    test(`${size} bytes`, () => roundTrip(bytes(), text));
    test(`a ${size} Buffer`, () => roundTrip(Buffer.from(text), text));
    test(`a ${size} ArrayBuffer`, () => roundTrip(bytes().buffer, text));
    test(`a ${size} Blob`, () => roundTrip(new Blob([text]), text));
    test(`a ${size} File`, () => roundTrip(new File([text], 'a.txt'), text));
    test(`a ${size} archive in a Blob`, async () => {
      const archive = new Blob([await zip.zipBytes({ a: text })]);
      const reader = await zip.ZipReader.open(zip.memory(archive));
      expectText(await reader.text('a'), text);
      await reader.close();
    });
  }

  test('bzip2', () => roundTrip(SHORT, SHORT, { codecs: [zip.bzip2()] }));
  test('AES', () => roundTrip(SHORT, SHORT, { codecs, ciphers: [zip.aes()], password: 'secret' }));

  test('the zipwright package, with a cipher that it may load late', async () => {
    const blob = await zipwright.zipBlob({ a: SHORT }, { password: 'secret' });
    expectText((await zipwright.unzipBytes(blob, { password: 'secret' })).a, SHORT);
  });

  test('the synchronous functions', () => {
    const archive = zipwright.zipBytesSync({ a: SHORT }, { password: 'secret' });
    expectText(zipwright.unzipBytesSync(archive, { password: 'secret' }).a, SHORT);
  });

  test('many entries, each with a date', async () => {
    const mtime = new Date('2020-02-04T06:08:10Z');
    const writer = await zip.ZipWriter.create(zip.memory(), { codecs });
    await Promise.all(Array.from({ length: 2000 }, (_, index) => writer.add(`${index}`, SHORT, { mtime })));
    await writer.close();
    const reader = await zip.ZipReader.open(writer.storage, { codecs });
    for (const entry of reader.entries()) expectText(await reader.bytes(entry), SHORT);
    expectText(reader.find('1999').mtime.toISOString(), mtime.toISOString());
  });

  test('a folder on disk, and an edit', async () => {
    const folder = mkdtempSync(join(__dirname, 'folder-'));
    const archive = `${folder}.zip`;
    writeFileSync(join(folder, 'long.txt'), LONG);
    await zip.zipFolder(folder, archive, { codecs });
    const editor = await zip.ZipEditor.open(zip.file(archive), { codecs });
    // The date here and the URL below are Node's own, and not of the classes that the environment has.
    await editor.add('short.txt', SHORT, { mtime: statSync(folder).mtime });
    await editor.commit();
    await editor.close();
    await zip.unzipFile(pathToFileURL(archive), join(folder, 'out'), { codecs });
    expectText(readFileSync(join(folder, 'out/long.txt')), LONG);
    expectText(readFileSync(join(folder, 'out/short.txt')), SHORT);
  });

  test('a missing file', async () => {
    const error = await zip.ZipReader.open(zip.file(join(__dirname, 'none.zip'))).catch((caught) => caught);
    if (!(error instanceof zip.ZipError && error.code === 'NOT_FOUND')) throw error;
  });
};

/** The packages that the tests are handed, in this order. */
module.exports.PACKAGES = [
  'zipwright',
  '@zipwright/core',
  '@zipwright/codec-bzip2',
  '@zipwright/codec-deflate',
  '@zipwright/encryption',
  '@zipwright/storage-fs',
  '@zipwright/storage-memory',
];
