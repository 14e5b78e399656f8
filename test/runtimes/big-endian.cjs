// Run on this machine and on a big-endian one. Both commands print JSON.
//   write FOLDER   writes FOLDER/content by each method and cipher, and gives the archives in base64
//   read FOLDER    gives the SHA-256 of the content of each archive in FOLDER, or the error
// It is CommonJS, which every release of Node 20 can load.
const { createHash } = require('node:crypto');
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { bzip2 } = require('@zipwright/codec-bzip2');
const { deflate, deflate64 } = require('@zipwright/codec-deflate');
const { implode, reduce, shrink } = require('@zipwright/codec-legacy');
const { lzma, xz } = require('@zipwright/codec-lzma/write');
const { ppmd } = require('@zipwright/codec-ppmd');
const { zstd } = require('@zipwright/codec-zstd');
const { ZipReader } = require('@zipwright/core');
const { aes, zipCrypto } = require('@zipwright/encryption');
const { sign, verifySignatures } = require('@zipwright/signing');
const { file } = require('@zipwright/storage-fs');
const { zipBytes } = require('@zipwright/storage-memory');

const [command, folder] = process.argv.slice(2);
const signer = JSON.parse(readFileSync(join(folder, 'signer.json'), 'utf8'));
const password = 'secret';

async function write() {
  const setups = {
    store: {},
    deflate: { codecs: [deflate()] },
    'deflate-9': { codecs: [deflate()], level: 9 },
    bzip2: { codecs: [bzip2()] },
    lzma: { codecs: [lzma()] },
    xz: { codecs: [xz()], level: 1 },
    aes: { ciphers: [aes()], password },
    zipcrypto: { ciphers: [zipCrypto()], password, encryption: 'zipcrypto' },
    signed: { extensions: [await sign(signer)] },
  };
  const content = readFileSync(join(folder, 'content'));
  const archives = {};
  for (const [name, options] of Object.entries(setups)) {
    archives[name] = Buffer.from(await zipBytes({ content }, { ...options, reproducible: true })).toString(
      'base64',
    );
  }
  return archives;
}

async function read() {
  const codecs = [deflate, deflate64, bzip2, lzma, xz, zstd, ppmd, shrink, reduce, implode].map((make) =>
    make(),
  );
  const outcomes = {};
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.zip'))) {
    const extensions = name === 'signed.zip' ? [verifySignatures({ roots: signer.certificate })] : [];
    const options = { codecs, ciphers: [aes(), zipCrypto()], password, extensions };
    const reader = await ZipReader.open(file(join(folder, name)), options);
    outcomes[name] = await reader.bytes('content').then(
      (bytes) => createHash('sha256').update(bytes).digest('hex'),
      ({ code, message }) => `${code}: ${message}`,
    );
    await reader.close();
  }
  return outcomes;
}

({ write, read })[command]().then((result) => console.log(JSON.stringify(result)));
